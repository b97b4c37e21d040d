"""Whether a first motion goes with the others of its event, on a grid of double couples."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from ..model import Pick
from ..signal import Samples

_FEWEST_POLARITIES = 7
_GRID_DEGREES = 15
_MISREAD = 0.1
"""The odds that any one first motion is wrong."""
_SURE = 0.8


def contrary_polarities(picks: Iterable[Pick]) -> dict[str, bool]:
    """For each station whose first motion the others predict: whether it is the opposite."""
    read = {
        pick.station: (pick.arrival.azimuth, pick.arrival.incidence, 1 if pick.polarity == "C" else -1)
        for pick in picks
        if pick.wave == "P"
        and pick.polarity in ("C", "D")
        and None not in (pick.arrival.azimuth, pick.arrival.incidence)
    }
    if len(read) < _FEWEST_POLARITIES:
        return {}
    azimuths, angles, signs = np.array(list(read.values()), float).T
    azimuths, angles = np.radians(azimuths), np.radians(angles)
    rays = np.array([np.sin(angles) * np.cos(azimuths), np.sin(angles) * np.sin(azimuths), np.cos(angles)])
    normals, slips = _double_couples()
    is_wrong = (normals @ rays) * (slips @ rays) * signs < 0
    others_wrong = is_wrong.sum(axis=1, keepdims=True) - is_wrong
    likelihoods = _MISREAD ** (others_wrong - others_wrong.min(axis=0))
    against = (likelihoods * is_wrong).sum(axis=0) / likelihoods.sum(axis=0)
    return {
        code: odds > _SURE for code, odds in zip(read, against.tolist(), strict=True) if max(odds, 1 - odds) > _SURE
    }


@cache
def _double_couples() -> tuple[Samples, Samples]:
    """Fault normals and slip vectors, north, east and down (Aki and Richards). Dips are spaced for equal areas."""
    turns, count = np.radians(np.arange(0, 360, _GRID_DEGREES)), 90 // _GRID_DEGREES
    strike, dip, rake = (it.ravel() for it in np.meshgrid(turns, np.arccos((np.arange(count) + 0.5) / count), turns))
    along = np.column_stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)])
    normals = np.column_stack([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)])
    return normals, along * np.cos(rake)[:, None] + np.cross(normals, along) * np.sin(rake)[:, None]
