"""An Event to text. Only what differs from the lines that it was read from is written anew."""

import textwrap
from collections import Counter

from ...model import Amplitude, Arrival, Event, Magnitude, Pick
from . import origins, readings
from .layout import (
    BLANK,
    BODY,
    CLASSIC,
    CLASSIC_TITLES,
    LOCATOR_COMMENT,
    LOCATOR_NAMES,
    NORDIC2_TITLES,
    TYPE,
    Header,
    Identity,
    layout_of,
)
from .names import as_written
from .outline import Outline, is_blank
from .pairing import Reading, on_typed_lines
from .reader import coda_owners, parse_lines


class _Draft:
    """An event's lines under revision: each is kept, replaced or dropped, and new ones go in between."""

    def __init__(self, stored: tuple[str, ...], outline: Outline) -> None:
        self._stored, self._old = stored, outline.lines
        self._new: dict[int, str | None] = {}
        self._after: dict[int, list[str]] = {}
        self.last = max(index for index, line in enumerate(self._old) if not is_blank(line))

    def __getitem__(self, index: int) -> str:
        return self._new.get(index) or self._old[index]

    def __setitem__(self, index: int, line: str | None) -> None:
        self._new[index] = line

    def add_after(self, index: int, *lines: str) -> None:
        self._after.setdefault(index, []).extend(lines)

    def set_or_add(self, index: int | None, line: str | None, after: int) -> None:
        if index is not None:
            self[index] = line
        elif line:
            self.add_after(after, line)

    def text(self) -> str:
        end = line_end(self._stored[0])
        parts = []
        for index, (stored, old) in enumerate(zip(self._stored, self._old, strict=True)):
            line = self._new.get(index, old)
            if index < self.last and is_blank(old):
                pass  # Double spacing. To any other reader it would end the event.
            elif line == old:
                parts.append(stored.rstrip("\r\n\x1a") + (line_end(stored) if stored.endswith("\n") else end))
            elif line is not None:
                parts.append(line + end)
            parts += [added + end for added in self._after.get(index, ())]
        if self.last == len(self._old) - 1:
            parts.append(BLANK + end)
        return "".join(parts)


def line_end(line: str) -> str:
    """New lines end as the event's own do."""
    return "\r\n" if line.endswith("\r\n") else "\n"


def format_event(event: Event) -> bytes:
    """The event as Nordic, in the layout that it came in, with its closing blank line."""
    event = as_written(event)
    stored = event.lines or (origins.write_header(event, None) + "\n",)
    before, outline = parse_lines(stored)
    event, draft = on_typed_lines(event, before), _Draft(stored, outline)
    first_phase = min(outline.titles or draft.last + 1, draft.last + 1, *outline.phases)
    _revise_header(draft, outline, before, event)
    if event.origin != before.origin or not event.lines:
        _revise_origin(draft, outline, event)
    _revise_texts(draft, outline.comments, before.comments, event.comments, "3", first_phase - 1)
    _revise_texts(draft, outline.waveforms, before.waveforms, event.waveforms, "6", first_phase - 1)
    if event.id != before.id:
        old = BLANK if outline.identity is None else draft[outline.identity]
        draft.set_or_add(outline.identity, identity_line(event.id, old), first_phase - 1)
    nordic2 = outline.nordic2 if outline.phases or outline.titles is not None else event.nordic2
    if outline.titles is None and not outline.phases and (event.picks or event.amplitudes):
        draft.add_after(draft.last, NORDIC2_TITLES if nordic2 else CLASSIC_TITLES)
    if event.origin != before.origin:
        _clear_old_fits(draft, outline, before, event)
    _revise_readings(draft, outline, before, event, nordic2)
    return draft.text().encode("latin-1", errors="replace")


def identity_line(event_id: str, old: str = BLANK) -> str:
    """An I line with this ID, and the action and operator of `old`."""
    cells: readings.Cells = {
        Identity.label: "ACTION:",
        Identity.action: Identity.action.text(old) or "NEW",
        Identity.operator_label: "OP:",
        Identity.status_label: "STATUS:",
        Identity.id_label: "ID:",
        Identity.id: event_id,
        TYPE: "I",
    }
    return readings.put_cells(old, cells)


def _revise_header(draft: _Draft, outline: Outline, before: Event, event: Event) -> None:
    """Magnitudes on further type 1 lines stay there, unless one has become the first, and follow the origin."""
    header, free = outline.header, list(event.magnitudes)
    listed, old_stem = origins.read_magnitudes(draft[header]), origins.stem_of(draft[header])
    tied: dict[int, list[Magnitude]] = {}
    for index in outline.more_magnitudes:
        old, kept = origins.read_more_magnitudes(draft[index], draft[header]), []
        for magnitude in old:
            if magnitude in (free[1:] if listed else free):
                kept.append(free.pop(len(free) - 1 - free[::-1].index(magnitude)))
        if len(kept) < len(old):
            draft[index] = origins.write_magnitudes(kept, draft[index]) if kept else None
        if kept and origins.stem_of(draft[index]) == old_stem:
            tied[index] = kept
    draft[header] = origins.write_header(event, before, draft[header])
    slots = origins.in_slots(free, draft[header])
    if tuple(free) != listed:
        draft[header] = TYPE.put(origins.write_magnitudes(slots, draft[header]), "1")
    if (stem := origins.stem_of(draft[header])) != old_stem:
        for index, magnitudes in tied.items():
            draft[index] = origins.write_magnitudes(magnitudes, stem)
    draft.add_after(header, *origins.write_more_magnitudes(slots[len(Header.magnitudes) :], draft[header]))


def _revise_origin(draft: _Draft, outline: Outline, event: Event) -> None:
    header, origin = outline.header, event.origin
    has_errors = origin is not None and origin.gap is not None
    locator = LOCATOR_NAMES.get(origin.locator) if origin else None
    draft.set_or_add(outline.errors, origins.write_errors(origin) if origin and has_errors else None, header)
    needs_precision = origin is not None and (locator or outline.precise is not None)
    draft.set_or_add(outline.precise, origins.write_precise(origin) if origin and needs_precision else None, header)
    last_of_origin = max(index for index in (header, outline.errors, outline.precise) if index is not None)
    draft.set_or_add(outline.locator, locator and _text_line(LOCATOR_COMMENT + locator, "3"), last_of_origin)


def _revise_texts(
    draft: _Draft, indices: list[int], before: tuple[str, ...], texts: tuple[str, ...], kind: str, after: int
) -> None:
    wanted = Counter(texts)
    for index, text in zip(indices, before, strict=True):
        if wanted[text]:
            wanted[text] -= 1
        else:
            draft[index] = None
    for text in wanted.elements():
        draft.add_after(after, *(_text_line(part, kind) for part in textwrap.wrap(text, BODY.width)))


def _text_line(text: str, kind: str) -> str:
    return TYPE.put(BODY.put(BLANK, text), kind)


def _clear_old_fits(draft: _Draft, outline: Outline, before: Event, event: Event) -> None:
    """Back azimuths and Nordic2's codas are no readings of the Event, so nothing else would take them along."""
    own_lines = {reading.line for reading in (*before.picks, *before.amplitudes)}
    arrivals = {(pick.station, pick.network): pick.arrival for pick in event.picks if pick.arrival.distance is not None}
    for index in outline.phases:
        line, layout = draft[index], layout_of(draft[index], outline.nordic2)
        if index not in own_lines:
            place = arrivals.get((layout.station.text(line), layout.network.text(line).upper()), Arrival())
            draft[index] = readings.put_cells(
                line, {layout.residual: None, layout.weight_used: None} | readings.place_cells(place, layout)
            )
        elif not outline.nordic2 and layout.back_azimuth.text(line):
            draft[index] = layout.azimuth_residual.put(line, None)


def _revise_readings(draft: _Draft, outline: Outline, before: Event, event: Event, nordic2: bool) -> None:
    header_time = origins.read_header(draft[outline.header]).listed_time
    is_same_day = draft[outline.header][: Header.day.last] == outline.lines[outline.header][: Header.day.last]
    for index in () if is_same_day else outline.phases:
        draft[index] = readings.redate(draft[index], nordic2, before.listed_time, header_time)
    last_line_of = {CLASSIC.station.text(draft[index]): index for index in outline.phases}

    picks, new_picks = _by_line(event.picks, before.picks)
    amplitudes, new_amplitudes = _by_line(event.amplitudes, before.amplitudes)
    old_amplitudes = {amplitude.line: amplitude for amplitude in before.amplitudes}
    for index in (pick.line for pick in before.picks if pick.line is not None):
        pick, amplitude, old = picks.get(index), amplitudes.pop(index, None), old_amplitudes.pop(index, None)
        line = pick and readings.write_line(pick, nordic2, header_time, draft[index])
        # A classic pick can carry an amplitude, but has no room for that amplitude's own weight.
        if amplitude and (not pick or amplitude.weight):
            new_amplitudes.append(amplitude)
            amplitude = None
        draft[index] = _with_amplitude(line, amplitude, old) if line and old else line
    for index in (index for index in old_amplitudes if index is not None):
        amplitude = amplitudes.get(index)
        draft[index] = amplitude and readings.write_line(amplitude, nordic2, header_time, draft[index])

    new = (*new_picks, *map(readings.on_its_own, new_amplitudes))
    added = [(reading, readings.write_line(reading, nordic2, header_time)) for reading in new]
    if nordic2:
        added += _revise_codas(draft, outline, before, event, header_time)
    first_time = {reading.station: reading.time for reading, _ in sorted(added, key=lambda item: -item[0].time)}

    def place(reading: Pick | Amplitude) -> tuple[bool, float, str, float]:
        """Stations that are new to the event come last, so that each station's lines stay together."""
        return reading.station not in last_line_of, first_time[reading.station], reading.station, reading.time

    for reading, line in sorted(added, key=lambda item: place(item[0])):
        draft.add_after(last_line_of.get(reading.station, draft.last), line)


def _by_line(now: tuple[Reading, ...], before: tuple[Reading, ...]) -> tuple[dict[int, Reading], list[Reading]]:
    """Which readings have a line to go back to, and which need a new one."""
    free = {reading.line: reading.station for reading in before}
    placed: dict[int, Reading] = {}
    new: list[Reading] = []
    for reading in now:
        if reading.line is not None and free.pop(reading.line, None) == reading.station:
            placed[reading.line] = reading
        else:
            new.append(reading)
    return placed, new


def _with_amplitude(line: str, amplitude: Amplitude | None, old: Amplitude) -> str:
    if amplitude and (amplitude.value, amplitude.period) == (old.value, old.period):
        return line
    blank: readings.Cells = {CLASSIC.amplitude: None, CLASSIC.period: None}
    return readings.put_cells(line, readings.amplitude_cells(amplitude, CLASSIC) if amplitude else blank)


def _revise_codas(
    draft: _Draft, outline: Outline, before: Event, event: Event, header_time: float
) -> list[tuple[Pick | Amplitude, str]]:
    """Update Nordic2's END lines, and return the ones to add."""
    unwritten = [pick for pick in event.picks if pick.coda is not None]
    for index, owner in coda_owners(outline, before.picks, before.listed_time).items():
        old = before.picks[owner]
        here = (pick for pick in unwritten if pick.station == old.station)
        if pick := min(here, key=lambda pick: pick.line != old.line, default=None):
            unwritten.remove(pick)
            if pick.coda != old.coda:
                draft[index] = readings.write_coda(pick, header_time, draft[index])
        elif old.coda is not None and event.pick(old.station, "P"):
            draft[index] = None
    return [(pick, readings.write_coda(pick, header_time)) for pick in unwritten]
