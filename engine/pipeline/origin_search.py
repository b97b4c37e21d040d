"""The search for the origins that explain the most onsets. It needs no picks and no origin to start from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..formats.station0 import StationFile
from ..location.constraints import constraints_on
from ..location.grid import Grid
from ..model import WAVES, Origin, Pick
from ..model.errors import PickdeckError
from ..model.proposal import NEIGHBOURS, Neighbour
from ..model.times import format_clock
from ..settings import Settings
from .onsets import Onsets, onsets_at
from .reading import EventWaveforms
from .stack import Stack, Trial

Span = tuple[float, float]

_FEWEST_STATIONS, _FEWEST_ONSETS = 3, 5
_LEAST_SIGNIFICANCE = 5.0
_LEAST_VARIANCE = 0.1
_LEAST_STRENGTH = 0.15
_MOST_EARTHQUAKES = 5
_DEEPEST = 300.0
_KM_PER_SECOND = 8.0
"""Of S−P, roughly."""
_PRECISION, _FINEST, _COARSEST = 0.06, 0.04, 0.3
"""Of an onset: a share of the usual S−P, between two limits in seconds."""
_REACH = 2.0
"""In tolerances, within which an onset is explained."""
_IN_CODA = 0.4
_KNOWN_STRENGTH = 3.0
_PATIENCE = 10.0
"""Seconds from the listed time at which an earthquake counts half."""
_SAME_EARTHQUAKE = 0.5


class NoOriginError(PickdeckError):
    """The search has no origin for this event, and says why."""


@dataclass(frozen=True)
class FoundOrigin:
    """An earthquake that the waveforms show."""

    origin: Origin
    onsets: tuple[Pick, ...]
    """Those that it explains. Their times are too rough for them to serve as picks."""
    first_p: float
    """When it reaches the nearest station."""
    score: float
    significance: float
    """By how many standard deviations the score exceeds what chance gives at one place and time."""
    neighbour: Neighbour | None = None
    """The listed event whose earthquake it is."""

    @property
    def stations(self) -> int:
        return len({onset.station for onset in self.onsets})


def search_origin(
    waveforms: EventWaveforms, settings: Settings, span: Span | None = None, known: Sequence[Pick] = ()
) -> list[FoundOrigin]:
    """The earthquakes that may be this event's, the likeliest first. Raises `NoOriginError` if there is none.

    Of the event, only its listed time and a held depth count. `span` must hold the origin time, the first P or some
    time between them. `known` picks are taken for certain, and one that is not in use rules out its wave there.
    """
    found = earthquakes_in(waveforms, settings, span, known)
    timely = [it for it in found if not span or _seconds_from(it, span) == 0]
    if own := [it for it in timely if not it.neighbour]:
        return sorted(own, key=lambda it: _likelihood(it, waveforms.event.listed_time, known), reverse=True)
    if neighbour := next((it.neighbour for it in timely), None):
        raise NoOriginError(f"the only earthquake found is {NEIGHBOURS} {format_clock(neighbour.time)}")
    elsewhen = "".join(f"; there is one at {format_clock(it.origin.time)}" for it in found[:1])
    raise NoOriginError(f"no origin {'at this time ' * bool(found)}explains more onsets than chance would" + elsewhen)


def earthquakes_in(
    waveforms: EventWaveforms, settings: Settings, span: Span | None = None, known: Sequence[Pick] = ()
) -> list[FoundOrigin]:
    """All of them, whoever's they are, the strongest first. Those just outside `span` too, whose onsets reach into it."""
    return list(_Search(waveforms, settings, known).earthquakes(span))


class _Search:
    def __init__(self, waveforms: EventWaveforms, settings: Settings, known: Sequence[Pick]) -> None:
        model = waveforms.model
        if model is None:
            raise NoOriginError("there is no station file to give travel times")
        self._neighbours = waveforms.neighbours
        self._codes = [code for code in waveforms.guides if code in model.stations]
        if len(self._codes) < _FEWEST_STATIONS:
            raise NoOriginError(
                f"a search needs {_FEWEST_STATIONS} stations with waveforms and coordinates, not {len(self._codes)}"
            )
        self.grid = _grid(waveforms, model, self._codes, settings)
        lag = self.grid.radius / _KM_PER_SECOND
        self._precision = min(max(_PRECISION * lag, _FINEST), _COARSEST)
        self._onsets = [
            _with_known(onsets, [it for it in known if (it.station, it.wave) == (code, wave)])
            for code in self._codes
            for wave, onsets in zip(WAVES, onsets_at(waveforms.recordings[code], lag, settings), strict=True)
        ]

    def earthquakes(self, span: Span | None) -> Iterator[FoundOrigin]:
        """Each takes its onsets away, so that they cannot make up another."""
        onsets = self._onsets
        for _ in range(_MOST_EARTHQUAKES):
            if sum(len(it.times) > 0 for it in onsets) < _FEWEST_ONSETS:
                return
            stack = Stack(self.grid, onsets, self._precision)
            earliest, latest = (span[0] - 60, span[1] + 60) if span else (-math.inf, math.inf)
            trial = stack.best(max(earliest, stack.start), max(min(latest, stack.end), earliest, stack.start))
            found = self._described(trial, onsets)
            if found.significance < _LEAST_SIGNIFICANCE:
                return
            if len(found.onsets) >= _FEWEST_ONSETS and found.stations >= _FEWEST_STATIONS:
                yield found
            onsets = [_without(it, trial, at // 2) for at, it in enumerate(onsets)]

    def _described(self, trial: Trial, onsets: Sequence[Onsets]) -> FoundOrigin:
        explained = []
        for (station, wave), arrival in np.ndenumerate(trial.arrivals):
            found = onsets[2 * station + wave]
            strengths = found.strengths * (np.abs(found.times - arrival) <= _REACH * trial.tolerances[station, wave])
            if trial.gains[station, wave] > 0 and strengths.max(initial=0) >= _LEAST_STRENGTH:
                time = round(float(found.times[strengths.argmax()]), 2)
                explained.append(Pick(self._codes[station], WAVES[wave], time, automatic=True))
        latitude, longitude, depth = self.grid.hypocentre_at(trial.point)
        origin = Origin(round(trial.time, 2), round(latitude, 4), round(longitude, 4), round(depth, 1))
        neighbour = next((it for it in self._neighbours if _are_theirs(explained, it)), None)
        first_p = float(trial.arrivals.min())
        return FoundOrigin(origin, tuple(explained), first_p, trial.score, _significance(trial), neighbour)


def _grid(waveforms: EventWaveforms, model: StationFile, codes: Sequence[str], settings: Settings) -> Grid:
    held = constraints_on(waveforms.event, model)
    depths = (0.0, min(held.deepest, _DEEPEST)) if held.depth is None else (held.depth, held.depth)
    return Grid(model, [model.stations[code] for code in codes], min(settings.general.max_distance, 1000), depths)


def _with_known(onsets: Onsets, picks: Sequence[Pick]) -> Onsets:
    if not picks:
        return onsets
    times = np.array(sorted(pick.time for pick in picks if pick.weight < 4)[:1])
    return replace(onsets, times=times, strengths=np.full(len(times), _KNOWN_STRENGTH))


def _significance(trial: Trial) -> float:
    """At as many of the nearest stations as suits it best, since a small earthquake reaches only those."""
    order = trial.arrivals[:, 0].argsort()
    gains, variances = (values.sum(axis=1)[order].cumsum() for values in (trial.gains, trial.variances))
    return float((gains / np.sqrt(variances + _LEAST_VARIANCE))[_FEWEST_STATIONS - 1 :].max())


def _without(onsets: Onsets, trial: Trial, station: int) -> Onsets:
    """What an earthquake leaves of a station's onsets. Those in its coda are likely its own later phases."""
    (p, s), times = trial.arrivals[station], onsets.times
    is_left = (np.abs(times[:, None] - (p, s)) > _REACH * trial.tolerances[station]).all(axis=1)
    strengths = onsets.strengths * np.where((times > p) & (times < s + (s - p) / 2), _IN_CODA, 1)
    return replace(onsets, times=times[is_left], strengths=strengths[is_left])


def _are_theirs(onsets: Sequence[Pick], neighbour: Neighbour) -> bool:
    passing = [(it, neighbour.passages[it.station]) for it in onsets if it.station in neighbour.passages]
    theirs = sum(
        min(abs(onset.time - it.p), abs(onset.time - it.s) - 0.15 * (it.s - it.p)) <= 2 * it.margin
        for onset, it in passing
    )
    return theirs > _SAME_EARTHQUAKE * len(passing)


def _seconds_from(found: FoundOrigin, span: Span) -> float:
    return max(span[0] - found.first_p, found.origin.time - span[1], 0)


def _likelihood(found: FoundOrigin, listed: float, known: Sequence[Pick]) -> tuple[int, float]:
    """Known picks say which earthquake is meant. Failing those, a stronger one must make up for being off the time."""
    onsets = {(it.station, it.wave, it.time) for it in found.onsets}
    shared = sum((it.station, it.wave, round(it.time, 2)) in onsets for it in known)
    return shared, found.score / (1 + (_seconds_from(found, (listed, listed)) / _PATIENCE) ** 2)
