"""A batch's progress bar and summary."""

import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate

from ...engine.batch import Outcome
from ...engine.formats.nordic.layout import LOCATOR_NAMES
from ...engine.review.record import Record
from ...engine.review.workspace import Workspace
from .printing import Printer, counted, table

_NOTES_SHOWN, _NOTES_KEPT = 8, 1000


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[], None]]:
    """On a terminal only; a log gets no bar."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=2) as progress:
        task = progress.add_task("", total=total)
        yield lambda: progress.advance(task)


class Tally:
    """Counts a batch's outcomes, in memory that does not grow with their number."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.events = self.failures = self._stored = 0
        self._outcomes: Counter[str] = Counter()
        self._locators: Counter[str] = Counter()
        self._doubts: Counter[str] = Counter()
        self._notes: Counter[str] = Counter()
        self._rms: Counter[float] = Counter()
        self._phases: Counter[float] = Counter()
        self._clean = 0
        self._first_without_waveforms = ""

    def add(self, outcome: Outcome) -> str:
        """Count an outcome. Returns what went wrong with it, if anything did."""
        self.events += 1
        record = outcome.record
        self._stored += bool(record or self._workspace.store.summary(outcome.entry.key))
        problem = outcome.error
        if record is None:
            self._outcomes["failed"] += 1
        elif outcome.what == "reviewed":
            self._outcomes["reviewed, and left as they are"] += 1
            self._outcomes["  of these, changed in the input since their review"] += outcome.was_stale
        elif not record.proposal.has_waveforms:
            self._outcomes["passed through with no waveforms"] += 1
            self._first_without_waveforms = self._first_without_waveforms or "".join(record.proposal.notes[-1:])
        else:
            self._outcomes[outcome.what + ", as the input or settings changed" * outcome.was_stale] += 1
            self._add_picked(record)
            if record.proposal.failure:
                problem = f"{outcome.entry.place}: {record.proposal.failure}. The picks are written all the same"
        self.failures += bool(problem)
        return problem

    def _add_picked(self, record: Record) -> None:
        event, doubts = record.event, self._workspace.doubts(record)
        self._clean += not doubts
        self._doubts.update({doubt.kind for doubt in doubts})
        self._notes.update(
            note for note in record.proposal.notes if note in self._notes or len(self._notes) < _NOTES_KEPT
        )
        self._phases[sum(pick.used for pick in event.picks)] += 1
        if event.origin and event.origin.locator and event.origin != record.proposal.catalogue.origin:
            self._locators[LOCATOR_NAMES[event.origin.locator].replace("its builtin", "the built-in")] += 1
            self._rms[round(event.origin.rms or 0, 3)] += 1

    def print(self) -> None:
        printer, picked = Printer(), self._phases.total()
        printer.print(f"{counted(self.events, 'event')}; the output is in {self._workspace.settings.general.out}")
        printer.print(*(f"{count:7,}  {what}" for what, count in self._outcomes.items() if count))
        if self._first_without_waveforms:
            printer.print(f"         the first without waveforms: {self._first_without_waveforms}")
        if (others := self._workspace.store.count() - self._stored) > 0:
            printer.print(f"{others:7,}  more in the output folder are not in this input, and are left as they are")
        if not picked:
            return
        printer.heading(f"Of the {picked:,} with waveforms")
        for locator, count in self._locators.items():
            printer.print(f"{count:7,}  located by {locator}")
        rms = f"RMS {_median(self._rms):.2f} s and " if self._rms else ""
        printer.print(f"         median {rms}{_median(self._phases):g} phases in use")
        printer.print(f"{self._clean:7,}  clean", f"{picked - self._clean:7,}  need a look")
        for kind, count in self._doubts.most_common():
            printer.print(f"         {count:5,}  {kind}")
        if self._notes:
            printer.heading("Notes")
            printer.print(
                table([">events", ""], ((f"{count:,}", note) for note, count in self._notes.most_common(_NOTES_SHOWN)))
            )
            if len(self._notes) > _NOTES_SHOWN:
                printer.print("  The rest are with their events, in `pickdeck review` and `pickdeck show`.")


def _median(counts: Counter[float]) -> float:
    values = sorted(counts)
    reached = list(accumulate(counts[value] for value in values))
    middles = (counts.total() - 1) // 2, counts.total() // 2
    return sum(values[bisect_right(reached, middle)] for middle in middles) / 2
