"""Finds another event's onset shortly before a station's P, or in its coda."""

import numpy as np

from ..waveforms.recording import Trace

_BAND, _ORDER = (2.0, 30.0), 2
REACH = 10.0
"""Seconds before P and after S, besides one S−P time."""
_LONGEST_REACH = 30.0
_USUAL_S_MINUS_P = 4.0
_BLOCKS_BEFORE, _BLOCKS_AFTER = 4, 3
_RISE = 6.0
"""In energy, over every one of the blocks just before."""
LEAST_SHARE = 0.1
"""Of the event's own peak energy. Anything smaller would not be mistaken for it."""


def other_onset(trace: Trace, p: float, s: float | None, lasting: float = 0.0) -> float | None:
    """Seconds from P to the largest sudden, lasting rise that is not this event's. With no S, none after P.

    `lasting` is how long the event takes to cross the network: another in that time reaches some station before it.
    """
    lag = max(s - p, 0) if s else _USUAL_S_MINUS_P
    length = min(max(lag / 4, 0.3), 3.0)
    first, block = trace.index_at(p - lag - REACH), trace.count(length)
    count = (trace.index_at(p + max(2 * lag + REACH, min(lasting, _LONGEST_REACH))) - first) // block
    span = _BLOCKS_BEFORE + 1 + _BLOCKS_AFTER  # The block between holds the onset itself.
    if count < span:
        return None
    energy = np.square(trace.filtered(_BAND, _ORDER)[first : first + count * block]).reshape(count, block).mean(axis=1)
    delays = trace.time_at(first) - p + (np.arange(count) + 0.5) * block / trace.rate
    is_own = (delays > -(_BLOCKS_AFTER + 1) * length) & (delays < (1.5 * lag + 0.5 if s else np.inf))
    for start, end in trace.gaps:
        energy[(delays > start - p - length) & (delays < end - p + length)] = np.nan

    windows, middle = np.lib.stride_tricks.sliding_window_view(energy, span), slice(_BLOCKS_BEFORE, -_BLOCKS_AFTER)
    before, after = windows[:, :_BLOCKS_BEFORE].max(axis=1), np.sort(windows[:, -_BLOCKS_AFTER:])[:, 1]
    least = LEAST_SHARE * np.nan_to_num(energy[is_own]).max(initial=0)
    is_onset = (after > np.maximum(_RISE * before, least)) & ~is_own[middle]
    if not is_onset.any():
        return None
    best = int(np.where(is_onset, after, 0).argmax())
    first_loud = (windows[best, _BLOCKS_BEFORE:] > _RISE * before[best]).argmax()
    return round(float(delays[middle][best] + first_loud * length), 2)
