"""The search for the origin that explains the most onsets. It needs no picks and no origin to start from.

A stack of every station's onsets proposes a few origins. The default picker, which tells P from S and both from noise
far better but must be told where to look, then chooses among them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..location.constraints import constraints_on
from ..location.grid import Grid
from ..model import UNUSED, WAVES, Event, Origin, Pick, Wave
from ..model.errors import PickdeckError
from ..model.guide import Guide
from ..model.proposal import NEIGHBOURS, Neighbour, Passage
from ..model.times import format_clock
from ..pickers import consensus
from ..settings import Settings
from ..signal import Samples
from .guides import guides_for
from .onsets import Onsets, onsets_at
from .reading import EventWaveforms
from .stack import Stack, Trial

Span = tuple[float, float]

_FEWEST_STATIONS = 3
_FURTHEST, _DEEPEST = 1000.0, 300.0
_PRECISION, _FINEST, _COARSEST = 0.0056, 0.04, 0.3
"""Of an onset: seconds for each km of the network's radius, between two limits."""
_OVERLAP = 200
"""In precisions. An earthquake that lies so far outside the span may still have onsets in it."""
_MOST_EARTHQUAKES, _MOST_TRIALS, _NEAREST = 4, 4, 12
_LEAST_SIGNIFICANCE, _WORTH_A_LOOK = 7.0, 6.0
"""Of the stack. Noise reaches about 5, as so many places and times are tried."""
_LEAST_SUPPORT = 5.0
"""In sure picks that fit. A smaller network needs one for each station, and half a pick more."""
_STACK_SHARE = 0.6
"""What the stack's score counts for beside the picker's support."""
_REACH, _LENIENCE = 2.0, 3.0
"""In tolerances: within which an onset is explained, and at which a pick counts a quarter."""
_LEAST_STRENGTH, _KNOWN_STRENGTH = 0.3, 3.0
_IN_CODA = 0.4
"""What is left of an onset's strength in the waves of an earthquake already found."""
_SAME_ONSET = 0.5
_PATIENCE = 10.0
"""Seconds from the listed time at which an earthquake counts half."""
_STRETCHES = 20
_LAG_SHARE = 0.15
"""By which a neighbour's rough origin may misjudge S−P."""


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
    neighbour: Neighbour | None = None
    """The listed event whose earthquake it is."""

    @property
    def stations(self) -> int:
        return len({onset.station for onset in self.onsets})

    def seconds_from(self, span: Span) -> float:
        """0 if the span holds the origin time, the first P, or a time between them."""
        return max(span[0] - self.first_p, self.origin.time - span[1], 0)


def search_origin(
    waveforms: EventWaveforms, settings: Settings, span: Span | None = None, known: Sequence[Pick] = ()
) -> list[FoundOrigin]:
    """The earthquakes within `span` that are no neighbour's, the likeliest first. With none, it raises `NoOriginError`.

    The event's listed time and picks only say which is the likeliest. `known` picks are taken for certain, and one
    of weight 4 rules out its wave at its station.
    """
    found = list(_Search(waveforms, settings, known).earthquakes(span))
    timely = [it for it in found if not span or not it.seconds_from(span)]
    if own := [it for it in timely if not it.neighbour]:
        return sorted(own, key=lambda it: _likelihood(it, waveforms.event, known), reverse=True)
    if neighbour := next((it.neighbour for it in timely), None):
        raise NoOriginError(f"the only earthquake found is {NEIGHBOURS} {format_clock(neighbour.time)}")
    if found:
        raise NoOriginError(f"found no earthquake at this time, but one at {format_clock(found[0].origin.time)}")
    raise NoOriginError("no origin explains more onsets than chance would")


def best_time(
    waveforms: EventWaveforms, settings: Settings, place: Origin, span: Span, known: Sequence[Pick] = ()
) -> float:
    """The origin time at which a place, taken as rough, explains the most onsets. `span` holds the first P."""
    return _Search(waveforms, settings, known).best_time(place, span)


class _Search:
    def __init__(self, waveforms: EventWaveforms, settings: Settings, known: Sequence[Pick]) -> None:
        self._waveforms, self._settings, model = waveforms, settings, waveforms.model
        if model is None:
            raise NoOriginError("there is no station file to give travel times")
        self._codes = [code for code in waveforms.guides if code in model.stations]
        if (count := len(self._codes)) < _FEWEST_STATIONS:
            raise NoOriginError(f"a search needs waveforms of {_FEWEST_STATIONS} listed stations, and has {count}")
        held = constraints_on(waveforms.event, model)
        depths = (0.0, min(held.deepest, _DEEPEST)) if held.depth is None else (held.depth, held.depth)
        sites = [model.stations[code] for code in self._codes]
        self._grid = Grid(model, sites, min(settings.general.max_distance, _FURTHEST), depths)
        self._precision = min(max(_PRECISION * self._grid.radius, _FINEST), _COARSEST)
        # Of a station's readings of one wave, the first that is in use.
        ordered = sorted(known, key=lambda it: (it.weight >= UNUSED, it.time), reverse=True)
        self._known = {(it.station, it.wave): it for it in ordered}
        self._onsets = [
            _with_known(onsets, self._known.get((code, wave)))
            for code in self._codes
            for wave, onsets in zip(
                WAVES, onsets_at(waveforms.recordings[code], self._precision, settings), strict=True
            )
        ]
        if not any(len(it.times) and it.span[1] > it.span[0] for it in self._onsets):
            raise NoOriginError("the waveforms show no onset")
        self._taken: list[Trial] = []

    def best_time(self, place: Origin, span: Span) -> float:
        """The best of each stretch of the span, so that a stronger earthquake must make up for being off the time."""
        point, waveforms = self._grid.point_at(place.latitude, place.longitude, place.depth or 0), self._waveforms
        onsets = [_unclaimed(it, self._codes[at // 2], waveforms.neighbours) for at, it in enumerate(self._onsets)]
        stack, listed = Stack(self._grid, onsets, self._precision), waveforms.event.listed_time
        trials = (stack.best_at(point, *stretch) for stretch in pairwise(np.linspace(*span, _STRETCHES + 1)))
        best = max(trials, key=lambda it: it.gains.sum() * _timeliness((it.time, it.arrivals.min()), listed))
        return round(best.time, 2)

    def earthquakes(self, span: Span | None) -> Iterator[FoundOrigin]:
        """The strongest first. Each takes its onsets away, so that they cannot make up another."""
        overlap = _OVERLAP * self._precision
        times = (span[0] - overlap, span[1] + overlap) if span else (-math.inf, math.inf)
        for _ in range(_MOST_EARTHQUAKES):
            trials = Stack(self._grid, self._onsets, self._precision).best(*times)
            trials = [it for it in trials if it.significance >= _WORTH_A_LOOK][:_MOST_TRIALS]
            if not trials:
                return
            tried = [(trial, *self._picked(trial)) for trial in trials]
            trial, picks, support = max(tried, key=lambda it: it[2] + _STACK_SHARE * it[0].score)
            is_supported = support >= min(_LEAST_SUPPORT, len(self._codes) + 0.5)
            if is_supported and trial.significance >= _LEAST_SIGNIFICANCE:
                found = self._described(trial, picks, support + _STACK_SHARE * trial.score)
                yield from [found] * (found.stations >= _FEWEST_STATIONS)
            self._onsets = [_without(it, trial, at // 2) for at, it in enumerate(self._onsets)]
            self._taken.append(trial)

    def _picked(self, trial: Trial) -> tuple[list[Pick], float]:
        """The picks that fit at the nearest stations, and how many sure ones they are worth."""
        origin, nearest = self._origin(trial), {self._codes[at]: at for at in trial.nearest[:_NEAREST]}
        guides = guides_for(Event(origin.time, origin), nearest, self._waveforms.model, self._settings)
        picks, support = [], 0.0
        for code, at in nearest.items():
            pick = None
            for side, wave in enumerate(WAVES):
                pick = self._known.get((code, wave)) or self._pick(code, guides[code], wave, pick)
                if not pick or pick.weight >= UNUSED or any(_explains(it, at, pick.time) for it in self._taken):
                    continue
                misfit = abs(pick.time - (guides[code].expected(wave) or 0)) / trial.tolerances[at, side]
                support += (1 + (pick.confidence or 1)) / 2 / (1 + (misfit / _LENIENCE) ** 2) ** 2
                picks += [pick] * bool(misfit <= _REACH)
        return picks, float(support)

    def _pick(self, code: str, guide: Guide, wave: Wave, p: Pick | None) -> Pick | None:
        parameters, recording = self._settings.at(code, wave), self._waveforms.recordings[code]
        if not parameters.picking.pick:
            return None
        if wave == "P":
            return consensus.pick_p(recording, guide, parameters).pick
        return consensus.pick_s(recording, guide, parameters, p if p and p.used else None).pick

    def _described(self, trial: Trial, picks: Sequence[Pick], score: float) -> FoundOrigin:
        onsets = {(pick.station, pick.wave): pick for pick in picks}
        for (at, side), arrival in np.ndenumerate(trial.arrivals):
            found, code, wave = self._onsets[2 * at + side], self._codes[at], WAVES[side]
            strengths = found.strengths * (np.abs(found.times - arrival) <= _REACH * trial.tolerances[at, side])
            if trial.gains[at, side] > 0 and strengths.max(initial=0) >= _LEAST_STRENGTH:
                time = round(float(found.times[strengths.argmax()]), 2)
                onsets.setdefault((code, wave), Pick(code, wave, time, automatic=True))
        explained = tuple(sorted(onsets.values(), key=lambda it: it.time))
        neighbour = next((it for it in self._waveforms.neighbours if _are_theirs(explained, it)), None)
        return FoundOrigin(self._origin(trial), explained, float(trial.arrivals.min()), score, neighbour)

    def _origin(self, trial: Trial) -> Origin:
        latitude, longitude, depth = self._grid.hypocentre_at(trial.point)
        return Origin(round(trial.time, 2), round(latitude, 4), round(longitude, 4), round(depth, 1))


def _with_known(onsets: Onsets, pick: Pick | None) -> Onsets:
    if pick is None:
        return onsets
    times = np.array([pick.time] * (pick.weight < UNUSED))
    return replace(onsets, times=times, strengths=np.full(len(times), _KNOWN_STRENGTH))


def _explains(trial: Trial, station: int, times: Samples | float) -> np.ndarray:
    return (np.abs(np.subtract.outer(times, trial.arrivals[station])) <= _REACH * trial.tolerances[station]).any(
        axis=-1
    )


def _without(onsets: Onsets, trial: Trial, station: int) -> Onsets:
    """What an earthquake leaves of a station's onsets. Those in its coda may well be its own later phases."""
    (p, s), times, is_left = trial.arrivals[station], onsets.times, ~_explains(trial, station, onsets.times)
    strengths = onsets.strengths * np.where((times > p) & (times < s + (s - p) / 2), _IN_CODA, 1)
    return replace(onsets, times=times[is_left], strengths=strengths[is_left])


def _is_passing(passage: Passage, time: float) -> bool:
    """Whether a neighbour's P or S comes then."""
    s_off = abs(time - passage.s) - _LAG_SHARE * (passage.s - passage.p)
    return min(abs(time - passage.p), s_off) <= _REACH * passage.margin


def _unclaimed(onsets: Onsets, code: str, neighbours: Sequence[Neighbour]) -> Onsets:
    passages = [it.passages[code] for it in neighbours if code in it.passages]
    is_left = np.array([not any(_is_passing(it, time) for it in passages) for time in onsets.times], dtype=bool)
    return replace(onsets, times=onsets.times[is_left], strengths=onsets.strengths[is_left])


def _are_theirs(onsets: Sequence[Pick], neighbour: Neighbour) -> bool:
    passing = [_is_passing(it, onset.time) for onset in onsets if (it := neighbour.passages.get(onset.station))]
    return 2 * sum(passing) > len(passing)


def _timeliness(start: Span, listed: float) -> float:
    """`start` runs from an origin time to its first P. A catalogue may list either."""
    return 1 / (1 + max(start[0] - listed, listed - start[1], 0) / _PATIENCE)


def _likelihood(found: FoundOrigin, event: Event, known: Sequence[Pick]) -> tuple[int, float]:
    """Known picks say which earthquake is meant. Even wrongly named picks mostly lie on its onsets."""

    def shared(picks: Sequence[Pick]) -> int:
        return sum(
            any(it.station == pick.station and abs(it.time - pick.time) <= _SAME_ONSET for it in found.onsets)
            for pick in picks
            if pick.used
        )

    timeliness = _timeliness((found.origin.time, found.first_p), event.listed_time)
    return shared(known), found.score * (1 + shared(event.picks) / 2) * timeliness
