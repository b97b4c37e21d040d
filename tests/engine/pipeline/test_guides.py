from dataclasses import replace

import pytest

from pickdeck.engine import load_settings
from pickdeck.engine.location.predictions import predictions
from pickdeck.engine.model import Event, Origin, Pick
from pickdeck.engine.pipeline.guides import guides_for
from pickdeck.engine.pipeline.network_guides import network_guides
from pickdeck.engine.pipeline.start import starting_point
from support.quakes import quake, shifted
from support.samples import model_of
from support.signals import START

SETTINGS = load_settings()


@pytest.fixture
def model(tmp_path):
    return model_of(tmp_path)


def at(event, latitude, longitude):
    return replace(event, origin=replace(event.origin, latitude=latitude, longitude=longitude))


def test_an_origin_that_its_picks_bear_out_is_kept(model):
    event = at(quake(model), 60.12, 5.22)
    assert starting_point(event, model, SETTINGS) == (event, "")


@pytest.mark.parametrize(("place", "cause"), [((5.2, 60.1), "swapped"), ((61.5, 7.0), "contradicts its own picks")])
def test_a_wrong_origin_is_located_from_the_picks(model, place, cause):
    event, note = starting_point(at(quake(model), *place), model, SETTINGS)
    assert (event.origin.latitude, event.origin.longitude) == pytest.approx((60.1, 5.2), abs=0.01)
    assert cause in note


def test_a_fixed_epicentre_is_believed(model):
    event = at(quake(model, fixed_epicentre=True), 61.5, 7.0)
    assert starting_point(event, model, SETTINGS) == (event, "")


def test_the_origin_guides_and_a_delay_is_added(model):
    event = quake(model)
    guide = guides_for(event, ["AAA"], model, load_settings(overrides={"delay": 0.5}))["AAA"]
    assert guide.basis == "origin"
    assert (guide.p - guide.catalogue_p, guide.s - guide.catalogue_s) == pytest.approx((0.5, 0.5), abs=0.01)


def test_without_an_origin_a_stations_own_pick_guides_and_else_the_others():
    event = Event(START, picks=(Pick("A", "P", START + 2), Pick("B", "P", START + 6)))
    own, other = guides_for(event, "AC", None, SETTINGS).values()
    assert (own.basis, own.p - START, own.s, own.slack) == ("pick", 2, None, 0)
    assert (other.basis, other.p - START, other.slack) == ("event", 4, 4)


def test_a_distant_event_is_predicted_on_the_globe(model):
    p, s, km, _ = predictions(Event(START, Origin(START, 0.2, 5.0, 0.0)), ["AAA"], model)["AAA"]
    assert km == pytest.approx(6660, abs=20)
    assert (p - START, s - START) == pytest.approx((608, 1102), abs=4)  # IASP91 at 60 degrees.


def second_guides(event, model):
    return network_guides(event, guides_for(event, model.stations, model, SETTINGS), model, SETTINGS)


def test_the_other_picks_mend_a_displaced_origin_for_an_unpicked_station(model):
    true = quake(model)
    event = at(replace(true, picks=tuple(pick for pick in true.picks if pick.station != "AAA")), 60.06, 5.28)
    wanted, guide = true.pick("AAA", "P").time, second_guides(event, model)["AAA"]
    assert abs(predictions(event, ["AAA"], model)["AAA"][0] - wanted) > 0.8
    assert abs(guide.p - wanted) < min(0.3, 2 * guide.p_spread)


def test_a_wrong_pick_does_not_confirm_itself(model):
    true = quake(model)
    guide = second_guides(shifted(true, "BBB", "S", 3), model)["BBB"]
    assert guide.s == pytest.approx(true.pick("BBB", "S").time, abs=0.1)


def test_two_picks_tell_nothing(model):
    event = quake(model)
    assert second_guides(replace(event, picks=event.picks[:2]), model) == {}
