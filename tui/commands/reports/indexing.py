"""The progress bar of a waveform folder's index."""

import sys
import time

from ....engine.review.workspace import listed_in
from ....engine.settings import Settings
from ....engine.waveforms.source import WaveformSource
from ..messages import say
from .printing import counted

_WORTH_A_LINE = 2.0
"""Seconds."""


def index_waveforms(settings: Settings) -> list[str]:
    """Bring the index up to date, if the run needs one. Returns the notes on the folder."""
    if not (folder := WaveformSource.of_run(settings.general).indexed):
        return []
    next(listed_in(settings))  # An input that cannot be used must say so before the wait.
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

        columns = "indexing waveforms", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=2) as progress:
            task = progress.add_task("", total=None)
            folder.index(lambda done, total: progress.update(task, completed=done, total=total))
    else:
        due = time.monotonic() + _WORTH_A_LINE

        def tell_once(_done: int, total: int) -> None:
            nonlocal due
            if time.monotonic() > due:
                say(f"Indexing {counted(total, 'file')} in {folder.root}")
                due = float("inf")

        folder.index(tell_once)
    return folder.notes
