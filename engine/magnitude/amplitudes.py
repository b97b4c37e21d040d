"""The largest swing of a Wood-Anderson trace."""

from itertools import pairwise

import numpy as np

from ..model import Amplitude
from ..model.errors import PickdeckError
from ..signal import Samples
from ..waveforms.recording import Trace

PHASE = "IAML"
# A swing runs on through a reversal smaller than this share of the largest swing, as it does to the eye.
_RIPPLE = 0.2


def measure(trace: Trace, start: float, end: float) -> Amplitude:
    """Half the largest peak-to-peak swing between two times, with its period, timed at its first extreme."""
    start, end = sorted((start, end))
    for spans, fault in ((trace.clipped, "is clipped"), (trace.gaps, "has a gap")):
        if any(first <= end and last >= start for first, last in spans):
            raise PickdeckError(f"the trace {fault} in the amplitude window")
    if end < trace.start or start > trace.end:
        raise PickdeckError("the amplitude window lies outside the data")
    first = trace.index_at(start)
    places, heights = _turning_points(trace.samples[first : trace.index_at(end) + 1])
    if len(places) < 2:
        raise PickdeckError("the amplitude window holds no peak and trough")
    begin, finish = _largest_swing(heights.tolist())
    return Amplitude(
        trace.station,
        PHASE,
        time=round(trace.time_at(first + places[begin]), 2),
        value=float(f"{abs(heights[finish] - heights[begin]) / 2:.4g}"),
        period=max(round(2 * float(places[finish] - places[begin]) / trace.rate, 2), 0.01),
        channel=trace.channel,
        network=trace.network,
        location=trace.location,
    )


def _turning_points(samples: Samples) -> tuple[Samples, Samples]:
    """The place and height of each peak and trough, from a parabola through its three samples."""
    steps = np.diff(samples)
    turns = np.flatnonzero((steps[:-1] > 0) != (steps[1:] > 0))
    before, after = steps[turns], steps[turns + 1]
    shift = (before + after) / (2 * (before - after))
    return turns + 1 + shift, samples[turns + 1] + (before + after) * shift / 4


def _largest_swing(heights: list[float]) -> tuple[int, int]:
    """Between which two of these alternating peaks and troughs it runs. What counts as a ripple grows with it."""

    def size(swing: tuple[int, int]) -> float:
        return abs(heights[swing[1]] - heights[swing[0]])

    largest = max(pairwise(range(len(heights))), key=size)
    while size(joined := max(_swings(heights, _RIPPLE * size(largest)), key=size)) > size(largest):
        largest = joined
    return largest


def _swings(heights: list[float], ripple: float) -> list[tuple[int, int]]:
    swings = [(0, 1)]
    for at in range(2, len(heights)):
        begin, finish = swings[-1]
        onward = (heights[at] - heights[finish]) * (1 if heights[finish] > heights[begin] else -1)
        if onward > 0:
            swings[-1] = (begin, at)
        elif -onward > ripple:
            swings.append((finish, at))
    return swings
