"""Reviewed events as the engine would have met them: with rough picks and a rough origin."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from statistics import median

from ..model import WAVES, Event, Origin, Pick, Wave
from ..model.geodesy import moved
from ..pipeline.guides import guides_for
from ..pipeline.reading import EventWaveforms
from ..settings import Settings
from ..waveforms.recording import Recording

_LARGEST_ERROR = 1.0
_KM_PER_SECOND_OF_ERROR = 3.0


@dataclass(frozen=True)
class ReviewedEvent:
    """What the engine is shown, and the answer, which it is not."""

    waveforms: EventWaveforms
    reviewed: Event

    def answer(self, station: str, wave: Wave) -> Pick | None:
        pick = self.reviewed.pick(station, wave)
        return pick if pick and pick.used else None

    def answers(self) -> Iterator[Pick]:
        """The reviewed picks at the stations that have waveforms."""
        return filter(None, (self.answer(station, wave) for station in self.waveforms.guides for wave in WAVES))

    def waveforms_for(self, settings: Settings) -> EventWaveforms:
        """The waveforms, guided by these settings' delays."""
        waveforms = self.waveforms
        recordings = {station: unfiltered(recording) for station, recording in waveforms.recordings.items()}
        return replace(
            waveforms,
            recordings=recordings,
            guides=guides_for(waveforms.event, waveforms.guides, waveforms.model, settings),
        )


def unfiltered(recording: Recording) -> Recording:
    """A copy that shares the samples. A trace keeps every band that it is asked for, and a search asks for many."""
    return replace(recording, traces=tuple(replace(trace) for trace in recording.traces))


def roughen(event: Event) -> Event:
    """The event without S, and with its P picks and origin moved at random, but always the same way.

    Guided by the reviewed picks, or by an origin located from them, the narrowest windows would always win.
    """
    chance = random.Random(f"{event.listed_time:.2f}")
    error = min(median(_s_minus_p(event) or [_LARGEST_ERROR]), _LARGEST_ERROR)
    picks = tuple(
        Pick(pick.station, "P", pick.time + chance.uniform(-error, error), 0, pick.channel, pick.network, pick.location)
        for pick in _first_arrivals(event, "P")
    )
    origin = event.origin and _displaced(event.origin, error, chance, event.fixed_epicentre)
    return replace(event, origin=origin, picks=picks, amplitudes=(), lines=())


def _first_arrivals(event: Event, wave: Wave) -> Iterable[Pick]:
    stations = dict.fromkeys(pick.station for pick in event.picks)
    return filter(None, (event.pick(station, wave) for station in stations))


def _s_minus_p(event: Event) -> list[float]:
    pairs = ((event.pick(s.station, "P"), s) for s in _first_arrivals(event, "S"))
    return [s.time - p.time for p, s in pairs if p and s.time > p.time]


def _displaced(origin: Origin, error: float, chance: random.Random, is_fixed: bool) -> Origin:
    reach = 0.0 if is_fixed else error * _KM_PER_SECOND_OF_ERROR
    north, east, down = (chance.uniform(-reach, reach) for _ in range(3))
    return Origin(
        origin.time + chance.uniform(-error, error) / 2,
        *moved(origin.latitude, origin.longitude, north, east),
        None if origin.depth is None else abs(origin.depth + down),
    )
