"""How far the searches for P and S reach, where a fixed window would not do."""

from collections.abc import Sequence

import numpy as np

from ..model.guide import Guide
from ..signal.filters import Band
from ..signal.moving import trailing_mean
from ..waveforms.recording import Trace

_SHORTEST_S_MINUS_P, _LONGEST_S_MINUS_P = 0.3, 60.0
_P_REACH = 0.8
"""As a share of the predicted S−P."""


def latest_p(guide: Guide) -> float:
    """Shortly before the predicted S. Close to the source a fixed window would take in that far stronger wave."""
    if guide.s is None or guide.slack or guide.s <= guide.p:
        return np.inf
    return guide.p + _P_REACH * (guide.s - guide.p)


def energy_peak(traces: Sequence[Trace], start: float, end: float, band: Band, order: int, smoothing: float) -> float:
    """When the summed energy of one instrument's components, averaged over `smoothing` seconds, is greatest."""
    trace = traces[0]
    first, last, length = trace.index_at(start), trace.index_at(end), trace.count(smoothing)
    lead = min(first, length)
    power = np.sum([np.square(it.filtered(band, order)[first - lead : max(first, last) + 1]) for it in traces], axis=0)
    return trace.time_at(first + int(trailing_mean(power, length)[lead:].argmax()))


def peak_after_p(traces: Sequence[Trace], p_time: float, band: Band, order: int, smoothing: float) -> float:
    """The energy peak that follows P. At local and regional distances S comes shortly before it."""
    return energy_peak(traces, p_time + _SHORTEST_S_MINUS_P, p_time + _LONGEST_S_MINUS_P, band, order, smoothing)
