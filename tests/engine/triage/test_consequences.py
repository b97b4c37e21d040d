"""Which doubts are stops, and what becomes of the others."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine.location.builtin import locate
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.model.proposal import Doubt
from pickdeck.engine.triage.event_doubts import DUPLICATE
from pickdeck.engine.triage.settling import settled
from pickdeck.engine.triage.verdict import doubts_of, stops_among
from support.quakes import shifted
from support.triage import CENTRE, Picked, catalogue, ring_model


def with_late_s(folder, stations, seconds=1.5):
    picked = Picked(ring_model(folder, stations))
    picked.event = shifted(picked.event, "S01", "S", seconds)
    return picked


def with_unsure_picks(picked, seed):
    rng = np.random.default_rng(seed)
    for at in rng.choice(len(picked.event.picks), 4, replace=False):
        pick, values = picked.event.picks[at], {"confidence": 0.4, "weight": int(rng.integers(4))}
        picked.event = shifted(picked.event, pick.station, pick.wave, round(rng.normal(0, 0.6), 2), **values)
    return picked


def test_a_wrong_pick_is_a_stop_on_a_small_network_and_says_what_it_does(tmp_path):
    picked = with_late_s(tmp_path, 5)
    first, origin = picked.stops()[0], locate(picked.event, picked.model).origin
    assert (first.station, first.wave) == ("S01", "S")
    said = float(re.fullmatch(r"moves the epicentre (\S+) km", first.effect)[1])
    assert said == pytest.approx(distance(origin.latitude, origin.longitude, *CENTRE), rel=0.25)


def test_on_a_large_one_it_keeps_its_reason_and_loses_its_weight(tmp_path):
    picked = with_late_s(tmp_path, 40, 0.7)
    case = picked.case()
    assert picked.stops() == []
    event = settled(case)
    assert [(it.station, it.wave, it.weight) for it in event.picks if it.weight] == [("S01", "S", 2)]
    assert {(it.station, it.is_stop) for it in picked.doubts(event)} == {("S01", False)}


def test_a_faint_pick_that_also_misfits_goes_unused(tmp_path):
    picked = with_late_s(tmp_path, 40, 0.9)
    picked.event = shifted(picked.event, "S01", "S", 0, weight=3, confidence=0.3)
    pick = next(it for it in settled(picked.case()).picks if not it.used)
    assert (pick.station, pick.weight) == ("S01", 4) and pick.rejection.startswith("too unsure to keep, as S residual")


def test_an_analysts_pick_keeps_its_weight(tmp_path):
    picked = with_late_s(tmp_path, 40, 0.7)
    case = picked.case(shifted(picked.event, "S01", "S", 0, automatic=False))
    assert doubts_of(case) and settled(case) == case.event


def test_every_doubt_stops_at_all_and_settles_none(tmp_path):
    picked = with_late_s(tmp_path, 40, 0.7)
    case = picked.case(caution="every-doubt")
    assert [(it.station, it.wave) for it in stops_among(doubts_of(case))] == [("S01", "S")]
    assert settled(case) == case.event


def test_a_right_pick_is_a_stop_if_its_rival_would_matter(tmp_path):
    picked = Picked(ring_model(tmp_path, 5))
    for seconds, count in ((-0.41, 0), (-1.6, 1)):
        rival = shifted(picked.event, "S03", "S", seconds, confidence=0.4).pick("S03", "S")
        picked.details["S03", "S"] = {"alternatives": (rival,)}
        assert (len(picked.doubts(caution="low")), len(picked.stops(caution="low"))) == (1, count)


def test_harmless_picks_that_pull_one_way_are_not_harmless(tmp_path):
    picked = Picked(ring_model(tmp_path, 24))
    northern = [it.station for it in picked.case().event.picks if it.wave == "S" and not 50 < it.arrival.azimuth < 310]
    for station in northern:
        picked.event = shifted(picked.event, station, "S", 1.3, confidence=0.4)
    assert any(it.effect.startswith("with ") for it in picked.stops())


def test_the_pick_that_matters_most_comes_first(tmp_path):
    picked = Picked(ring_model(tmp_path, 5))
    for station, seconds in (("S01", -2.0), ("S03", -4.0), ("S04", 0.45)):
        rival = shifted(picked.event, station, "S", seconds, confidence=0.4).pick(station, "S")
        picked.details[station, "S"] = {"alternatives": (rival,)}
    assert [(it.station, it.is_stop) for it in picked.doubts()] == [("S03", True), ("S01", True), ("S04", False)]


def test_a_cleared_stop_stays_so_until_its_pick_moves(tmp_path):
    picked = with_late_s(tmp_path, 5)
    first = picked.stops()[0]
    assert first.place not in [it.place for it in doubts_of(picked.case(), [first])]
    moved = picked.case(shifted(picked.event, "S01", "S", 0.3, automatic=False))
    assert stops_among(doubts_of(moved, [first]))[0].station == "S01"


@pytest.mark.parametrize("seed", range(10))
def test_more_caution_never_makes_an_event_clean(tmp_path, seed):
    picked = with_unsure_picks(catalogue(ring_model(tmp_path, 5 + seed), 1, seed=seed)[0], seed)
    needs_a_look = [bool(picked.stops(caution=it)) for it in ("low", "normal", "high", "every-doubt")]
    assert needs_a_look == sorted(needs_a_look) and needs_a_look[-1]


@pytest.mark.parametrize("seed", range(10))
def test_settling_moves_no_pick_raises_no_weight_and_trusts_no_doubted_pick(tmp_path, seed):
    case = with_unsure_picks(catalogue(ring_model(tmp_path, 5 + seed), 1, seed=seed)[0], seed).case()
    doubted = {it.place for it in doubts_of(case)}
    for before, after in zip(case.event.picks, settled(case).picks, strict=True):
        assert replace(after, weight=before.weight, rejection=before.rejection) == before
        is_doubted = (before.station, before.wave, before.time) in doubted
        assert after.weight >= max(before.weight, 2) if is_doubted else after == before


def test_a_pick_that_pulls_the_origin_to_the_surface_is_a_stop(tmp_path):
    picked = Picked(ring_model(tmp_path, 8), place=(*CENTRE, 11.0))
    for wave in "PS":
        picked.event = shifted(picked.event, "S00", wave, -1.9, confidence=0.4)
    assert picked.case().event.origin.depth < 2.5
    assert picked.stops()[0].station == "S00"


def test_a_cleared_doubt_about_the_event_comes_back_once_it_has_grown(tmp_path):
    picked = Picked(ring_model(tmp_path, 8))
    picked.only("S00", "S01", "S02")
    picked.event = shifted(picked.event, "S00", "S", 0, weight=4)
    cleared = picked.stops(doubt_phases=6)
    assert cleared and not stops_among(doubts_of(picked.case(doubt_phases=6), cleared))
    picked.event = shifted(shifted(picked.event, "S01", "S", 0, weight=4), "S02", "S", 0, weight=4)
    assert cleared[0].kind in [it.kind for it in stops_among(doubts_of(picked.case(doubt_phases=6), cleared))]


def test_clearing_a_duplicate_does_not_cover_its_twins_acceptance(tmp_path):
    case, twin = Picked(ring_model(tmp_path, 8)).case(), Doubt(DUPLICATE, "repeats an earlier event")
    assert doubts_of(case, [twin], [twin]) == ()
    assert len(doubts_of(case, [twin], [replace(twin, is_grave=True)])) == 1


def test_no_pick_goes_unused_for_misfitting_an_origin_that_is_in_doubt(tmp_path):
    picked = with_late_s(tmp_path, 40, 0.9)
    picked.event = shifted(picked.event, "S01", "S", 0, weight=3, confidence=0.3)
    picked.catalogue = replace(picked.catalogue, origin=replace(picked.event.origin, latitude=61.0))
    assert all(it.used for it in settled(picked.case()).picks)
