"""Finding one event as an operator names it, and looking at it without changing anything."""

import re
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import replace

from ..formats.nordic import Entry
from ..model.errors import InputError, PickdeckError
from ..model.proposal import Doubt
from ..model.times import DAY, midnight_of
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from ..settings import Settings
from ..triage.network import Network
from .database import FILE_NAME
from .judge import doubts_about
from .record import Basis, Record
from .relocation import around
from .reopening import reopened
from .workspace import Workspace

_DATE_AND_TIME = re.compile(
    r"(\d{4})[-/_ ]?(\d\d?)[-/_ ]?(\d\d?)(?:[T_ -]*(\d\d?)(?:[:_ -]?(\d\d)(?:[:_ -]?(\d\d(?:\.\d*)?))?)?)?Z?", re.I
)
_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:[-/]?(\d\d?))?")
_PICKED_AFRESH = "picked afresh: the output folder has another result, from other input or settings"
_NEAR = 120.0
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d*)?))?")


def parse_time(text: str, near: float) -> float:
    """A date with as much of a time as is given, an event ID, or a time on the same day as `near`."""
    try:
        if match := _TIME.fullmatch(text.strip()):
            midnight, clock = near // DAY * DAY, match.groups()
        elif (match := _DATE_AND_TIME.fullmatch(text.strip())) and not _YEAR_OR_MONTH.fullmatch(text.strip()):
            midnight, clock = midnight_of(*map(int, match.groups()[:3])), match.groups()[3:]
        else:
            raise ValueError(text)
        if any(float(part or 0) >= limit for part, limit in zip(clock, (24, 60, 61), strict=True)):
            raise ValueError(text)
    except ValueError:
        raise PickdeckError(f"{text!r} is no time; write it as 2015-05-10 00:15:44, or as 00:15") from None
    return midnight + sum(unit * float(part or 0) for unit, part in zip((3600, 60, 1), clock, strict=True))


def parse_period(text: str) -> tuple[float, float]:
    """The start and the end of the year, month, day, hour, minute or second that a date names."""
    with suppress(ValueError, PickdeckError):
        if match := _YEAR_OR_MONTH.fullmatch(text):
            year, first, last = int(match[1]), int(match[2] or 1), int(match[2] or 12)
            return midnight_of(year, first, 1), midnight_of(year + last // 12, last % 12 + 1, 1)
        if match := _DATE_AND_TIME.fullmatch(text):
            hour, minute, second = match.groups()[3:]
            start = parse_time(text, near=0)
            length = 10 ** -len(second.partition(".")[2]) if second else 60 if minute else 3600 if hour else DAY
            return start, start + length
    raise PickdeckError(f"{text!r} is no date; write it as 2015, 2015-05, 2015-05-10 or 2015-05-10 00:15")


def is_event_number(text: str) -> bool:
    """Any more digits, and it is a date."""
    return text.strip().isdecimal() and len(text.strip()) < len("YYYYMMDD")


def find_entry(entries: Iterable[Entry], which: str) -> Entry:
    """The event with this number from 1, with this ID, or nearest to this time."""
    nearest, number = (_NEAR, None), 0
    for number, entry in enumerate(entries, 1):
        if which in (entry.key, entry.name) or (is_event_number(which) and number == int(which)):
            return entry
        if not is_event_number(which) and (event := entry.summary()):
            with suppress(PickdeckError):
                nearest = min(
                    nearest, (abs(event.time - parse_time(which, event.time)), entry), key=lambda found: found[0]
                )
    if nearest[1]:
        return nearest[1]
    raise InputError(
        f"found no event {which!r}: give a number from 1 to {number:,}, an ID, or a time such as 2015-05-10T00:15:44"
    )


def peek(entry: Entry, settings: Settings) -> tuple[Record, EventWaveforms, tuple[Doubt, ...], Network]:
    """An event as the store has it, or else freshly picked; the waveforms around its origin; and its triage."""
    pipeline = Pipeline(settings)
    if not (settings.general.out / FILE_NAME).exists():
        record, waveforms = _picked_afresh(entry, pipeline, None)
        return record, waveforms, doubts_about(record, settings.at().triage, Network()), Network()
    with closing(Workspace(settings, only_looking=True)) as workspace:
        record = workspace.store.record(entry.key)
        if record and workspace.is_current(record, entry):
            waveforms = around(reopened(record, pipeline), record.event, pipeline)
        else:
            record, waveforms = _picked_afresh(entry, pipeline, record)
        return record, waveforms, workspace.judge.doubts(record), workspace.judge.network_at(record.event.time)


def _picked_afresh(entry: Entry, pipeline: Pipeline, stored: Record | None) -> tuple[Record, EventWaveforms]:
    event = entry.load()
    waveforms = pipeline.prepare(event, nearby=entry.load_nearby())
    proposal = pipeline.propose(event, waveforms)
    notes = (_PICKED_AFRESH,) if stored and stored.proposal.event != proposal.event else ()
    proposal = replace(proposal, notes=notes + proposal.notes, number=entry.number)
    return Record(entry.key, proposal, Basis(entry.checksum, ""), 0.0), around(waveforms, proposal.event, pipeline)
