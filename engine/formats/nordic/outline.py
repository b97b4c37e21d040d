"""Which of an event's lines plays which part. A line whose part is in doubt is refused, not guessed at."""

import re
from collections import defaultdict
from dataclasses import dataclass

from ...model import limits
from ..columns import Field, FieldError
from .layout import (
    BODY,
    CLASSIC,
    LOCATOR_COMMENT,
    NORDIC2,
    PHASE_TYPES,
    TYPE,
    Errors,
    Header,
    PhaseLayout,
    Precise,
    in_columns,
    layout_of,
)

NO_HEADER = "a type 1 line (a date in columns 2-10 and a 1 in column 80)"
_PHASE = "4"
_DATE = re.compile(r" [ \d]{3}\d [ \d]\d[ \d]\d", re.ASCII)
_CLOCK = re.compile(r"[ \d]\d[ \d]\d[ \d]{1,3}\.\d", re.ASCII)
_TITLES = re.compile(r" STAT (SP IPHAS|COM NTLO)", re.IGNORECASE)
_VOTERS = 10


@dataclass(frozen=True)
class Outline:
    """An event's lines in columns, and the indices of those that pickdeck reads."""

    lines: list[str]
    header: int
    more_magnitudes: list[int]
    """Further type 1 lines that give no position."""
    precise: int | None
    errors: int | None
    identity: int | None
    titles: int | None
    locator: int | None
    comments: list[int]
    waveforms: list[int]
    phases: list[int]
    nordic2: bool


def is_blank(line: str) -> bool:
    return not line.strip(" \t\r\n\0\x1a")


def is_header(line: str) -> bool:
    """Old files leave out the 1 of an event's first line."""
    kind = TYPE.text(line)
    return kind == "1" or (not kind and bool(_DATE.match(line)))


def outline_of(stored: tuple[str, ...]) -> Outline:
    """Raises FieldError, counting the event's first line as 1."""
    _refuse_oversize(stored)
    lines = [in_columns(raw) for raw in stored]
    written = [index for index, line in enumerate(lines) if not is_blank(line)]
    header = next((index for index in written if is_header(lines[index])), None)
    by_type: defaultdict[str, list[int]] = defaultdict(list)
    for index in written:
        if "\t" in lines[index] and TYPE.text(lines[index]) in PHASE_TYPES:
            raise FieldError("Nordic counts columns, so this tab must become blanks", index + 1)
        if index != header:
            by_type[_type_of(lines[index])].append(index)
    if header is None or min(by_type[_PHASE], default=header) < header:
        cause = f"an event must start with {NO_HEADER}; a blank line ends one"
        raise FieldError(cause, min(written, default=0) + 1)

    titles = min(by_type["7"], default=None)
    origins = [header, *(index for index in by_type["1"] if Header.latitude.text(lines[index]))]
    ours = [index for index in by_type["3"] if BODY.text(lines[index]).startswith(LOCATOR_COMMENT)][:1]
    outline = Outline(
        lines,
        header,
        more_magnitudes=[index for index in by_type["1"] if not Header.latitude.text(lines[index])],
        precise=_of_origin(lines, origins, by_type["H"], Precise.agency, Precise.program),
        errors=_of_origin(lines, origins, by_type["E"], Errors.agency, Errors.program),
        identity=min(by_type["I"], default=None),
        titles=titles,
        locator=min(ours, default=None),
        comments=[index for index in by_type["3"] if index not in ours],
        waveforms=by_type["6"],
        phases=by_type[_PHASE],
        nordic2=_is_nordic2(
            [lines[index] for index in by_type[_PHASE][:_VOTERS]], "" if titles is None else lines[titles]
        ),
    )
    _refuse_misplaced(outline)
    _refuse_merged_events(by_type)
    return outline


def _type_of(line: str) -> str:
    kind = TYPE.text(line).upper()
    if kind in PHASE_TYPES:
        return "7" if _TITLES.match(line) else _PHASE
    return kind


def _refuse_oversize(stored: tuple[str, ...]) -> None:
    if len(stored) > limits.EVENT_LINES:
        raise FieldError(f"the event has more than the limit of {limits.EVENT_LINES} lines", 1)
    for number, raw in enumerate(stored, 1):
        if len(raw) > limits.LINE_LENGTH:
            raise FieldError(f"the line is longer than the limit of {limits.LINE_LENGTH} characters", number)


def _refuse_misplaced(outline: Outline) -> None:
    """A line without its type passes for a phase line, and a phase line moved to the right ends in a false type."""
    layout, phases = NORDIC2 if outline.nordic2 else CLASSIC, set(outline.phases)
    timed = (index for index in outline.phases if has_clock(outline.lines[index], layout))
    first_phase = next(timed, len(outline.lines)) if outline.titles is None else outline.titles
    for index, line in enumerate(outline.lines):
        if index in phases and line[0].isalnum():
            raise FieldError("column 1 must be blank; the line seems to have moved to the left", index + 1)
        if index in phases and index < first_phase and not has_clock(line, layout) and not _has_time(line, layout):
            raise FieldError(
                "the line has no type in column 80, and no time that would make it a phase line", index + 1
            )
        if (
            index > first_phase
            and line.startswith("  ")
            and has_clock(line[1:], layout)
            and not has_clock(line, layout)
        ):
            raise FieldError("the phase line seems to have moved to the right", index + 1)


def has_clock(line: str, layout: PhaseLayout) -> bool:
    """Whether a time stands there exactly as SEISAN writes it."""
    return bool(_CLOCK.match(line, layout.hour.first - 1))


def _has_time(line: str, layout: PhaseLayout) -> bool:
    return layout.minute.text(line).isdecimal() and layout.seconds.number_or_none(line) is not None


def _refuse_merged_events(by_type: dict[str, list[int]]) -> None:
    """Without a blank line between them, two events would pool their picks."""
    body = sorted(by_type[_PHASE] + by_type["7"])
    for index in by_type["1"]:
        if body and body[0] < index < body[-1]:
            raise FieldError("a new event seems to start here, but no blank line ends the one before", index + 1)


def _of_origin(
    lines: list[str], origins: list[int], candidates: list[int], agency: Field, program: Field
) -> int | None:
    """The first origin's H or E line. Other agencies and programs can have theirs, and older lines name neither."""
    header, *others = origins
    if others:
        candidates = [index for index in candidates if program.text(lines[index]) == Header.program.text(lines[header])]
    named = (index for index in candidates if agency.text(lines[index]) == Header.agency.text(lines[header]))
    unnamed = (
        index for index in candidates if not agency.text(lines[index]) and index < min(others, default=len(lines))
    )
    return next(named, next(unnamed, None))


def _is_nordic2(phases: list[str], titles: str) -> bool:
    """The phase lines decide, because titles can be missing or left over from the other layout."""
    votes = sum(has_clock(line, NORDIC2) - has_clock(line, CLASSIC) for line in phases)
    return votes > 0 if votes else "NTLO" in titles.upper()


def without_points(outline: Outline) -> list[str]:
    """The numbers that lack a decimal point. pickdeck takes them as whole, but SEISAN supplies decimals."""
    found = [(outline.lines[outline.header], field) for field in (Header.latitude, Header.longitude, Header.depth)]
    for line in (outline.lines[index] for index in outline.phases):
        layout = layout_of(line, outline.nordic2)
        found += [(line, field) for field in (layout.seconds, layout.amplitude, layout.period)]
    whole = ((field, field.text(line)) for line, field in found)
    return [f"{field.name} {text}" for field, text in whole if text.lstrip("-").isdecimal() and int(text)]
