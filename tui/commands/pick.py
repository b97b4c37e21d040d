"""`pickdeck pick`."""

from contextlib import closing
from typing import Annotated

import typer

from . import shared
from .shared import SOME_FAILED, say, settings_from


def pick(
    input: shared.Input = None,
    config: shared.Configs = None,
    waveforms: shared.Waveforms = None,
    stations: shared.Stations = None,
    responses: shared.Responses = None,
    out: shared.Out = None,
    method: shared.Method = None,
    locator: shared.Locator = None,
    layout: shared.Layout = None,
    keep_manual: shared.KeepManual = False,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, max=1024, metavar="N", help="Local processes.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")] = None,
    redo: Annotated[bool, typer.Option("--redo", help="Pick unreviewed events again even if nothing changed.")] = False,
) -> None:
    """Pick and locate a whole catalogue, with no console.

    A rerun carries on where the last one stopped, and never replaces a reviewed event.
    """
    from ...engine.batch import run_batch
    from ...engine.executors import open_workers
    from ...engine.pipeline import Pipeline
    from ...engine.review.workspace import Workspace, entries_of
    from ..reports.batch import Tally, progress_bar
    from ..reports.printing import counted

    settings = settings_from(
        config,
        input=input,
        waveforms=waveforms,
        stations=stations,
        responses=responses,
        out=out,
        method=method,
        locator=locator,
        layout=layout,
        keep_manual=keep_manual,
    )
    notes = Pipeline(settings).notes
    with closing(Workspace(settings)) as workspace, open_workers(jobs, scheduler) as workers:
        for note in notes:
            say(f"note: {note}")
        tally = Tally(workspace)
        try:
            with progress_bar(sum(1 for _ in entries_of(settings))) as advance:
                for outcome in run_batch(workspace, workers, redo):
                    if problem := tally.add(outcome):
                        say(f"failed: {problem}")
                    advance()
        except KeyboardInterrupt:
            say(f"Interrupted after {counted(tally.events, 'event')}. Run the same command again to carry on.")
            raise
        tally.print()
    raise typer.Exit(SOME_FAILED if tally.failures else 0)
