"""How well each place and time explains the stations' onsets, and which explain them best."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ..location.grid import Grid
from ..signal import Samples
from .onsets import Onsets

_SLOWNESS = np.array([1 / 6, 1 / 3.5])
"""Of P and S in s/km, roughly."""
_BLUR = 0.25
"""How far along a ray the hypocentre usually lies from the centre of its cell, as a share of the side."""
_MODEL_ERROR = 0.03
"""As a share of the travel time."""
_CROSSING = 4.0
"""In radii of the network. What a longer path gets wrong, it gets wrong for all stations alike."""
_WIDER, _RUNGS = 1.5, 14
"""The ladder of tolerances."""
_FOOT = 2.5
"""In tolerances: an onset that is further from an arrival counts for nothing."""
_LEAST_LAG = 7
"""In precisions. An S that is any closer to its P would claim the same onset."""
_S_ALONE, _PAIR = 0.8, 0.7
"""What an S counts for, and what is added where a station has both. Or each P could pass for another origin's S."""
_REMOTE = 0.3
"""What a score loses each time that the distance and depth grow e-fold."""
_SEEDS, _ROUNDS, _FEWEST_KEPT = 160, 5, 10
_DISTINCT = 1.5
"""In tolerances, by which two origins' arrivals differ on average."""
_AROUND = np.array(list(product((0, -1, 1), repeat=3)))
_SHIFTS = np.array([0, -0.5, 0.5, -1, 1, -1.5, 1.5, -2, 2])
_MOST_VALUES = 1_000_000
_LEAST_VARIANCE = 0.1


@dataclass(frozen=True, eq=False)
class Trial:
    """A hypocentre and an origin time. The axes of the arrays that follow are station and wave."""

    point: Samples
    time: float
    score: float
    arrivals: Samples
    tolerances: Samples
    gains: Samples
    """What each arrival adds to the score: the strength of the onset there, less what chance would give."""
    variances: Samples
    """Of the gains, by chance."""

    @property
    def nearest(self) -> list[int]:
        """The stations, in the order in which P reaches them."""
        return self.arrivals[:, 0].argsort().tolist()

    @property
    def significance(self) -> float:
        """In standard deviations, at as many of the nearest stations as suits it: a small event reaches only those."""
        gains, variances = (values.sum(axis=1)[self.nearest].cumsum() for values in (self.gains, self.variances))
        return float((gains / np.sqrt(variances + _LEAST_VARIANCE))[2:].max())


class _Cells(NamedTuple):
    points: Samples
    sides: Samples
    times: Samples
    """The best in each. They are those of the first P, which the onsets fix far better than the origin time."""
    scores: Samples

    def only(self, kept: Sequence[int] | np.ndarray) -> "_Cells":
        return _Cells(*(values[kept] for values in self))


class Stack:
    """The onsets as curves in time, smeared to each of a ladder of tolerances."""

    def __init__(self, grid: Grid, onsets: Sequence[Onsets], precision: float) -> None:
        """`onsets` are each station's P and then S, and are good to `precision` seconds. Some must have a span."""
        self._grid, self._precision, self._step = grid, precision, precision / 2
        spans = np.array([it.span for it in onsets if it.span[1] > it.span[0]])
        # Each curve starts and ends with a 0, which stands for all times without data.
        self._start, self._end = float(spans.min()) - self._step, float(spans.max()) + 2 * self._step
        times = np.arange(self._start, self._end, self._step)
        self._curves = np.zeros((len(onsets), _RUNGS, len(times)), np.float32)
        self._variances = np.zeros((len(onsets), _RUNGS))
        self._each = np.arange(len(onsets)).reshape(-1, 2)
        reach = round(_FOOT * 2 * _WIDER ** (_RUNGS - 1))
        offsets = np.arange(-reach, reach + 1) / (_FOOT * 2 * _WIDER ** np.arange(_RUNGS)[:, None])
        bells = (np.maximum(1 - offsets**2, 0) ** 2).astype(np.float32)
        for curves, variances, found in zip(self._curves, self._variances, onsets, strict=True):
            first, last = np.searchsorted(times, found.span)
            for at, strength in zip(self._index(found.times - self._start), found.strengths.tolist(), strict=True):
                if (low := max(at - reach, first)) < (high := min(at + reach, last)):
                    part = curves[:, low:high]
                    np.maximum(part, strength * bells[:, low - at + reach : high - at + reach], out=part)
            if first < last:
                curves[:, first:last] -= curves[:, first:last].mean(axis=1, keepdims=True)
                variances[:] = curves[:, first:last].var(axis=1)

    def best(self, earliest: float, latest: float) -> list[Trial]:
        """A few origins whose first P lies between two times, the best first. Good cells are halved again and again."""
        by_size = [self._scanned(side, points, earliest, latest) for side, points in self._grid.cells]
        # Each size has seeds of its own, since a wide cell gathers onsets that no one origin would.
        ranks = np.concatenate([(-cells.scores).argsort().argsort() for cells in by_size])
        cells = _Cells(*map(np.concatenate, zip(*by_size, strict=True)))
        cells = cells.only(np.argsort(np.log1p(ranks) - 4 * cells.scores / max(cells.scores.max(), 1))[:_SEEDS])
        for turn in range(1, _ROUNDS + 1):
            cells = self._distinct(self._halved(cells), max(_SEEDS >> turn, _FEWEST_KEPT))
        return [
            self._trial(*cell) for cell in zip(cells.points, 0 * cells.sides, cells.times, cells.scores, strict=True)
        ]

    def best_at(self, point: Samples, earliest: float, latest: float) -> Trial:
        """The best time for a hypocentre that is only roughly at this point."""
        cells = self._scanned(2 * float(self._grid.cell_at(point)), point[None], earliest, latest)
        return self._trial(*(values[0] for values in cells))

    def _trial(self, point: Samples, side: float, first_p: float, score: float) -> Trial:
        travel = self._grid.travel_times(point[None])
        lags, tolerances = _lags(travel), self._tolerances(travel, np.array([side]))
        gains = self._gains(lags, tolerances, np.array([[first_p]]))[0, ..., 0]
        variances = self._variances[self._each, self._rungs(tolerances[0])] * (gains != 0)
        time = float(first_p - travel[0, :, 0].min())
        return Trial(point, time, float(score), first_p + lags[0], tolerances[0], gains, variances)

    def _scanned(self, side: float, points: Samples, earliest: float, latest: float) -> _Cells:
        step = max(1.5 * _BLUR * side * _SLOWNESS[0], 2 * self._precision)
        earliest, latest = np.clip((earliest, latest), self._start, self._end)
        times, sides = np.arange(earliest, latest + step, step), np.full(len(points), side)
        count, best, scores = max(_MOST_VALUES // (self._each.size * len(times)), 1), [], []
        for first in range(0, len(points), count):
            stacked = self._scores(points[first : first + count], sides[first : first + count], times[None])
            best.append(times[stacked.argmax(axis=1)])
            scores.append(stacked.max(axis=1))
        return _Cells(points, sides, np.concatenate(best), np.concatenate(scores))

    def _halved(self, cells: _Cells) -> _Cells:
        """The best of the cells of half the size in and around each."""
        each, sides = np.arange(len(cells.points)), cells.sides / 2
        around = self._grid.held_inside(cells.points[:, None] + sides[:, None, None] * _AROUND)
        times = cells.times[:, None] + np.maximum(2 * _BLUR * sides * _SLOWNESS[0], self._precision)[:, None] * _SHIFTS
        repeated = (values.repeat(len(_AROUND), axis=0) for values in (sides, times))
        scores = self._scores(around.reshape(-1, 3), *repeated).reshape(len(each), -1)
        place, shift = np.divmod(scores.argmax(axis=1), len(_SHIFTS))
        return _Cells(around[each, place], sides, times[each, shift], scores.max(axis=1))

    def _distinct(self, cells: _Cells, count: int) -> _Cells:
        """The best, but for those that give much the same arrivals as a better one."""
        travel = self._grid.travel_times(cells.points)
        arrivals, tolerances = cells.times[:, None, None] + _lags(travel), self._tolerances(travel, 0 * cells.sides)
        kept, left = [], np.argsort(-cells.scores)
        while len(left) and len(kept) < count:
            kept.append(best := int(left[0]))
            left = left[(np.abs(arrivals[left] - arrivals[best]) / tolerances[best]).mean(axis=(1, 2)) > _DISTINCT]
        return cells.only(kept)

    def _scores(self, points: Samples, sides: Samples, times: Samples) -> Samples:
        """For each point, at each of its times. Of origins that explain as much, the nearer and shallower wins."""
        travel = self._grid.travel_times(points)
        gains = self._gains(_lags(travel), self._tolerances(travel, sides), times)
        remoteness = np.log1p((self._grid.distances(points).min(axis=1) + 2 * points[:, 2]) / self._grid.radius)
        return gains.sum(axis=(1, 2)) - _REMOTE * remoteness[:, None]

    def _gains(self, lags: Samples, tolerances: Samples, times: Samples) -> Samples:
        """The axes are point, station, wave and time."""
        length = self._curves.shape[-1]
        at = self._index(lags)[..., None] + self._index(times - self._start)[:, None, None]
        np.clip(at, 0, length - 1, out=at)
        at += ((self._each * _RUNGS + self._rungs(tolerances)) * length)[..., None]
        gains = self._curves.take(at)
        p, s = gains[:, :, 0], gains[:, :, 1]
        s[lags[..., 1] - lags[..., 0] < np.maximum(2 * tolerances[..., 1], _LEAST_LAG * self._precision)] = 0
        s[:] = _S_ALONE * s + _PAIR * np.maximum(np.minimum(p, s), 0)
        return gains

    def _tolerances(self, travel: Samples, sides: Samples) -> Samples:
        path = np.clip(travel, 0, _CROSSING * self._grid.radius * _SLOWNESS)
        return np.hypot(self._precision + _MODEL_ERROR * path, _BLUR * sides[:, None, None] * _SLOWNESS)

    def _rungs(self, tolerances: Samples) -> np.ndarray:
        return np.clip(np.rint(np.log(tolerances / self._precision) / np.log(_WIDER)), 0, _RUNGS - 1).astype(int)

    def _index(self, seconds: Samples) -> np.ndarray:
        return np.rint(seconds / self._step).astype(int)


def _lags(travel: Samples) -> Samples:
    """Behind the first P."""
    return travel - travel[..., 0].min(axis=1)[:, None, None]
