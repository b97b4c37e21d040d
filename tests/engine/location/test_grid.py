"""The grid's short cuts agree with the ray tracer."""

import numpy as np
import pytest

from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.location.grid import Grid
from pickdeck.engine.location.layers import RayTracer
from pickdeck.engine.model import Station


@pytest.mark.parametrize("middle", [(44.5, 6.7), (-17.0, 179.9), (78.0, 15.0)])
def test_travel_times_are_the_ray_tracers(network, middle):
    model, rng = read_station_file(network / "STATION0.HYP"), np.random.default_rng(0)
    places = middle + rng.uniform(-0.4, 0.4, (8, 2))
    sites = [Station("A", north, (east + 180) % 360 - 180, rng.uniform(0, 2), 0.1, 0.3) for north, east in places]
    grid, tracer = Grid(model, sites, 300, (0, 100)), RayTracer(model, np.repeat(sites, 2).tolist(), "PS" * 8)
    points = rng.uniform((-200, -200, 0), (200, 200, 100), (40, 3)) * rng.uniform(0, 1, (40, 1))
    traced = np.array([tracer.trace(*grid.hypocentre_at(point)).time for point in points])
    assert grid.travel_times(points).reshape(40, -1) == pytest.approx(traced, rel=0.015, abs=0.05)


@pytest.mark.parametrize("depths", [(0, 100), (12, 12)])
def test_the_cells_fill_the_volume(network, depths):
    model, rng = read_station_file(network / "STATION0.HYP"), np.random.default_rng(0)
    grid = Grid(model, list(model.stations.values()), 300, depths)
    points = rng.uniform((-200, -200, depths[0]), (200, 200, depths[1]), (50, 3))
    for point in points:
        assert any((np.abs(centres - point).max(axis=1) <= side / 2).any() for side, centres in grid.cells)
    assert all(depths[0] <= depth <= depths[1] for _, centres in grid.cells for depth in centres[:, 2])
