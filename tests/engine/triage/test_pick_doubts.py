from dataclasses import replace

import pytest

from pickdeck.engine.triage.pick_doubts import DISAGREEMENT, RESIDUAL, UNSURE, WADATI
from support.quakes import shifted
from support.samples import model_of
from support.triage import Picked, ring_model


@pytest.fixture
def picked(tmp_path):
    return Picked(model_of(tmp_path))


def test_a_good_event_has_no_doubt(picked):
    assert picked.doubts() == picked.doubts(caution="every-doubt") == ()


def test_a_late_s_has_a_residual_and_is_off_the_wadati_line(picked):
    picked.event = shifted(picked.event, "BBB", "S", 1.2)
    assert [(it.kind, it.station, it.wave) for it in picked.doubts()] == [(RESIDUAL, "BBB", "S"), (WADATI, "BBB", "S")]
    assert picked.doubts(doubt_residual=2, doubt_wadati=2) == ()


def test_a_pick_is_doubted_where_the_location_has_bent_towards_it(picked):
    picked.event = shifted(picked.event, "AAA", "P", -0.4)
    picked.guides["AAA"] = replace(picked.guides["AAA"], p_spread=0.1)
    assert picked.texts(RESIDUAL) == ["AAA P is 0.4 s early for the other picks"]


def test_an_unsure_pick_until_the_operator_moves_it(picked):
    picked.event = shifted(picked.event, "AAA", "P", 0, confidence=0.4)
    assert picked.texts(UNSURE) == ["AAA P is only 40% sure"]
    assert picked.doubts(doubt_confidence=0.3) == ()
    assert picked.doubts(shifted(picked.event, "AAA", "P", 0.05, automatic=False)) == ()


@pytest.mark.parametrize(("apart", "confidence", "count"), [(-1, 0.3, 1), (-1, 0.02, 0), (0.2, 0.3, 0)])
def test_a_fair_case_for_quite_another_time_is_a_disagreement(picked, apart, confidence, count):
    rival = shifted(picked.event, "AAA", "S", apart, confidence=confidence).pick("AAA", "S")
    picked.details["AAA", "S"] = {"alternatives": (rival,)}
    assert picked.texts(DISAGREEMENT) == ["AAA S could be 1.0 s earlier"] * count


def test_an_early_p_is_not_held_against_its_s(tmp_path):
    picked = Picked(ring_model(tmp_path, 10))
    picked.event = shifted(picked.event, "S04", "P", -0.9)
    assert [(it.kind, it.station, it.wave) for it in picked.doubts()] == [(RESIDUAL, "S04", "P"), (WADATI, "S04", "P")]
