"""One station's residuals over time."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from ...engine.model import WAVES, Wave
from ...engine.review.station_readings import History, Residual
from ..plots.chart import Chart, limits_of, nothing
from ..plots.dates import date_ticks, first_date
from ..plots.figure import Area, Limits
from ..plots.sheet import Ink, Line, Part
from .words import WAVE_INK

_LEAST_REACH = 0.3
_ON_SCALE = 0.9
"""The share of the residuals that always fit the scale, with room to spare. One wild pick must not flatten the rest."""


def draw_history(history: History, span: Limits, area: Area) -> list[Line]:
    """P above S. `span` is the same for all stations, so that their charts can be compared."""
    each, lines = Area(area.width, area.height // 2), []
    for wave in WAVES:
        drawn = _chart(wave, history.get(wave, ()), span, each)
        lines += [*drawn, *[Line()] * (each.height - len(drawn))]
    return lines


def _chart(wave: Wave, residuals: Sequence[Residual], span: Limits, area: Area) -> list[Line]:
    if not residuals:
        return nothing(wave, "no residuals")
    times, seconds, counts = np.array([(it.time, it.seconds, it.counts) for it in residuals]).T
    sizes = np.abs(seconds)
    reach = 1.1 * max(min(sizes.max(), 3 * np.quantile(sizes, _ON_SCALE, method="lower")), _LEAST_REACH)
    is_off = sizes >= reach
    title: list[Part] = [
        (wave, Ink.STRONG),
        f"  {len(residuals):,} pick{'s' * (len(residuals) > 1)}, median {median(seconds):+z.2f} s",
        (f"  {first_date(span[0])}  ● used  ○ not used" + "  ↑↓ off the scale" * bool(is_off.any()), Ink.DIM),
    ]
    chart = Chart(title, limits_of(span, 60, pad=0.02), (-reach, reach), area).with_ticks(date_ticks)
    chart.level(0)
    chart.scatter(times[counts == 0], seconds[counts == 0], {1: "○"}, Ink.DIM)
    chart.scatter(times[counts > 0], seconds[counts > 0], {1: "●"}, WAVE_INK[wave])
    for time, residual in zip(times[is_off], seconds[is_off], strict=True):
        chart.mark(time, residual, "↑" if residual > 0 else "↓", Ink.DOUBT)
    return chart.lines
