"""Looks for another earthquake in an event's waveforms."""

from ..model import WAVES
from ..quality.repeats import repeat_delay
from .passes import Pass
from .reading import EventWaveforms

_NEAREST = 8


def repeat_in(outcome: Pass, waveforms: EventWaveforms) -> float | None:
    """By the nearest stations that have a pick in use. Where one wave lacks it, the guide gives its time."""
    stations = []
    for station, guide in outcome.guides.items():
        picks = [pick if (pick := outcome.event.pick(station, wave)) and pick.used else None for wave in WAVES]
        p, s = (pick.time if pick else time for pick, time in zip(picks, (guide.p, guide.s), strict=True))
        if any(picks) and p and s and (sensors := waveforms.recordings[station].sensors()):
            stations.append((sensors[0], p, s))
    return repeat_delay(sorted(stations, key=lambda it: it[1])[:_NEAREST])
