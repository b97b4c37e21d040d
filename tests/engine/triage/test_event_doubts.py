from dataclasses import replace

import pytest

from pickdeck.engine.triage.event_doubts import (
    FEW_PHASES,
    GAP,
    LEFT_OUT,
    MISFIT,
    MOVED,
    NOISE,
    SECOND_EVENT,
    UNCONSTRAINED,
)
from support.samples import model_of
from support.signals import START
from support.triage import Picked, ring_model


@pytest.fixture
def picked(tmp_path):
    return Picked(model_of(tmp_path))


def with_each_pick(picked, change):
    picked.event = replace(picked.event, picks=tuple(map(change, picked.event.picks)))


def test_too_few_phases_unless_there_are_no_more_stations(picked):
    picked.only("AAA", "BBB")
    assert picked.texts(FEW_PHASES) == ["only 4 phases are in use"]
    picked.guides = {code: picked.guides[code] for code in ("AAA", "BBB")}
    assert picked.texts(FEW_PHASES) == []


def test_a_wide_gap_only_where_a_station_could_narrow_it(picked):
    picked.only("AAA", "BBB", "EEE")
    assert picked.texts(GAP)[0].endswith("a pick at CCCCC would narrow it")
    assert picked.texts(GAP, doubt_gap=300) == []
    del picked.guides["CCCCC"], picked.guides["DDD"]
    assert picked.texts(GAP) == []


@pytest.mark.parametrize(("place", "texts"), [((60.55, 5.2), ["50 km from the catalogue's origin"]), ((5.2, 60.1), [])])
def test_far_from_the_catalogues_origin_unless_that_was_swapped(picked, place, texts):
    origin = replace(picked.event.origin, latitude=place[0], longitude=place[1])
    picked.catalogue = replace(picked.catalogue, origin=origin)
    assert picked.texts(MOVED) == texts


def test_a_second_event_must_show_at_several_stations(picked):
    picked.details["AAA", "P"] = {"other_onset": 12.2}
    assert picked.doubts() == ()
    picked.details |= {("BBB", "P"): {"other_onset": 11.8}, ("DDD", "P"): {"other_onset": 12.0}}
    assert picked.texts(SECOND_EVENT) == ["a second event 12 s later"]


def test_or_in_their_stack(picked):
    picked.fields["repeat"] = -6.2
    assert [it.text for it in picked.stops()] == ["a second event 6 s earlier"]


def test_faint_picks_that_fit_perfectly_may_still_be_noise(picked):
    with_each_pick(picked, lambda it: replace(it, weight=2, snr=1.5) if it.station != "DDD" else it)
    first = picked.stops()[0]
    assert (first.kind, first.text, first.is_grave) == (NOISE, "may be noise: only DDD has a clear onset", True)


def test_picks_of_two_earthquakes_fit_no_origin(tmp_path):
    picked = Picked(ring_model(tmp_path, 10), lateness=lambda station, wave: 4 * (station[-1] in "0369"))
    assert [it.is_grave for it in picked.stops() if it.kind == MISFIT] == [True]


def test_perfect_picks_from_far_outside_the_network_leave_the_epicentre_open(tmp_path):
    picked = Picked(ring_model(tmp_path, 6), place=(61.6, 5.2, 8.0))
    picked.event = replace(picked.event, picks=tuple(it for it in picked.event.picks if it.wave == "P"))
    assert UNCONSTRAINED in [it.kind for it in picked.stops()]


def test_many_clear_onsets_that_the_origin_leaves_out(picked):
    with_each_pick(picked, lambda it: replace(it, weight=4) if it.station in ("DDD", "EEE") else it)
    picked.details["DDD", "P"] = {"stray": START + 12}
    assert picked.texts(LEFT_OUT) == []
    picked.details["EEE", "P"] = {"stray": START + 14}
    assert picked.texts(LEFT_OUT) == ["clear onsets at 2 stations do not fit this origin"]


def test_an_s_that_was_taken_for_p_leaves_the_true_p_out(picked):
    for code in ("DDD", "EEE"):
        picked.details[code, "S"] = {"stray": picked.event.pick(code, "P").time + 0.1}
    assert picked.texts(LEFT_OUT) == ["clear onsets at 2 stations do not fit this origin"]


def test_three_knocks_and_some_faint_picks_are_no_earthquake(picked):
    knocks = {("AAA", "P"), ("BBB", "P"), ("DDD", "P")}
    with_each_pick(picked, lambda it: it if (it.station, it.wave) in knocks else replace(it, weight=3, snr=1.2))
    assert picked.texts(FEW_PHASES) == ["only 3 of the 10 phases can be seen plainly"]


def test_leaving_an_origin_that_did_not_fit_its_own_picks_is_no_stop(picked):
    for rms, is_stop in ((None, True), (0.4, True), (6.8, False)):
        picked.catalogue = replace(picked.catalogue, origin=replace(picked.event.origin, latitude=60.55, rms=rms))
        assert [(it.kind, it.is_stop) for it in picked.doubts()] == [(MOVED, is_stop)]
