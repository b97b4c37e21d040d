"""A batch's progress bar and summary."""

import re
import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate, filterfalse

from ....engine.batch.run import Outcome
from ....engine.formats.nordic.layout import LOCATOR_NAMES
from ....engine.formats.nordic.names import meaning
from ....engine.model.proposal import Task
from ....engine.review.record import Record
from ....engine.review.workspace import Workspace
from ..messages import where_it_is
from .notes import Notes
from .printing import Printer, counted, table
from .status import print_faults, print_triage

_NOTES_SHOWN, _STATION_NOTES_SHOWN = 30, 8
_ON_A_STATION = re.compile(r"\S+: ")
_HAS_ITS_OWN_TABLE = "short names in Nordic"
_DONE: dict[Task, str] = {"pick": "picked", "locate": "located"}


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
    """Counts a batch's outcomes, keeping only a key for each."""

    def __init__(self, workspace: Workspace, task: Task) -> None:
        self._workspace = workspace
        self._task: Task = task
        self.events = self.failures = self._stored = 0
        self._outcomes: Counter[str] = Counter()
        self._locators: Counter[str] = Counter()
        self._picked: set[str] = set()
        self._notes, self._station_notes, self._why_not_located = Notes(), Notes(), Notes()
        self._rms: Counter[float] = Counter()
        self._phases: Counter[float] = Counter()
        self._short_names: set[tuple[str, str]] = set()
        self._namesakes = 0
        self._first_without_waveforms = ""

    def add(self, outcome: Outcome) -> list[str]:
        """Count an outcome. Returns what the user should hear of it at once."""
        self.events += 1
        record, place = outcome.record, outcome.entry.place
        self._stored += bool(record or self._workspace.store.summary(outcome.entry.key))
        problem, remarks = outcome.error, []
        if record:
            self._namesakes += outcome.entry.key != outcome.entry.name
            sites = (site for site in record.event.sites if site.nordic_name != site.code)
            self._short_names.update((site.nordic_name, ".".join(meaning(site)).strip(".")) for site in sites)
        if outcome.what == "changed outside":
            where = "base" if self._workspace.base else "output"
            self._outcomes[
                f"changed in the {where} by another program, and left as they are (--redo replaces them)"
            ] += 1
        elif record is None:
            self._outcomes["failed"] += 1
        elif outcome.what == "reviewed":
            has_changed = record.basis.checksum != outcome.entry.checksum
            self._outcomes["reviewed, and left as they are"] += 1
            self._outcomes["  of these, changed in the input since their review"] += has_changed
        elif record.proposal.is_passed_through:
            self._count("passed through with no waveforms", outcome)
            self._first_without_waveforms = self._first_without_waveforms or "".join(record.proposal.notes[-1:])
        else:
            if why := record.proposal.why_not_located:
                self._count("not located", outcome)
                self._why_not_located.add([why])
                remarks.append(f"not located: {place}: {why}")
            else:
                self._count(_DONE[self._task] + " before" * (outcome.what == "done before"), outcome)
                self._add_result(record)
            if record.proposal.failure:
                problem = f"{place}: {record.proposal.failure}. The picks are written all the same"
        self.failures += bool(problem)
        return [f"failed: {problem}", *remarks] if problem else remarks

    def _count(self, what: str, outcome: Outcome) -> None:
        self._outcomes[f"{what}, {outcome.change}" if outcome.change else what] += 1

    def _add_result(self, record: Record) -> None:
        event = record.event
        self._picked.add(record.key)
        notes = [note for note in record.proposal.notes if not note.startswith(_HAS_ITS_OWN_TABLE)]
        self._station_notes.add(filter(_ON_A_STATION.match, notes))
        self._notes.add(filterfalse(_ON_A_STATION.match, notes))
        self._phases[sum(pick.counts for pick in event.picks)] += 1
        origin = event.origin
        if origin and origin.locator and (self._task == "locate" or origin != record.proposal.catalogue.origin):
            self._locators[LOCATOR_NAMES[origin.locator].replace("its builtin", "the built-in")] += 1
            self._rms[round(origin.rms or 0, 3)] += 1

    def print(self) -> None:
        printer = Printer()
        where = where_it_is(self._workspace.settings.general.out, bool(self._workspace.base))
        printer.print(f"{counted(self.events, 'event')}; {where}")
        printer.print(*(f"{count:7,}  {what}" for what, count in self._outcomes.items() if count))
        if self._first_without_waveforms:
            printer.print(f"         the first without waveforms: {self._first_without_waveforms}")
        if self._namesakes:
            printer.print(
                f"{self._namesakes:7,}  with the ID of another event in the output folder, and kept beside it"
            )
        if (others := self._workspace.store.count() - self._stored) > 0:
            printer.print(f"{others:7,}  more in the output folder are not in this input, and are left as they are")
        if self._phases:
            self._print_results(printer)
        if self._short_names:
            printer.heading("Short names in Nordic")
            printer.print(table(["name", "station"], sorted(self._short_names, key=lambda names: names[::-1])))
        self._why_not_located.print(printer, "Not located")
        self._notes.print(printer, "Notes", _NOTES_SHOWN)
        self._station_notes.print(printer, "Notes on stations", _STATION_NOTES_SHOWN)

    def _print_results(self, printer: Printer) -> None:
        total = self._phases.total()
        printer.heading(f"Of the {total:,} {'with waveforms' if self._task == 'pick' else 'with a new origin'}")
        for locator, count in self._locators.items():
            printer.print(f"{count:7,}  located by {locator}")
        rms = f"RMS {_median(self._rms):.2f} s and " if self._rms else ""
        printer.print(f"         median {rms}{_median(self._phases):g} phases in use")
        print_triage(printer, (row for key, _, row in self._workspace.store.summaries() if key in self._picked))
        print_faults(printer, self._workspace.judge.faults())


def _median(counts: Counter[float]) -> float:
    values = sorted(counts)
    reached = list(accumulate(counts[value] for value in values))
    middles = (counts.total() - 1) // 2, counts.total() // 2
    return sum(values[bisect_right(reached, middle)] for middle in middles) / 2
