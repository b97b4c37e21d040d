"""Traces and characteristic functions."""

import math

import numpy as np

from ...engine.signal import Samples
from .figure import Area, Limits, polyline
from .timeline import Span


def visible(start: float, rate: float, count: int, span: Span) -> slice:
    """The samples inside a span."""
    first = min(max(math.ceil((span.start - start) * rate), 0), count)
    return slice(first, min(max(math.ceil((span.end - start) * rate), first), count))


def wiggle(
    values: Samples, start: float, rate: float, span: Span, limits: Limits, area: Area, is_smooth: bool = False
) -> list[str]:
    """The part of an evenly sampled series that lies in a span. A smooth one needs half the points."""
    inside = visible(start, rate, len(values), span)
    share = (inside.stop - inside.start) / rate / span.length
    kept = inside.start + _extremes(values[inside], max(1, round(share * area.width / (2 if is_smooth else 1))))
    return polyline(start - span.start + kept / rate, values[kept], (0, span.length), limits, area)


def _extremes(values: Samples, bins: int) -> np.ndarray:
    """Where each bin's lowest and highest samples are, in order. Drawn, they look like all the samples."""
    if len(values) <= 2 * bins:
        return np.arange(len(values))
    edges = np.linspace(0, len(values), bins + 1).astype(int)
    places = np.minimum(edges[:-1, None] + np.arange(np.diff(edges).max()), edges[1:, None] - 1)
    binned = values[places]
    extremes = edges[:-1, None] + np.column_stack([binned.argmin(axis=1), binned.argmax(axis=1)])
    return np.union1d(extremes, [0, len(values) - 1])
