"""The spectrum of what is in view, over that of the noise before P."""

from functools import lru_cache

import numpy as np

from ...engine.model.errors import PickdeckError
from ...engine.signal import Samples
from ...engine.signal.moving import TINY
from ...engine.waveforms.recording import Trace
from ...engine.waveforms.viewing import spectrum
from ..plots.chart import Chart, limits_of
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, line
from ..plots.timeline import Span

_DECADES = 6


@lru_cache(maxsize=8)
def draw_spectrum(trace: Trace, span: Span, p: float, area: Area) -> list[Line]:
    start = p if p in span and span.end - p > span.length / 4 else span.start
    length = span.end - start
    try:
        x, signal = _smoothed(*spectrum(trace, start, span.end), area.width)
    except PickdeckError as error:
        return [line(f" {error}: zoom out")]
    try:
        noise = _smoothed(*spectrum(trace, p - 1.05 * length, p - 0.05 * length), area.width)
    except PickdeckError:
        noise = x[:0], signal[:0]
    low, high = limits_of([*signal, *noise[1]], 1, pad=0.03)
    title = [
        (f"{trace.name} ", Ink.STRONG),
        f"counts/√Hz against Hz: {length:.1f} s of ",
        ("signal", Ink.P),
        " over ",
        ("noise before P", Ink.DIM),
    ]
    chart = Chart(title, (x[0], x[-1]), (max(low, high - _DECADES), high), area, logarithmic=True).with_ticks()
    for name, (across, up), ink in (("noise", noise, Ink.DIM), ("signal", (x, signal), Ink.P)):
        inside = across >= x[0]
        chart.curve(across[inside], up[inside], ink)
        if inside.any():
            at = int(np.argmax(signal)) if name == "signal" else len(across) * 2 // 3
            chart.label(across[at], up[at] + (0.3 if name == "signal" else -0.6), name, ink)
    return chart.lines


def _smoothed(frequencies: Samples, amplitudes: Samples, width: int) -> tuple[Samples, Samples]:
    """Logarithms of both, averaged in bins two cells wide."""
    x = np.log10(frequencies)
    bins = np.floor((x - x[0]) / (x[-1] - x[0]) * width / 2).astype(int)
    counts = np.bincount(bins)
    filled = counts > 0
    power = np.bincount(bins, amplitudes**2)[filled] / counts[filled]
    return np.bincount(bins, x)[filled] / counts[filled], 0.5 * np.log10(power + TINY)
