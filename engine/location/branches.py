"""The two arrivals of a crustal event at regional distances: along the Moho (Pn, Sn) and direct (Pg, Sg)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..formats.station0 import Reset, StationFile
from ..model import Pick
from ..model.velocity import MOHO
from ..signal import Samples
from .layers import RayTracer

_MANTLE_VP = 7.5
_LEAST_GAP, _LEAST_GAP_SHARE = 0.5, 0.02
"""Arrivals closer than this cannot be told apart: seconds, or a share of the travel time."""
_MOST_MISFIT, _MOST_MISFIT_SHARE = 0.5, 0.025
_NEARER = 2.0
"""A time belongs to one arrival if it is this many times as far from the other."""
_DEPTH_MARGIN = 3.0
"""A locator drops a Pn where the model has none, so it must exist this many km deeper too."""


def moho_of(model: StationFile) -> int | None:
    """The layer that is marked N, or else the first with the mantle's velocity."""
    mantle = (at for at, layer in enumerate(model.layers) if layer.vp >= _MANTLE_VP)
    return model.layer_marked(MOHO) or next(mantle, None) or None


@dataclass(frozen=True, eq=False)
class Branches:
    """Travel times from one hypocentre, for each of some picks."""

    first: Samples
    direct: Samples
    head: Samples
    are_apart: np.ndarray
    """Whether there are both a head wave and a direct one, and far enough apart to tell."""
    has_pn: np.ndarray
    """Whether the locators know the head wave by name."""

    @property
    def is_beyond_crossover(self) -> np.ndarray:
        return self.are_apart & (self.direct > self.head)

    def is_late(self, travel_times: Samples) -> np.ndarray:
        """Whether each is nearer to a direct wave that comes after the head wave than to the first arrival."""
        return self.is_beyond_crossover & (2 * travel_times > self.first + self.direct)

    def is_direct(self, travel_times: Samples) -> np.ndarray:
        # A head wave inside the crust may come first, and is then a rival too.
        return self._belongs(travel_times, self.direct, np.where(self.first < self.direct, self.first, self.head))

    def is_head(self, travel_times: Samples) -> np.ndarray:
        """Only where it comes first: after the direct wave it is lost in the coda."""
        return self._belongs(travel_times, self.head, self.direct) & (self.head <= self.first)

    def _belongs(self, travel_times: Samples, own: Samples, rival: Samples) -> np.ndarray:
        reach = np.minimum(_MOST_MISFIT + _MOST_MISFIT_SHARE * self.first, np.abs(travel_times - rival) / _NEARER)
        return self.are_apart & (np.abs(travel_times - own) <= reach)


class BranchTracer:
    """Traces both arrivals of each pick's wave. Every pick needs a station in the model."""

    def __init__(self, model: StationFile, moho: int, picks: Sequence[Pick]) -> None:
        sites = [site for pick in picks if (site := model.site_of(pick))]
        layers = tuple(replace(layer, mark=MOHO * (at == moho)) for at, layer in enumerate(model.layers))
        phases = [pick.phase[0] + letter for letter in ("", "g", "n") for pick in picks]
        self._tracer = RayTracer(replace(model, layers=layers), sites * 3, phases)
        self._slowness = 1 / np.array([layers[moho].vp if it.wave == "P" else layers[moho].vs for it in picks])
        self._is_marked, self._limit = bool(model.layer_marked(MOHO)), model.test(Reset.FLAT_EARTH_LIMIT)

    def trace(self, latitude: float, longitude: float, depth: float) -> Branches:
        rays = self._tracer.trace([latitude] * 2, [longitude] * 2, [depth, depth + _DEPTH_MARGIN])
        first, direct, head = rays.time[0].reshape(3, -1)
        exists = rays.exists.reshape(2, 3, -1)
        # Not by `exists`: the head wave arrives even where hyp denies it its name.
        has_head = np.isclose(rays.horizontal_slowness[0].reshape(3, -1)[2], self._slowness, rtol=1e-9, atol=0)
        has_both = has_head & exists[0, 1] & (rays.distance[0, : len(first)] <= self._limit)
        are_apart = has_both & (np.abs(direct - head) >= np.maximum(_LEAST_GAP, _LEAST_GAP_SHARE * first))
        return Branches(first, direct, head, are_apart, exists[0, 2] & exists[1, 2] & self._is_marked)
