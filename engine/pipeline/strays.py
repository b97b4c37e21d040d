"""Clear onsets that the origin leaves no place for. At one station, event after event, they show a wrong clock."""

from dataclasses import replace

import numpy as np

from ..model import Pick
from ..model.guide import Guide
from ..settings import Settings
from ..waveforms.recording import Recording
from .neighbours import whose_onset
from .passes import Pass
from .picking import pick_wave
from .reading import EventWaveforms

_LEAST_OFFSET, _LEAST_SPREADS = 0.4, 2.5
_SURE_WEIGHT, _FAIR_WEIGHT, _FAIR_CONFIDENCE, _CLEAR_SNR = 1, 2, 0.55, 2.0
_BAND, _ORDER = (2.0, 30.0), 2
_LOUD = 10.0
"""In energy, over the trace's median."""

Onsets = tuple[Pick | None, Pick | None]


def with_strays(outcome: Pass, first: Pass, waveforms: EventWaveforms, settings: Settings) -> Pass:
    """The first pass searches widely, and the second only where the other stations say."""
    times: dict[tuple[str, str], float] = {}
    firsts = {(it.station, it.wave): it.pick for it in first.attempts}
    for station, guide in outcome.guides.items():
        p = outcome.event.pick(station, "P")
        if guide.basis != "relocation" or (p and p.used and (p.weight <= _SURE_WEIGHT or not p.automatic)):
            continue
        onsets = firsts[station, "P"], firsts[station, "S"]
        if not _is_stray(onsets, guide):
            onsets = _around_the_peak(waveforms.recordings[station], guide, settings)
        if onsets[0] and _is_stray(onsets, guide):
            is_known = whose_onset(waveforms.neighbours, station, onsets[0].time, guide.p)
            clear = (pick for pick in onsets if pick and _is_clear(pick) and not is_known)
            times |= {(station, pick.wave or ""): pick.time for pick in clear}
    return replace(
        outcome, attempts=tuple(replace(it, stray=times.get((it.station, it.wave))) for it in outcome.attempts)
    )


def _is_clear(pick: Pick) -> bool:
    """Whatever the network made of it."""
    is_fair = pick.confidence >= _FAIR_CONFIDENCE if pick.confidence else not pick.used or pick.weight <= _FAIR_WEIGHT
    return is_fair and (pick.snr or _CLEAR_SNR) >= _CLEAR_SNR


def _is_stray(onsets: Onsets, guide: Guide) -> bool:
    """A P at the time of S, with no S of its own after it, is that S."""
    (p, s), least = onsets, max(_LEAST_OFFSET, _LEAST_SPREADS * (guide.p_spread or 0))
    if not p or not _is_clear(p) or abs(p.time - guide.p) <= least:
        return False
    return abs(p.time - (guide.s or guide.p)) > least or bool(s and _is_clear(s))


def _around_the_peak(recording: Recording, guide: Guide, settings: Settings) -> Onsets:
    """Pick again as if the loudest shaking were this event's S, where it is far from that."""
    trace = next((sensor.traces[-1] for sensor in recording.sensors()), None)
    if trace is None or guide.s is None:
        return None, None
    lag = max(guide.s - guide.p, 0)
    block = max(trace.count(max(lag / 4, 0.2)), 1)
    samples = trace.filtered(_BAND, _ORDER)
    energy = np.square(samples[: len(samples) // block * block]).reshape(-1, block).mean(axis=1)
    if len(energy) < 8 or energy[2:].max() < _LOUD * np.median(energy):
        return None, None
    peak = trace.time_at((2 + energy[2:].argmax()) * block)  # The filter rings at the start.
    if guide.p - lag / 4 - 0.2 <= peak <= guide.s + lag / 2 + 0.5:
        return None, None
    shifted = Guide(peak - lag, peak, distance=guide.distance, p_spread=0.4 + lag / 3, azimuth=guide.azimuth)
    p = pick_wave(recording, shifted, "P", settings).pick
    return p, pick_wave(recording, shifted, "S", settings, p).pick if p and _is_clear(p) else None
