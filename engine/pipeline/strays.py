"""Clear onsets that the origin leaves no place for. At one station, event after event, they show a wrong clock."""

from dataclasses import replace

from ..model import WAVES, Pick
from ..quality.slide import Onsets, slid_onsets
from .neighbours import whose_onset
from .passes import Pass
from .reading import EventWaveforms

_LEAST_OFFSET, _LEAST_SPREADS = 0.4, 1.5
_SURE_WEIGHT, _FAIR_WEIGHT = 1, 2


def with_strays(outcome: Pass, waveforms: EventWaveforms) -> Pass:
    """The pickers look only where the other stations say, and so cannot tell a wrong clock from a quiet station."""
    times = {
        (station, wave): time
        for station in outcome.guides
        for wave, time in zip(WAVES, _strays_at(station, outcome, waveforms), strict=True)
    }
    attempts = tuple(replace(it, stray=times.get((it.station, it.wave))) for it in outcome.attempts)
    return replace(outcome, attempts=attempts)


def _strays_at(station: str, outcome: Pass, waveforms: EventWaveforms) -> Onsets:
    guide, sensors = outcome.guides[station], waveforms.recordings[station].sensors()
    p, s = (outcome.event.pick(station, wave) for wave in WAVES)
    is_sure = _is_within(p, _SURE_WEIGHT) and _is_within(s, _FAIR_WEIGHT)  # With no S, the P may be the S.
    if is_sure or guide.basis != "relocation" or guide.s is None or not sensors:
        return Onsets()
    onsets = slid_onsets(sensors[0], guide.p, guide.s, max(_LEAST_OFFSET, _LEAST_SPREADS * (guide.p_spread or 0)))
    found = ((time, guide.expected(wave)) for wave, time in zip(WAVES, onsets, strict=True) if time)
    return Onsets() if any(whose_onset(waveforms.neighbours, station, *each) for each in found) else onsets


def _is_within(pick: Pick | None, weight: int) -> bool:
    return pick is not None and pick.used and (not pick.automatic or pick.weight <= weight)
