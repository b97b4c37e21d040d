"""How well each place and origin time explains the stations' onsets, and which explains them best."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..location.grid import Grid
from ..signal import Samples
from .onsets import Onsets

_SLOWNESS = np.array([1 / 6, 1 / 3.5])
"""Of P and S in s/km, roughly."""
_BLUR = 0.25
"""How far the hypocentre usually lies from the centre of its cell along a ray, as a share of the side."""
_MODEL_ERROR = 0.03
_CROSSING = 4.0
"""In radii of the network. What a longer path gets wrong, it gets wrong for all stations alike."""
_WIDER, _WIDTHS = 1.5, 14
_SEEDS, _ROUNDS, _FEWEST_KEPT = 240, 5, 8
_AROUND = np.array(list(product((0, -1, 1), repeat=3)))
_SHIFTS = np.array([0, -0.5, 0.5, -1, 1, -1.5, 1.5, -2, 2])
_MOST_VALUES = 2_000_000
_REMOTE = 0.15


@dataclass(frozen=True, eq=False)
class Trial:
    """A hypocentre and an origin time. The arrays' axes are station and wave."""

    point: Samples
    time: float
    score: float
    arrivals: Samples
    tolerances: Samples
    gains: Samples
    """What each arrival adds to the score: the strength of the onset there, less what chance would give."""
    variances: Samples
    """Of the gains, by chance."""


class Stack:
    """The onsets as curves in time, smeared to each of a ladder of tolerances."""

    def __init__(self, grid: Grid, onsets: Sequence[Onsets], precision: float) -> None:
        """`onsets` are each station's P and then S, and are good to `precision` seconds."""
        self._grid, self._precision, self._step = grid, precision, precision / 2
        spans = np.array([it.span for it in onsets if it.span[1] > it.span[0]])
        self.start, self.end = float(spans.min()) - self._step, float(spans.max()) + 2 * self._step
        times = np.arange(self.start, self.end, self._step)
        widths = precision * _WIDER ** np.arange(_WIDTHS)[:, None]
        self._curves = np.zeros((len(onsets), _WIDTHS, len(times)), np.float32)
        self._variances = np.zeros((len(onsets), _WIDTHS))
        for curves, variances, found in zip(self._curves, self._variances, onsets, strict=True):
            first, last = np.searchsorted(times, found.span)
            inside = curves[:, first:last]
            for time, strength in zip(found.times, found.strengths, strict=True):
                bell = np.maximum(1 - ((times[first:last] - time) / (2.5 * widths)) ** 2, 0) ** 2
                np.maximum(inside, strength * bell, out=inside)
            if inside.size:
                inside -= inside.mean(axis=1, keepdims=True)
                variances[:] = inside.var(axis=1)
        self._each = np.arange(len(onsets)).reshape(-1, 2)

    def best(self, earliest: float, latest: float) -> Trial:
        """Of the origins whose first P lies between two times. The best cells are halved again and again."""
        rows = [self._best_times(side, points, earliest, latest) for side, points in self._grid.cells()]
        points, sides, times, scores = map(np.concatenate, zip(*rows, strict=True))
        kept = np.argsort(-scores)[:_SEEDS]
        for turn in range(1, _ROUNDS + 1):
            points, sides, times, scores = self._closer(points[kept], sides[kept], times[kept])
            kept = np.argsort(-scores)[: max(_SEEDS >> turn, _FEWEST_KEPT)]
        return self.trial(points[kept[0]], float(times[kept[0]]))

    def best_at(self, point: Samples, side: float, earliest: float, latest: float) -> Trial:
        """The same for a hypocentre that lies somewhere in one cell."""
        _, _, (first_p,), _ = self._best_times(side, point[None], earliest, latest)
        return self.trial(point, float(first_p), side)

    def trial(self, point: Samples, first_p: float, side: float = 0.0) -> Trial:
        travel = self._grid.travel_times(point[None])
        lags, tolerances = self._lags(travel), self._tolerances(travel, np.array([side]))
        gains = self._gains(lags, tolerances, np.array([[first_p]]))[0, ..., 0]
        has_data = gains != 0
        variances = self._variances[self._each, self._rungs(tolerances[0])] * has_data
        time = first_p - float(travel[0, :, 0].min())
        return Trial(point, time, float(gains.sum()), first_p + lags[0], tolerances[0], gains, variances)

    def _best_times(self, side: float, points: Samples, earliest: float, latest: float) -> tuple[Samples, ...]:
        """Times here are those of the first P, which the onsets fix far better than they do the origin time."""
        step = max(_BLUR * side * _SLOWNESS[0], self._precision)
        times = np.arange(earliest, latest + step, step)[None]
        best, scores = [], []
        for some in np.array_split(points, 1 + len(points) * self._each.size * times.size // _MOST_VALUES):
            if len(some):
                stacked = self._scores(some, np.full(len(some), side), times)
                best.append(times[0, stacked.argmax(axis=1)])
                scores.append(stacked.max(axis=1))
        return points, np.full(len(points), side), np.concatenate(best), np.concatenate(scores)

    def _closer(self, points: Samples, sides: Samples, times: Samples) -> tuple[Samples, ...]:
        """The best of the cells of half the size in and around each."""
        count, sides = len(points), sides / 2
        around = self._grid.held_inside(points[:, None] + sides[:, None, None] * _AROUND).reshape(-1, 3)
        steps = np.maximum(2 * _BLUR * sides * _SLOWNESS[0], self._precision)
        shifted = times[:, None] + steps[:, None] * _SHIFTS
        scores = self._scores(around, sides.repeat(len(_AROUND)), shifted.repeat(len(_AROUND), axis=0)).reshape(
            count, -1
        )
        place, shift = np.divmod(scores.argmax(axis=1), len(_SHIFTS))
        each = np.arange(count)
        return around.reshape(count, -1, 3)[each, place], sides, shifted[each, shift], scores.max(axis=1)

    def _scores(self, points: Samples, sides: Samples, times: Samples) -> Samples:
        """For each point, at each of its times."""
        travel = self._grid.travel_times(points)
        gains = self._gains(self._lags(travel), self._tolerances(travel, sides), times)
        # Of origins that explain as much, the one that is nearer and shallower.
        remoteness = np.log1p((self._grid.distances(points).min(axis=1) + 2 * points[:, 2]) / self._grid.radius)
        return gains.sum(axis=(1, 2)) - _REMOTE * remoteness[:, None]

    def _gains(self, lags: Samples, tolerances: Samples, times: Samples) -> Samples:
        """The axes are point, station, wave and time."""
        length = self._curves.shape[-1]
        at = np.rint(lags / self._step).astype(np.int32)[..., None]
        at = at + np.rint((times - self.start) / self._step).astype(np.int32)[:, None, None]
        np.clip(at, 0, length - 1, out=at)
        at += ((self._each * _WIDTHS + self._rungs(tolerances)) * length).astype(np.int32)[..., None]
        gains = self._curves.take(at)
        gains[lags[..., 1] - lags[..., 0] < 2 * tolerances[..., 1], 1] = 0  # One onset is not both P and S.
        return gains

    def _tolerances(self, travel: Samples, sides: Samples) -> Samples:
        path = np.minimum(travel, _CROSSING * self._grid.radius * _SLOWNESS)
        return np.hypot(self._precision + _MODEL_ERROR * path, _BLUR * sides[:, None, None] * _SLOWNESS)

    def _rungs(self, tolerances: Samples) -> np.ndarray:
        return np.clip(np.rint(np.log(tolerances / self._precision) / np.log(_WIDER)), 0, _WIDTHS - 1).astype(int)

    @staticmethod
    def _lags(travel: Samples) -> Samples:
        return travel - travel[..., 0].min(axis=1)[:, None, None]
