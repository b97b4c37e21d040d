"""The record section: stations by distance, on a common time axis."""

from collections.abc import Sequence
from typing import Literal

from ...engine.model import Wave
from ...engine.review.target import Target
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, Sheet, line
from ..plots.timeline import Span, time_axis
from .display import DisplayOptions
from .loaded import LoadedEvent, StationRow
from .panels import PREDICTED, nearby_label, pick_label, rule_picks, trace_panel
from .station import framing, whole_span
from .words import WAVE_INK, mark_of, number

Alignment = Literal["origin", "P", "S"]
_BESIDE_NAME = 3
_MOST_TRACES = 12


def traces_per_page(height: int) -> int:
    """A wiggle needs three rows or more; and each one drawn costs time, so a tall screen gets taller ones."""
    return max((height - 1) // max(3, -(-(height - 1) // _MOST_TRACES)), 1)


def rows_per_trace(count: int, height: int) -> int:
    return min(max((height - 1) // count, 3), 10)


def _zero(loaded: LoadedEvent, site: StationRow, alignment: Alignment) -> float:
    return loaded.event.time if alignment == "origin" else site.expected[alignment]


def section_span(loaded: LoadedEvent, stations: Sequence[StationRow], alignment: Alignment, whole: bool) -> Span:
    """Seconds from the alignment."""
    recorded = [site for site in stations if site.recording] or stations
    if whole and recorded[0].recording:
        spans = [whole_span(site).shifted(-_zero(loaded, site, alignment)) for site in recorded]
        return Span(min(span.start for span in spans), max(span.end for span in spans))
    if alignment != "origin":
        scale = sorted(site.scale for site in recorded)[len(recorded) // 2]
        return Span(-0.6 * scale, 0.9 * scale)
    first = min(min(site.expected.values()) for site in recorded) - loaded.event.time
    last = max(site.expected["P"] + 1.5 * site.scale for site in recorded) - loaded.event.time
    return Span(first - 0.1 * (last - first), last)


def draw_section(
    loaded: LoadedEvent,
    stations: Sequence[StationRow],
    alignment: Alignment,
    span: Span,
    display: DisplayOptions,
    area: Area,
    selected: Target | None,
) -> list[Line]:
    sheet, rows = Sheet(area.width, area.height), rows_per_trace(len(stations), area.height)
    margin = loaded.name_width + _BESIDE_NAME
    width = area.width - margin
    for at, site in enumerate(stations):
        top, own = at * rows, span.shifted(_zero(loaded, site, alignment))
        if site.recording:
            wave: Wave = "S" if alignment == "S" else "P"
            frame = framing(loaded, Target(site.code, wave), display)
            onset = None if alignment == "origin" else Span(site.expected[wave], site.expected[wave] + 0.2 * site.scale)
            panel = Area(width, rows)
            sheet.paste(margin, top, trace_panel(frame.active, frame.filter, own, onset, display.gain, panel)[0])
            sheet.write(1, top + 2, (frame.active.channel, Ink.DIM))
        else:
            sheet.write(margin + 1, top + 1, ("no waveforms", Ink.DIM))
        _mark(sheet, loaded, site, own, range(top, top + rows), display, selected)
    sheet.write(margin, len(stations) * rows, time_axis(span, width, as_clock=False))
    sheet.write(1, len(stations) * rows, (alignment, Ink.STRONG))
    return sheet.lines


def _mark(
    sheet: Sheet,
    loaded: LoadedEvent,
    site: StationRow,
    span: Span,
    rows: range,
    display: DisplayOptions,
    selected: Target | None,
) -> None:
    margin, chosen = loaded.name_width + _BESIDE_NAME, selected and selected.find(loaded.event)
    width, is_selected = sheet.width - margin, selected is not None and selected.station == site.code
    rule_picks(sheet, loaded, site.code, span, rows, margin)
    for time in site.predicted.values() if display.predicted else ():
        if time in span:
            sheet.write(margin + span.column(time, width), rows[0], (PREDICTED, Ink.GUIDE))
    labels = Sheet(sheet.width, sheet.height)
    for pick in sorted(loaded.picks_at(site.code), key=lambda pick: (pick is not chosen, not pick.wave)):
        if pick.time in span and pick.phase:
            label = pick_label(pick) + mark_of(loaded.doubts_about(loaded.target_for(pick)))
            label = f"[{label}]" if pick is chosen else label
            x = max(margin + span.column(pick.time, width) - len(label), margin)
            # One that would cover another goes a row up.
            for y in [y for y in reversed(rows) if labels.is_free(x, y, len(label))][:1]:
                labels.write(x, y, label)
                sheet.write(x, y, (label, WAVE_INK[pick.wave]))
    for nearby in (it for it in loaded.signals.nearby.get(site.code, ()) if it.pick.time in span):
        label, x = nearby_label(nearby), margin + span.column(nearby.pick.time, width)
        for y in [y for y in (rows[-1], rows[0]) if labels.is_free(x, y, len(label))][:1]:  # Clear of the wiggle.
            labels.write(x, y, label)
            sheet.write(x, y, (label, Ink.GUIDE))
    name = line((f"{'>' if is_selected else ' '}{site.code:{margin - 2}}", Ink.STRONG))
    sheet.write(0, rows[0], name.highlighted() if is_selected else name)
    if site.distance is not None:
        sheet.write(1, rows[1], (number(site.distance, ".1f" if site.distance < 10 else ".0f") + "km", Ink.DIM))
