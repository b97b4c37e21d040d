"""What `pick` and `locate` share: a whole catalogue, with a progress bar, a summary and an exit code."""

from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from .messages import SOME_FAILED, say

if TYPE_CHECKING:
    from ...engine.model.proposal import Task
    from ...engine.settings import Settings


Jobs = Annotated[int, Option("--jobs", "-j", min=1, max=1024, metavar="N", help="Local processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")]
Redo = Annotated[bool, Option("--redo", help="Do unreviewed events again even if nothing changed.")]


def run(
    task: "Task", settings: "Settings", jobs: int, scheduler: str | None, redo: bool, in_place: bool = False
) -> None:
    from ...engine.batch.run import run_batch
    from ...engine.batch.workers import open_workers
    from ...engine.pipeline.stages import Pipeline
    from ...engine.review.workspace import Workspace, listed_in
    from .reports.batch import Tally, progress_bar
    from .reports.printing import counted

    notes = Pipeline(settings).notes
    with closing(Workspace(settings, in_place=in_place)) as workspace, open_workers(jobs, scheduler) as workers:
        for note in notes:
            say(f"note: {note}")
        tally = Tally(workspace, task)
        try:
            with progress_bar(sum(1 for _ in listed_in(settings))) as advance:
                for outcome in run_batch(workspace, workers, task, redo):
                    for remark in tally.add(outcome):
                        say(remark)
                    advance()
        except KeyboardInterrupt:
            say(f"Interrupted after {counted(tally.events, 'event')}. Run the same command again to carry on.")
            raise
        tally.print()
    raise typer.Exit(SOME_FAILED if tally.failures else 0)
