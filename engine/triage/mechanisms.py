"""How well an event's first motions fit any source: a grid of double couples, or an explosion."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..model import Pick
from ..signal import Samples

_FEWEST_POLARITIES = 4
_GRID_DEGREES = 15
_EXPLOSION = 0.1
"""The odds that a source pushes outwards everywhere."""


@dataclass(frozen=True, eq=False)
class FirstMotions:
    stations: tuple[str, ...]
    rays: Samples
    """A column for each station: north, east and down at the source."""
    signs: Samples

    @classmethod
    def of(cls, picks: Iterable[Pick], fewest: int = _FEWEST_POLARITIES) -> "FirstMotions | None":
        """None where they are too few to contradict each other."""
        read = {
            pick.station: (pick.arrival.azimuth, pick.arrival.incidence, 1 if pick.polarity == "C" else -1)
            for pick in picks
            if pick.wave == "P"
            and pick.polarity in ("C", "D")
            and None not in (pick.arrival.azimuth, pick.arrival.incidence)
        }
        if len(read) < fewest:
            return None
        azimuths, angles, signs = np.array(list(read.values()), float).T
        azimuths, angles = np.radians(azimuths), np.radians(angles)
        rays = np.array([np.sin(angles) * np.cos(azimuths), np.sin(angles) * np.sin(azimuths), np.cos(angles)])
        return cls(tuple(read), rays, signs)

    def reversed_at(self, station: str) -> "FirstMotions":
        return replace(self, signs=np.where(np.array(self.stations) == station, -self.signs, self.signs))

    def log_likelihoods(self, misread: float) -> Samples:
        """As they were read, and then with each station reversed. `misread` is the share of wrong first motions."""
        wrong = np.arange(len(self.stations) + 1)
        return np.log(self._odds_by_misfit @ (misread**wrong * (1 - misread) ** wrong[::-1]) + np.finfo(float).tiny)

    @cached_property
    def _odds_by_misfit(self) -> Samples:
        """For each of those cases, the odds of a source that leaves 0, 1, 2 and so on of them wrong."""
        normals, slips = double_couples(_GRID_DEGREES)
        is_wrong = np.vstack([(normals @ self.rays) * (slips @ self.rays) * self.signs, self.signs]) < 0
        odds = np.append(np.full(len(normals), (1 - _EXPLOSION) / len(normals)), _EXPLOSION)
        counts = is_wrong.sum(axis=1)
        cases = counts, *(counts + 1 - 2 * is_wrong.T)
        return np.array([np.bincount(case, odds, len(self.stations) + 1) for case in cases], float)


@cache
def double_couples(degrees: int) -> tuple[Samples, Samples]:
    """Fault normals and slip vectors, north, east and down (Aki and Richards). Dips are spaced for equal areas."""
    turns, count = np.radians(np.arange(0, 360, degrees)), 90 // degrees
    strike, dip, rake = (it.ravel() for it in np.meshgrid(turns, np.arccos((np.arange(count) + 0.5) / count), turns))
    along = np.column_stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)])
    normals = np.column_stack([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)])
    return normals, along * np.cos(rake)[:, None] + np.cross(normals, along) * np.sin(rake)[:, None]
