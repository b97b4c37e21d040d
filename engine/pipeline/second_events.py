"""Looks for another earthquake in an event's waveforms."""

from dataclasses import replace

from ..model import WAVES
from ..model.proposal import AttemptSummary
from ..quality.repeats import repeat_delay
from ..quality.second_event import other_onset
from .passes import Pass
from .reading import EventWaveforms

_NEAREST = 8


def with_other_onsets(outcome: Pass, waveforms: EventWaveforms) -> Pass:
    """Note at each station where another event's onset shows."""
    times = [pick.time for pick in outcome.event.picks if pick.used and pick.wave]
    lasting = max(times, default=0) - min(times, default=0)

    def noted(found: AttemptSummary) -> AttemptSummary:
        p, s = found.pick if found.wave == "P" else None, outcome.event.pick(found.station, "S")
        if not p or not (trace := waveforms.recordings[found.station].trace(p.channel, p.location)):
            return found
        s_time = s.time if s and s.used else outcome.guides[found.station].s
        return replace(found, other_onset=other_onset(trace, p.time, s_time, lasting))

    return replace(outcome, attempts=tuple(map(noted, outcome.attempts)))


def repeat_in(outcome: Pass, waveforms: EventWaveforms) -> float | None:
    """By the nearest stations that have a pick in use. Where one wave lacks it, the guide gives its time."""
    stations = []
    for station, guide in outcome.guides.items():
        picks = [pick if (pick := outcome.event.pick(station, wave)) and pick.used else None for wave in WAVES]
        p, s = (pick.time if pick else time for pick, time in zip(picks, (guide.p, guide.s), strict=True))
        if any(picks) and p and s and (sensors := waveforms.recordings[station].sensors()):
            stations.append((sensors[0], p, s))
    return repeat_delay(sorted(stations, key=lambda it: it[1])[:_NEAREST])
