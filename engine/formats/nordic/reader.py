"""One event's text to an Event."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ... import limits
from ...errors import InputError
from ...model import Amplitude, Event, Pick
from ..columns import Field, FieldError
from . import origins, readings
from .layout import (
    BODY,
    CLASSIC,
    LOCATOR_COMMENT,
    LOCATOR_NAMES,
    NORDIC2,
    PHASE_TYPES,
    TYPE,
    Errors,
    Header,
    Identity,
    Precise,
    as_text,
    in_columns,
)


@dataclass
class Outline:
    """An event's lines in columns, and which of them play which part."""

    lines: list[str]
    header: int
    nordic2: bool = False
    precise: int | None = None
    errors: int | None = None
    identity: int | None = None
    titles: int | None = None
    locator: int | None = None
    comments: list[int] = field(default_factory=list)
    waveforms: list[int] = field(default_factory=list)
    phases: list[int] = field(default_factory=list)


def parse_event(data: bytes, path: Path | None = None, first_line: int = 1) -> Event:
    """Read one event. `path` and `first_line` only serve the error message."""
    stored = tuple(line.decode("latin-1") for line in data.splitlines(keepends=True))
    return parse_lines(stored, path, first_line)[0]


def parse_lines(stored: tuple[str, ...], path: Path | None = None, first_line: int = 1) -> tuple[Event, Outline]:
    """Read one event, and say where each of its parts stands."""
    outline = _outline(stored, path, first_line)
    lines, index = outline.lines, outline.header
    picks: list[Pick] = []
    amplitudes: list[Amplitude] = []
    try:
        event = _read_origin(outline)
        for index in outline.phases:
            pick, amplitude = readings.read_line(lines[index], index, outline.nordic2, event.listed_time)
            picks += [pick] if pick else []
            amplitudes += [amplitude] if amplitude else []
    except FieldError as error:
        raise InputError(str(error), path, first_line + index) from None
    for index, owner in coda_owners(outline, picks).items():
        picks[owner] = replace(picks[owner], coda=NORDIC2.coda.number_or_none(lines[index]))
    return replace(
        event,
        picks=tuple(picks),
        amplitudes=tuple(amplitudes),
        id="" if outline.identity is None else Identity.id.text(lines[outline.identity]),
        waveforms=tuple(as_text(BODY.text(lines[index])) for index in outline.waveforms),
        comments=tuple(as_text(BODY.text(lines[index])) for index in outline.comments),
        nordic2=outline.nordic2,
        lines=stored,
    ), outline


def coda_owners(outline: Outline, picks: Sequence[Pick]) -> dict[int, int]:
    """For each of Nordic2's END lines, which pick it belongs to: its station's first P."""
    if not outline.nordic2:
        return {}
    first_p = {pick.station: at for at, pick in reversed(list(enumerate(picks))) if pick.wave == "P"}
    ends = (index for index in outline.phases if readings.is_coda_line(outline.lines[index]))
    owners = {index: first_p.pop(NORDIC2.station.text(outline.lines[index]), None) for index in ends}
    return {index: owner for index, owner in owners.items() if owner is not None}


def _read_origin(outline: Outline) -> Event:
    event = origins.read_header(outline.lines[outline.header])
    origin = event.origin
    if origin is None:
        return event
    if outline.precise is not None:
        origin = origins.with_precision(origin, outline.lines[outline.precise])
    if outline.errors is not None:
        origin = origins.with_errors(origin, outline.lines[outline.errors])
    if outline.locator is not None:
        said = BODY.text(outline.lines[outline.locator]).removeprefix(LOCATOR_COMMENT)
        origin = replace(origin, locator=next((key for key, name in LOCATOR_NAMES.items() if name == said), ""))
    return replace(event, origin=origin)


def is_header(line: str) -> bool:
    """Old files leave out the 1 of an event's first line."""
    kind = TYPE.text(line)
    return kind == "1" or (not kind and Header.year.text(line).isdigit() and Header.month.text(line).isdigit())


def _outline(stored: tuple[str, ...], path: Path | None, first_line: int) -> Outline:
    if len(stored) > limits.EVENT_LINES:
        raise InputError(f"the event has more than the limit of {limits.EVENT_LINES} lines", path, first_line)
    for index, raw in enumerate(stored):
        if len(raw) > limits.LINE_LENGTH:
            cause = f"the line is longer than the limit of {limits.LINE_LENGTH} characters"
            raise InputError(cause, path, first_line + index)
    lines = [in_columns(raw) for raw in stored]
    written = [index for index, line in enumerate(lines) if line.strip(" \t\0")]
    header = next((index for index in written if is_header(lines[index])), None)
    if header is None or any(TYPE.text(lines[index]) in PHASE_TYPES for index in written if index < header):
        cause = "an event must start with a type 1 line (a date in columns 2-10 and a 1 in column 80)"
        raise InputError(cause, path, first_line + (written[0] if written else 0))

    by_type: dict[str, list[int]] = {}
    for index in written:
        kind = TYPE.text(lines[index]).upper()
        if kind in PHASE_TYPES and "\t" in lines[index].rstrip():
            raise InputError("Nordic counts columns, so this tab must become blanks", path, first_line + index)
        if index != header:
            by_type.setdefault("4" if kind in PHASE_TYPES else kind, []).append(index)

    outline = Outline(lines, header, waveforms=by_type.get("6", []), phases=by_type.get("4", []))
    outline.identity, outline.titles = (min(by_type.get(kind, []), default=None) for kind in "I7")
    _refuse_merged_events(outline, by_type, path, first_line)
    agency = Header.agency.text(lines[header])
    outline.precise = _of_agency(lines, by_type.get("H", []), Precise.agency, agency)
    outline.errors = _of_agency(lines, by_type.get("E", []), Errors.agency, agency)
    for index in by_type.get("3", []):
        if BODY.text(lines[index]).startswith(LOCATOR_COMMENT):
            outline.locator = index
        else:
            outline.comments.append(index)
    outline.nordic2 = _is_nordic2(outline)
    return outline


def _refuse_merged_events(outline: Outline, by_type: dict[str, list[int]], path: Path | None, first_line: int) -> None:
    """Without a blank line between them, two events would pool their picks."""
    for index in by_type.get("1", []):
        if outline.phases and outline.phases[0] < index < outline.phases[-1]:
            cause = "a new event seems to start here, but no blank line ends the one before"
            raise InputError(cause, path, first_line + index)


def _of_agency(lines: list[str], candidates: list[int], agency_field: Field, agency: str) -> int | None:
    """Several agencies can each have an H or E line; older ones name none."""
    named = (index for wanted in (agency, "") for index in candidates if agency_field.text(lines[index]) == wanted)
    return next(named, None)


def _is_nordic2(outline: Outline) -> bool:
    """The phase lines decide, because titles can be missing or left over from the other layout."""
    votes = 0
    for index in outline.phases[:10]:
        line = outline.lines[index]
        votes += "." in NORDIC2.seconds.raw(line)[:4] and NORDIC2.minute.text(line).isdigit()
        votes -= "." in CLASSIC.seconds.raw(line)
    if votes or outline.titles is None:
        return votes > 0
    return "NTLO" in outline.lines[outline.titles].upper()
