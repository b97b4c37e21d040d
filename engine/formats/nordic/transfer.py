"""Whole lines, moved to another event or to another time. They hold more than the model does, such as back azimuths."""

from collections.abc import Iterable
from dataclasses import replace

from ...model import Event
from ...model.times import DAY
from . import readings
from .convert import to_nordic2
from .layout import CLASSIC, CLASSIC_TITLES, NORDIC2_TITLES, TYPE, in_columns
from .names import as_written
from .outline import Outline, is_blank
from .pairing import Reading, pair
from .reader import coda_owners, parse_event, parse_lines
from .writer import format_event, line_end

_OF_THE_EVENT_ITSELF = frozenset("367EHI")
"""The types of the lines that the model holds, or that describe an origin."""


def with_readings_of(blank: Event, source: Event) -> Event:
    """An event that has no text yet, as read from one that has the source's readings on their own lines."""
    text, outline = _as_read(source)
    own = {it.line for it in (*text.picks, *text.amplitudes)} | coda_owners(
        outline, text.picks, text.listed_time
    ).keys()
    explained = (comment for comment in text.comments if comment not in source.comments)  # Short station names.
    start = parse_event(format_event(replace(blank, comments=(*blank.comments, *explained))))
    phases = _dated((outline.lines[at] for at in outline.phases if at in own), text, start)
    return parse_lines(_extended(start.lines, [], phases, source.nordic2))[0]


def with_lines_of(event: Event, other: Event, first: int) -> tuple[Event, bool]:
    """The event with room in its text for the other's readings, and with all the other's further lines.

    A reading of `renumbered(other, first)` that is then added finds its own line. Also gives whether the phase lines
    could be taken over, which Nordic2's cannot by a classic event.
    """
    before, own = parse_lines(event.lines)
    is_classic = not own.nordic2 and bool(own.phases or own.titles is not None)
    text, outline = _as_read(to_nordic2(other) if own.nordic2 else other)
    fits = not (is_classic and outline.nordic2)
    phases = _dated((outline.lines[at] for at in outline.phases if fits), text, before)
    skipped = {outline.header, outline.locator, *outline.more_magnitudes, *outline.phases}
    rest = (line for at, line in enumerate(outline.lines) if at not in skipped and not is_blank(line))
    further = [line for line in rest if TYPE.text(line).upper() not in _OF_THE_EVENT_ITSELF and line not in own.lines]
    nordic2 = outline.nordic2 and fits
    after, _ = parse_lines(lines := _extended(event.lines, further, phases, nordic2))
    numbers = event.former_lines or tuple(it.line for it in (*before.picks, *before.amplitudes))
    picks, amplitudes = numbers[: len(before.picks)], numbers[len(before.picks) :]
    if fits:
        written = as_written(renumbered(other, first))
        picks, amplitudes = (
            picks + _numbers(text.picks, written.picks),
            amplitudes + _numbers(text.amplitudes, written.amplitudes),
        )
    return replace(event, lines=lines, former_lines=picks + amplitudes, nordic2=after.nordic2), fits


def renumbered(event: Event, first: int) -> Event:
    def moved(readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
        return tuple(it if it.line is None else replace(it, line=first + it.line) for it in readings)

    return replace(event, picks=moved(event.picks), amplitudes=moved(event.amplitudes))


def shifted_lines(event: Event, station: str, seconds: float) -> tuple[str, ...]:
    """Its text with all of a station's phase lines so much later. They stay the work of whoever signed them."""
    if not event.lines:
        return ()
    (text, outline), lines, site = parse_lines(event.lines), list(event.lines), event.site(station)
    for at in outline.phases:
        if CLASSIC.station.text(line := outline.lines[at]) == site.nordic_name:
            moved = readings.redate(line, outline.nordic2, text.listed_time, text.listed_time, seconds)
            lines[at] = moved + line_end(lines[at])
    return tuple(lines)


def array_readings(event: Event) -> set[tuple[str, str]]:
    """The stations and phases whose lines hold a back azimuth too, as classic Nordic's can."""
    text, outline = _as_read(event)
    names = {site.nordic_name: site.name for site in event.sites}
    lines = ((pick, outline.lines[pick.line or 0]) for pick in text.picks if not outline.nordic2)
    return {(names.get(it.station, it.station), it.phase) for it, line in lines if CLASSIC.back_azimuth.text(line)}


def _as_read(event: Event) -> tuple[Event, Outline]:
    return parse_lines(parse_event(format_event(event)).lines)


def _dated(lines: Iterable[str], source: Event, target: Event) -> list[str]:
    if source.listed_time // DAY == target.listed_time // DAY:
        return list(lines)
    return [readings.redate(line, source.nordic2, source.listed_time, target.listed_time) for line in lines]


def _extended(stored: tuple[str, ...], further: list[str], phases: list[str], nordic2: bool) -> tuple[str, ...]:
    outline, end = parse_lines(stored)[1], line_end(stored[0])
    last = 1 + max(at for at, line in enumerate(stored) if not is_blank(in_columns(line)))
    first = min(last if outline.titles is None else outline.titles, *outline.phases, last)
    titles = [NORDIC2_TITLES if nordic2 else CLASSIC_TITLES] if first == last else []
    kept = [line.rstrip("\r\n\x1a") for line in stored[:last]]
    return (*(line + end for line in (*kept[:first], *further, *titles, *kept[first:], *phases)), *stored[last:])


def _numbers(read: tuple[Reading, ...], written: tuple[Reading, ...]) -> tuple[int | None, ...]:
    """For each reading of a text, the `line` of the one that it was written from."""
    pairs = pair(read, written)
    return tuple(written[pairs[at]].line if at in pairs else None for at in range(len(read)))
