"""One wave at one station, measured at every time of its search."""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Pick, Wave
from ...model.guide import Guide
from ...waveforms.recording import Sensor
from .bank import bank_of
from .envelopes import NOISE_SECONDS
from .features import Features, p_features, s_features
from .search import LONGEST_S_MINUS_P, Search, search_p, search_s

_SETTLING, _TRAILING = 0.6, 0.3
_SHORTEST, _FEWEST_SAMPLES = 2.0, 40
_AFTER_P = 20.0
_GAP_MARGIN = 0.3
_IMPOSSIBLE = -200.0


@dataclass(frozen=True, eq=False)
class Scan:
    """All that the ranker needs."""

    sensor: Sensor
    search: Search
    features: Features


def scan(sensor: Sensor, guide: Guide, wave: Wave, p: Pick | None = None) -> Scan | None:
    """None where the sensor has no data in the search window."""
    trace = sensor.traces[0]
    if trace.end - trace.start < _SHORTEST or len(trace.samples) < _FEWEST_SAMPLES:
        return None
    usable = trace.start + _SETTLING, trace.end - _TRAILING
    search = search_p(guide, usable) if wave == "P" else search_s(guide, p, usable)
    if search is None:
        return None
    lag = guide.s - guide.p if guide.s else LONGEST_S_MINUS_P / 2
    start = min(guide.p - guide.slack, search.times[0]) - NOISE_SECONDS
    bank = bank_of(sensor, start, max(guide.p + 2 * lag + _AFTER_P, search.times[-1] + _SHORTEST))
    if bank.in_gap.any():
        ahead = np.minimum(bank.frame_at(search.times + np.array([[0], [_GAP_MARGIN]])), bank.frames - 1)
        is_blind = bank.in_gap[ahead].any(axis=0)
        if is_blind.all():
            return None
        search = replace(search, log_prior=np.where(is_blind, _IMPOSSIBLE, search.log_prior))
    return Scan(sensor, search, (p_features if wave == "P" else s_features)(bank, search))
