"""One event's text to an Event."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...model import Amplitude, Event, Pick
from ...model.errors import InputError
from ..columns import FieldError, at_line
from . import origins, readings
from .layout import (
    BODY,
    CLASSIC,
    CODA_PHASE,
    LOCATOR_COMMENT,
    LOCATOR_NAMES,
    NORDIC2,
    PHASE_TYPES,
    TYPE,
    Identity,
    as_text,
)
from .names import read_sites
from .outline import Outline, is_header, outline_of

_LINE = re.compile(r"[^\r\n]*(?:\r{0,2}\n|\r)|[^\r\n]+\Z")
_CODA_ROUNDING = 0.06


def parse_event(data: bytes, path: Path | None = None, first_line: int = 1) -> Event:
    """Read one event. `path` and `first_line` only serve the error message."""
    return parse_lines(tuple(_LINE.findall(data.decode("latin-1"))), path, first_line)[0]


def parse_lines(stored: tuple[str, ...], path: Path | None = None, first_line: int = 1) -> tuple[Event, Outline]:
    """Read one event, and say where each of its parts stands."""
    try:
        outline = outline_of(stored)
        event = _read_origin(outline)
        picks, amplitudes = _read_readings(outline, event.listed_time)
    except FieldError as error:
        raise InputError(str(error), path, first_line + error.line - 1) from None
    lines = outline.lines
    comments = tuple(as_text(BODY.raw(lines[index])).strip() for index in outline.comments)
    return replace(
        event,
        picks=tuple(picks),
        amplitudes=tuple(amplitudes),
        id="" if outline.identity is None else Identity.id.text(lines[outline.identity]),
        waveforms=tuple(as_text(BODY.raw(lines[index])).strip() for index in outline.waveforms),
        comments=comments,
        sites=read_sites(comments),
        nordic2=outline.nordic2,
        lines=stored,
    ), outline


def stations_named(data: bytes) -> set[str]:
    """The codes on an event's phase lines, and those that they stand for. Far quicker than reading the event."""
    lines = data.decode("latin-1").split("\n")
    codes = {CLASSIC.station.text(line) for line in lines if TYPE.text(line) in PHASE_TYPES and not is_header(line)}
    sites = read_sites(BODY.text(line) for line in lines if TYPE.text(line) == "3")
    return (codes | {site.code for site in sites if site.name in codes}) - {""}


def coda_owners(outline: Outline, picks: Sequence[Pick], header_time: float) -> dict[int, int]:
    """For each of Nordic2's END lines, the pick that it counts from: the one that fits, or its station's first P."""
    free: dict[str, list[int]] = {}
    for at, pick in enumerate(picks):
        free.setdefault(pick.station, []).append(at)
    owners: dict[int, int] = {}
    for index in outline.phases if outline.nordic2 else ():
        line = outline.lines[index]
        if NORDIC2.phase.text(line).upper() != CODA_PHASE:
            continue
        onset = (readings.read_time(line, NORDIC2, header_time) or 0) - (NORDIC2.coda.number_or_none(line) or 0)
        namesakes = free.get(NORDIC2.station.text(line), [])
        candidates = [at for at in namesakes if picks[at].may_be_in(NORDIC2.network.text(line))]
        fitting = (at for at in candidates if abs(picks[at].time - onset) < _CODA_ROUNDING)
        owner = next(fitting, next((at for at in candidates if picks[at].wave == "P"), None))
        if owner is not None:
            owners[index] = owner
            namesakes.remove(owner)
    return owners


def _read_origin(outline: Outline) -> Event:
    lines = outline.lines
    with at_line(outline.header + 1):
        event = origins.read_header(lines[outline.header])
    header = lines[outline.header]
    more = (it for index in outline.more_magnitudes for it in origins.read_more_magnitudes(lines[index], header))
    origin = event.origin
    if origin and outline.precise is not None:
        origin = origins.with_precision(origin, lines[outline.precise])
    if origin and outline.errors is not None:
        origin = origins.with_errors(origin, lines[outline.errors])
    if origin and outline.locator is not None:
        said = BODY.text(lines[outline.locator]).removeprefix(LOCATOR_COMMENT)
        origin = replace(origin, locator=next((key for key, name in LOCATOR_NAMES.items() if name == said), ""))
    return replace(event, origin=origin, magnitudes=(*event.magnitudes, *more))


def _read_readings(outline: Outline, header_time: float) -> tuple[list[Pick], list[Amplitude]]:
    picks: list[Pick] = []
    amplitudes: list[Amplitude] = []
    for index in outline.phases:
        try:
            pick, amplitude = readings.read_line(outline.lines[index], index, outline.nordic2, header_time)
        except FieldError as error:
            is_above_phases = index == outline.phases[0] if outline.titles is None else index < outline.titles
            hint = "; if this is no phase line, its type is missing from column 80" if is_above_phases else ""
            raise FieldError(f"{error}{hint}", index + 1) from None
        picks += [pick] if pick else []
        amplitudes += [amplitude] if amplitude else []
    for index, owner in coda_owners(outline, picks, header_time).items():
        picks[owner] = replace(picks[owner], coda=NORDIC2.coda.number_or_none(outline.lines[index]))
    return picks, amplitudes
