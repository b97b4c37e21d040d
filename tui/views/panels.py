"""One trace or curve in a few rows, and the marks that cross it. Panels are cached; marks are laid over them."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...engine.magnitude.local import is_used
from ...engine.model import DIFFERENCE_ONLY, WAVES, Pick
from ...engine.pickers.protocol import Curve
from ...engine.waveforms.recording import Trace
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, Sheet, line
from ..plots.timeline import Span
from ..plots.wiggle import visible, wiggle
from .display import Filter
from .loaded import LoadedEvent, NearbyPick, StationRow
from .words import WAVE_INK, why_unused

PREDICTED, CATALOGUE, NEARBY = "▽", "◇", "║"
_CELLS_APART = 3
_HEADROOM, _NOISE_ROOM = 1.6, 4.0
_CURVE_HEADROOM = 1.2
"""Keeps one curve's peaks clear of the baseline of the curve above."""


@lru_cache(maxsize=64)
def trace_panel(
    trace: Trace, filter: Filter, span: Span, onset: Span | None, gain: float, area: Area
) -> tuple[list[Line], float]:
    """The lines, and the amplitude at their top. The gain follows the `onset`, not the largest swing."""
    samples = filter.apply(trace)
    shown = samples[visible(trace.start, trace.rate, len(samples), span)]
    if len(shown) < 2:
        return [Line()] * area.height, 0.0
    centre = 0.0 if filter.band and filter.band[0] else float(np.median(shown))
    sizes = np.abs(shown - centre)
    reach = float(sizes.max())
    if onset and onset.start in span:
        at_onset = np.abs(samples[visible(trace.start, trace.rate, len(samples), onset)] - centre).max(initial=0)
        headroom = max(_HEADROOM, area.height / 2)  # A taller panel can spare more for what follows.
        reach = min(reach, max(headroom * float(at_onset), _NOISE_ROOM * float(np.percentile(sizes, 60))))
    reach = (reach or 1.0) / gain
    sheet = Sheet(area.width, area.height)
    rows = wiggle(samples, trace.start, trace.rate, span, (centre - reach, centre + reach), area)
    sheet.paste(0, 0, (Line(row, Ink.TRACE * area.width) for row in rows))
    for start, end in trace.gaps:
        first, last = max(span.column(start, area.width), 0), min(span.column(end, area.width), area.width - 1)
        for y in range(area.height) if first <= last else ():
            sheet.write(
                first,
                y,
                (("gap" if y == area.height // 2 else "").center(last - first + 1, "░")[: last - first + 1], Ink.DIM),
            )
    return sheet.lines, reach


@lru_cache(maxsize=64)
def curve_panel(curve: Curve, span: Span, area: Area) -> list[Line]:
    values = np.nan_to_num(curve.values, posinf=0, neginf=0)
    shown = values[visible(curve.start, curve.rate, len(values), span)]
    if len(shown) < 2:
        return [Line()] * area.height
    low, high = float(shown.min()), float(shown.max())
    rows = wiggle(
        values, curve.start, curve.rate, span, (low, low + _CURVE_HEADROOM * (high - low or 1)), area, is_smooth=True
    )
    return [Line(row, Ink.CURVE * area.width) for row in rows]


def rule_picks(sheet: Sheet, loaded: LoadedEvent, station: str, span: Span, rows: range, left: int = 0) -> None:
    """A solid line for a pick in use, and a broken one for the rest, and a double one for another event's."""
    for pick, _ in loaded.signals.nearby.get(station, ()):
        if pick.time in span:
            sheet.rule(left + span.column(pick.time, sheet.width - left), rows, NEARBY, Ink.GUIDE)
    for pick in loaded.picks_at(station):
        if pick.time in span:
            x = left + span.column(pick.time, sheet.width - left)
            sheet.rule(x, rows, "╎" if why_unused(loaded, pick) else "│", WAVE_INK[pick.wave], over=f" │╎{NEARBY}")


def marks_row(
    loaded: LoadedEvent, site: StationRow, span: Span, width: int, predicted: bool, candidates: dict[float, str]
) -> Line:
    """The row above the traces. The most important marks go first, and the rest take what room is left."""
    sheet, picks = Sheet(width, 1), loaded.picks_at(site.code)
    marks = [
        (pick.time, pick_label(pick), WAVE_INK[pick.wave]) for pick in sorted(picks, key=lambda pick: not pick.wave)
    ]
    marks += [
        (found.time, "A" if is_used(found) else "A4", Ink.OTHER)
        for found in loaded.event.amplitudes
        if found.station == site.code
    ]
    marks += [(pick.time + pick.coda, "end", Ink.OTHER) for pick in picks if pick.coda]
    marks += [(it.pick.time, nearby_label(it), Ink.GUIDE) for it in loaded.signals.nearby.get(site.code, ())]
    marks += [(time, name, Ink.STRONG if name.startswith("★") else Ink.DIM) for time, name in candidates.items()]
    for wave in WAVES:
        if predicted and wave in site.predicted:
            marks.append((site.predicted[wave], PREDICTED + wave.lower(), Ink.GUIDE))
        if original := loaded.catalogue.pick(site.code, wave):
            marks.append((original.time, CATALOGUE + wave.lower(), Ink.GUIDE))
    for pick in picks if predicted else ():  # A further phase has a predicted time of its own.
        is_further = not pick.wave or pick is not loaded.event.pick(site.code, pick.wave)
        if is_further and pick.arrival.residual is not None and pick.weight != DIFFERENCE_ONLY:
            marks.append((pick.time - pick.arrival.residual, PREDICTED + pick.phase, Ink.GUIDE))
    for time, label, ink in marks:
        x = span.column(time, width)
        if text := next((text for text in (label, label[0]) if sheet.is_free(x, 0, len(text))), None):
            sheet.write(x, 0, (text, ink))
    for pick in picks:
        before, after = pick.uncertainty or (0, 0)
        first, last = span.column(pick.time - before, width), span.column(pick.time + after, width)
        for x in range(max(first, 0), min(last + 1, width)) if last - first >= 3 else ():
            if sheet.is_free(x, 0):
                sheet.write(x, 0, ("├" if x == first else "┤" if x == last else "─", WAVE_INK[pick.wave]))
    return sheet.lines[0]


def later_phases_row(phases: dict[str, float] | None, span: Span, width: int) -> Line:
    """Phases too close to label apart share a mark. The nearest to each side of the view are named at the edges."""
    if not phases:
        return line((" predicting…" if phases is None else " no later phases are predicted here", Ink.DIM))
    marks: dict[int, list[str]] = {}
    for name, x in ((name, span.column(time, width)) for name, time in phases.items() if time in span):
        marks.setdefault(next((at for at in marks if x - at < _CELLS_APART), x), []).append(name)
    sheet = Sheet(width, 1)
    for x, end in pairwise([*marks, width]):
        names = ",".join(marks[x])
        if len(names) >= end - x and sheet.is_free(x - len(names) - 1, 0, len(names) + 1):
            sheet.write(x - len(names), 0, (names + PREDICTED, Ink.GUIDE))
        else:  # A name that is cut short would be another's.
            forms = (names, f"{marks[x][0]}…", "…", "")
            sheet.write(x, 0, (PREDICTED + next(it for it in forms if len(it) < end - x), Ink.GUIDE))
    earlier = [f"←{name} " for name, time in phases.items() if time < span.start][-1:]
    later = [f" {name}→" for name, time in phases.items() if time >= span.end][:1]
    for x, label in [(0, it) for it in earlier] + [(width - len(it), it) for it in later]:
        if sheet.is_free(x, 0, len(label)):
            sheet.write(x, 0, (label, Ink.DIM))
    return sheet.lines[0]


def nearby_label(nearby: NearbyPick) -> str:
    """It starts with the glyph, so that even where it is cut it cannot pass for one of this event's."""
    return f"{NEARBY}{pick_label(nearby.pick)}#{nearby.number}"


def pick_label(pick: Pick) -> str:
    return f"{pick.phase}{pick.weight}" if pick.phase else pick.onset or "?"


def size_in_words(amplitude: float) -> str:
    for factor, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if amplitude >= 10 * factor:
            return f"{amplitude / factor:.0f}{suffix}"
    return f"{amplitude:.0f}" if amplitude >= 10 else f"{amplitude:.2g}"
