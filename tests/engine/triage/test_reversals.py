import numpy as np
import pytest

from pickdeck.engine.model import Arrival, Pick
from pickdeck.engine.triage.mechanisms import FirstMotions
from pickdeck.engine.triage.reversals import reversals


def first_motions(seed, count=30, stations=14, misread=0.03, is_reversed=lambda number: False, is_blast=False):
    """Each event has a double couple of its own, made as a moment tensor. S0 may be reversed."""
    rng, events = np.random.default_rng(seed), []
    places = rng.uniform(-30, 30, (stations, 2))
    for number in range(count):
        rays = np.column_stack([places - rng.uniform(-10, 10, 2), np.full(stations, -rng.uniform(4, 14))])
        axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        tensor = np.eye(3) if is_blast else axes @ np.diag([1, -1, 0]) @ axes.T
        is_up = (np.einsum("si,ij,sj->s", rays, tensor, rays) > 0) ^ (rng.random(stations) < misread)
        is_up[0] ^= is_reversed(number)
        azimuths = np.degrees(np.arctan2(rays[:, 1], rays[:, 0]))
        angles = np.degrees(np.arccos(rays[:, 2] / np.linalg.norm(rays, axis=1)))
        picks = (
            Pick(f"S{at}", "P", 0, polarity="DC"[int(up)], arrival=Arrival(azimuth=azimuth, incidence=angle))
            for at, (up, azimuth, angle) in enumerate(zip(is_up, azimuths, angles, strict=True))
        )
        events.append((float(number), FirstMotions.of(picks)))
    return events


@pytest.mark.parametrize("seed", range(4))
def test_a_reversed_station_is_named_and_its_neighbours_are_not(seed):
    assert [it.station for it in reversals(first_motions(seed, is_reversed=lambda _: True))] == ["S0"]


def test_the_span_is_the_time_that_it_lasts():
    (fault,) = reversals(first_motions(1, 90, is_reversed=lambda number: 30 <= number < 60))
    assert (fault.start, fault.end) == pytest.approx((30, 59), abs=4)


def test_blasts_show_it_on_a_small_network():
    events = first_motions(0, 20, stations=7, is_reversed=lambda _: True, is_blast=True)
    assert [it.station for it in reversals(events)] == ["S0"]


@pytest.mark.parametrize("misread", [0.0, 0.1, 0.3, 0.5])
def test_misread_first_motions_are_no_reversal(misread):
    assert list(reversals(first_motions(2, 200, stations=9, misread=misread))) == []
