"""The built-in locator's search, on events whose true place is known."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine.location.builtin import locate, with_residuals
from pickdeck.engine.location.layers import RayTracer
from pickdeck.engine.model import Event, Origin, Pick
from pickdeck.engine.model.geodesy import distance, moved
from support.regional import STATIONS, edited, located_in, reset
from support.samples import model_of

TIME = 1e9


def exact_event(model, source, listed=None, phases=("P", "S")):
    readings = [(site, phase) for site in model.stations.values() for phase in phases]
    rays = RayTracer(model, *zip(*readings, strict=True)).trace(*source)
    picks = (Pick(site.code, phase, TIME + time) for (site, phase), time in zip(readings, rays.time, strict=True))
    return Event(TIME, listed and Origin(TIME, *listed), tuple(picks))


@pytest.mark.parametrize("seed", range(24))
def test_it_finds_the_source_from_any_start(tmp_path, seed):
    rng = random.Random(seed)
    model = model_of(tmp_path, edited(STATIONS, ("10.0 1100.", f"{rng.choice([1, 15, 100]):3}. 1100.")))
    depth = rng.choice([0, 2, 4.2, 11, 17.5, 25, 34, 80, 180, 450])
    source = (*moved(47, 8, rng.uniform(-250, 250), rng.uniform(-250, 250)), depth)
    listed = rng.choice([None, (47, 8, 0), (47, 8, 113), (*source[:2], 0), (8, 47, 10)])
    origin = locate(
        exact_event(model, source, listed, rng.choice([("P", "S"), ("Pg", "S"), ("P", "Sg")])), model
    ).origin
    assert origin.rms < 0.02
    assert distance(origin.latitude, origin.longitude, *source[:2]) < 2


def test_a_listed_depth_of_zero_is_a_depth(tmp_path):
    """Far from every station, a source in the mantle fits almost as well."""
    far_only = ("  ADA", "#"), ("  BOR", "#"), ("  CIM", "#"), ("10.0 1100.", "100. 1100.")
    model = model_of(tmp_path, edited(STATIONS, *far_only))
    origin = locate(exact_event(model, (47, 8, 0), (47, 8, 0)), model).origin
    assert (origin.depth, origin.rms) == pytest.approx((0, 0), abs=0.01)


def test_locating_again_changes_nothing(tmp_path):
    once = located_in(tmp_path).event
    again = locate(once, model_of(tmp_path, STATIONS)).origin
    assert (again.latitude, again.longitude, again.depth) == pytest.approx(
        (once.origin.latitude, once.origin.longitude, once.origin.depth), abs=0.01
    )


def test_three_readings_leave_the_depth_where_hyp_starts(tmp_path):
    model = model_of(tmp_path, STATIONS)
    event = exact_event(model, (47, 8, 3), (47, 8, 3), "P")
    origin = locate(replace(event, picks=event.picks[:3]), model).origin
    assert (origin.depth, origin.errors.depth) == (10, 0)


def test_s_minus_p_alone_gives_the_place(tmp_path):
    model = model_of(tmp_path, STATIONS)
    event = exact_event(model, (47, 8, 9))
    clocks = {code: 3.0 * at for at, code in enumerate(model.stations)}
    picks = (replace(it, time=it.time + clocks[it.station], weight=9 * (it.phase == "P")) for it in event.picks)
    origin = locate(replace(event, picks=tuple(picks)), model).origin
    assert (origin.latitude, origin.longitude, origin.depth) == pytest.approx((47, 8, 9), abs=0.05)


@pytest.mark.parametrize(
    ("stations", "expected"),
    [([], (0.4, 0.6, 0.9, 90)), ([reset(85, 0.3), reset(87, 0.32)], (0.8, 1.2, 1.7, 68))],
    ids=["defaults", "TEST(85) and TEST(87)"],
)
def test_the_errors_are_hyps(tmp_path, stations, expected):
    """The values are hyp's, which counts a degree of longitude as long as at the equator."""
    errors = located_in(tmp_path, stations).event.origin.errors
    east = errors.longitude / np.cos(np.radians(47))
    assert (errors.latitude, east, errors.depth, errors.confidence) == pytest.approx(expected, abs=0.06)


def test_a_g_phase_is_the_direct_ray_however_late(tmp_path):
    """At 221 km from a source in the top layer, the wave along the next one is 5 s ahead of it."""
    model = model_of(tmp_path, STATIONS)
    event = Event(TIME, Origin(TIME, 47, 8, 2), (Pick("GAU", "Pg", TIME),))
    arrival = with_residuals(event, model).picks[0].arrival
    assert -arrival.residual == pytest.approx(np.hypot(arrival.distance, 2 + 1.5) / 5.2, abs=0.001)


def test_many_sources_at_once_give_what_each_gives_alone(tmp_path):
    model, rng = model_of(tmp_path, STATIONS), np.random.default_rng(1)
    tracer = RayTracer(model, list(model.stations.values()), ["P", "Sg", "Pn", "Sb", "Lg", "PmP", "S"])
    sources = rng.uniform([45, 6, 0], [49, 10, 45], (30, 3))
    together = tracer.trace(*sources.T)
    for row, source in enumerate(sources):
        alone = tracer.trace(*source)
        assert together.time[row] == pytest.approx(alone.time, abs=1e-3)
        assert (together.exists[row] == alone.exists).all()


def test_a_namesake_overseas_does_not_drag_the_event_away(tmp_path):
    event = exact_event(model_of(tmp_path, STATIONS), (47, 8, 9))
    model = model_of(tmp_path, edited(STATIONS, ("47 6.00N  8 9.00E", "3030.00S15030.00E")))
    origin = locate(replace(event, picks=event.picks[:8]), model).origin
    assert (origin.latitude, origin.longitude, origin.stations) == pytest.approx((47, 8, 3), abs=0.02)


def test_an_s_is_not_judged_by_the_p_of_a_namesake(tmp_path):
    lines = "".join(
        f"  ADA {place}".ljust(112) + f"{net}\n"
        for place, net in (("47 6.00N  8 9.00E 450", "XX"), ("4818.00N  854.00E 600", "YY"))
    )
    model = model_of(tmp_path, edited(STATIONS, ("  ADA 47 6.00N  8 9.00E 450\n", lines)))
    event = exact_event(model, (47, 8, 9))
    far = RayTracer(model, [model.stations.find("ADA", "YY")], "P").trace(47, 8, 9).time[0]
    located = locate(replace(event, picks=(*event.picks, Pick("ADA", "P", TIME + far, network="YY"))), model)
    assert (all(pick.counts for pick in located.picks), located.origin.stations) == (True, 8)
