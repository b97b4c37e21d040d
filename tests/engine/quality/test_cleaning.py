import re
from dataclasses import replace

import pytest

from pickdeck.engine.quality.cleaning import clean
from pickdeck.engine.settings.sections.general import Cleaning
from support.quakes import quake, shifted
from support.samples import STATIONS, model_of

BY_RESIDUAL = Cleaning(clean_stations=False)


@pytest.fixture
def model(tmp_path):
    return model_of(tmp_path)


def rejections(event):
    return {(pick.station, pick.wave): pick.rejection for pick in event.picks if not pick.used}


def test_a_large_residual_costs_that_pick_and_not_the_location(model):
    event = clean(shifted(quake(model), "BBB", "S", 3), model, BY_RESIDUAL)
    assert rejections(event).keys() == {("BBB", "S")}
    assert re.fullmatch(r"its residual, \+(2.9|3.0) s, is over max_residual 2", rejections(event)["BBB", "S"])
    assert event.origin.rms < 0.01


def test_max_residual_sets_the_limit(model):
    settings = Cleaning(clean_stations=False, max_residual=4)
    assert rejections(clean(shifted(quake(model), "BBB", "S", 3), model, settings)) == {}


def test_an_unsure_pick_may_misfit_less(model):
    sure, unsure = (shifted(quake(model), "BBB", "S", 1.5, confidence=confidence) for confidence in (0.9, 0.3))
    assert rejections(clean(sure, model, BY_RESIDUAL)) == {}
    assert rejections(clean(unsure, model, BY_RESIDUAL))["BBB", "S"].endswith("too large for a pick that is 30% sure")


def test_a_station_with_a_wrong_clock_goes_as_a_whole(tmp_path):
    """Among a handful of stations, none can lie two standard deviations from the rest."""
    more = "  FFF 5948.00N  442.00E   0\n  GGG 6000.00N  554.00E   0\n  HHH 6024.00N  430.00E   0\n  EEE"
    model = model_of(tmp_path, STATIONS.replace("  EEE", more))
    event = shifted(shifted(quake(model), "DDD", "P", 4), "DDD", "S", 4)
    reasons = rejections(clean(event, model, Cleaning(max_residual=10)))
    assert reasons == dict.fromkeys([("DDD", "P"), ("DDD", "S")], "without this station the RMS falls to 0.00 s")
    assert rejections(clean(event, model, Cleaning(max_residual=10, clean_stations=False))) == {}


def test_manual_picks_can_be_spared(model):
    assert rejections(clean(shifted(quake(model), "BBB", "S", 3), model, Cleaning(), spare_manual=True)) == {}


def test_too_few_picks_give_no_location(model):
    event = quake(model)
    assert clean(replace(event, picks=event.picks[:2]), model, Cleaning()) is None
