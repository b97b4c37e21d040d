"""The double couple that fits an event's first motions best, and how far to believe it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..signal import Samples
from .mechanisms import FirstMotions, double_couples

FEWEST_FOR_PLANES = 8
WIDEST_SPREAD = 35.0
_GRID_DEGREES = 5
_NODAL = 0.05
"""A ray that leaves with less than this share of the largest amplitude is within the grid's step of a nodal plane."""
_MISREAD = 0.1
"""One first motion in ten may be wrong, so a source that fits that many fewer is still in the running."""


class Plane(NamedTuple):
    """In degrees, as Aki and Richards define them."""

    strike: float
    dip: float
    rake: float

    @classmethod
    def of(cls, normal: Samples, slip: Samples) -> "Plane":
        if normal[2] > 0:
            normal, slip = -normal, -slip
        strike = np.arctan2(-normal[0], normal[1])
        along = np.array([np.cos(strike), np.sin(strike), 0])
        rake = np.arctan2(slip @ np.cross(normal, along), slip @ along)
        return cls(*np.degrees([strike % (2 * np.pi), np.arccos(-normal[2].clip(-1, 1)), rake]).tolist())


@dataclass(frozen=True)
class Mechanism:
    planes: tuple[Plane, Plane]
    spread: float
    """The RMS rotation, in degrees, from it to the other sources that fit about as well."""
    misfits: int
    """How many first motions even the best double couple leaves wrong."""
    wrong: frozenset[str]
    """The stations that every best double couple leaves wrong."""
    suspect: frozenset[str]
    """Those that only some do: the first motions cannot tell which of them is at fault."""
    is_constrained: bool


def best_mechanism(motions: FirstMotions) -> Mechanism:
    """Of the many sources that fit equally well, it gives the one in their middle."""
    normals, slips = double_couples(_GRID_DEGREES)
    tensors = (normals[:, :, None] * slips[:, None, :]).reshape(-1, 9).astype(np.float32)
    rays = (2 * motions.signs * motions.rays[:, None] * motions.rays[None, :]).reshape(9, -1).astype(np.float32)
    is_wrong = tensors @ rays < -_NODAL
    counts = is_wrong.sum(axis=1)
    best = np.flatnonzero(counts == counts.min())
    middle = tensors[best].mean(axis=0).reshape(3, 3)
    chosen = best[(tensors[best] @ (middle + middle.T).ravel()).argmax()]
    rivals = counts <= max(counts.min(), round(_MISREAD * len(motions.stations)))
    spread = float(np.sqrt(np.mean(_rotations(normals[chosen], slips[chosen], normals[rivals], slips[rivals]) ** 2)))
    stations, always, ever = np.array(motions.stations), is_wrong[best].all(axis=0), is_wrong[best].any(axis=0)
    return Mechanism(
        (Plane.of(normals[chosen], slips[chosen]), Plane.of(slips[chosen], normals[chosen])),
        spread,
        int(counts.min()),
        frozenset(stations[always].tolist()),
        frozenset(stations[ever & ~always].tolist()),
        len(stations) >= FEWEST_FOR_PLANES and spread <= WIDEST_SPREAD,
    )


def _rotations(normal: Samples, slip: Samples, normals: Samples, slips: Samples) -> Samples:
    """Kagan's angle: the least turn that takes one double couple into each of the others."""
    t, p = (normals + slips) @ (normal + slip) / 2, (normals - slips) @ (normal - slip) / 2
    b = np.cross(normals, slips) @ np.cross(normal, slip)
    traces = np.max([t + p + b, t - p - b, p - t - b, b - t - p], axis=0)
    return np.degrees(np.arccos(((traces - 1) / 2).clip(-1, 1)))
