"""What `pick` and `locate` share: a whole catalogue, with a progress bar, a summary and an exit code."""

import time
from contextlib import closing, suppress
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
Watch = Annotated[bool, Option("--watch", help="Then go on, and pick new and changed events as they come.")]


def run(
    task: "Task",
    settings: "Settings",
    jobs: int,
    scheduler: str | None,
    redo: bool,
    in_place: bool = False,
    watch: bool = False,
) -> None:
    from ...engine.batch.run import run_batch
    from ...engine.batch.watch import follow
    from ...engine.batch.workers import open_workers
    from ...engine.formats.nordic.catalogue import EmptyCatalogueError
    from ...engine.pipeline.stages import Pipeline
    from ...engine.review.following import Follower
    from ...engine.review.workspace import Workspace, listed_in
    from .reports.batch import Tally, progress_bar
    from .reports.indexing import index_waveforms
    from .reports.printing import counted
    from .reports.watch import print_as_they_come

    notes = Pipeline(settings).notes
    with (
        closing(Workspace(settings, in_place=in_place, may_be_empty=watch)) as workspace,
        open_workers(jobs, scheduler) as workers,
    ):
        for note in notes:
            say(f"note: {note}")
        tally, listed_at, entries = Tally(workspace, task), time.time(), []
        total = 0
        with suppress(EmptyCatalogueError):
            total = len(workspace.added.standing()) + sum(1 for _ in listed_in(settings))
            for note in index_waveforms(settings) if task == "pick" else ():
                say(f"note: {note}")
        try:
            with progress_bar(total) as advance:
                for outcome in run_batch(workspace, workers, task, redo):
                    for remark in tally.add(outcome):
                        say(remark)
                    entries += [outcome.entry] * watch
                    advance()
        except KeyboardInterrupt:
            say(f"Interrupted after {counted(tally.events, 'event')}. Run the same command again to carry on.")
            raise
        tally.print()
        if watch:
            say("Watching for new and changed events. Ctrl-C ends it.")
            print_as_they_come(follow(workspace, workers, Follower(workspace, entries, listed_at)), workspace)
    raise typer.Exit(SOME_FAILED if tally.failures else 0)
