"""The linear answers, against really locating again."""

from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine.location.builtin import locate
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.triage.sensitivity import Sensitivity
from support.quakes import shifted
from support.triage import catalogue, ring_model


def apart(one, other):
    return distance(one.origin.latitude, one.origin.longitude, other.origin.latitude, other.origin.longitude)


@pytest.mark.parametrize("seed", range(12))
def test_moving_and_dropping_a_pick_move_the_epicentre_as_the_locator_does(tmp_path, seed):
    rng = np.random.default_rng(seed)
    model = ring_model(tmp_path, int(rng.integers(5, 12)))
    event = locate(catalogue(model, 1, seed=seed)[0].event, model)
    fit = Sensitivity.of(event)
    at = rng.integers(len(fit.picks))
    pick, is_it = fit.picks[at], np.arange(len(fit.picks)) == at
    wrong = locate(shifted(event, pick.station, pick.wave, 0.6), model)
    before, after = fit.step(fit.weights, fit.residuals), fit.step(fit.weights, fit.residuals + 0.6 * is_it)
    assert fit.shifts(before, after)[0] == pytest.approx(apart(event, wrong), rel=0.25, abs=0.1)

    fit = Sensitivity.of(wrong)
    without = locate(shifted(wrong, pick.station, pick.wave, 0, weight=4), model)
    before, after = fit.step(fit.weights, fit.residuals), fit.step(fit.weights * ~is_it, fit.residuals)
    assert fit.shifts(before, after)[0] == pytest.approx(apart(wrong, without), rel=0.25, abs=0.1)


def test_a_fixed_epicentre_cannot_move(tmp_path):
    model = ring_model(tmp_path, 6)
    fit = Sensitivity.of(replace(locate(catalogue(model, 1)[0].event, model), fixed_epicentre=True))
    assert np.abs(fit.step(fit.weights, fit.residuals + np.arange(12))[:2]).max() < 0.001


def test_an_origin_that_is_only_the_catalogues_has_none(tmp_path):
    assert Sensitivity.of(catalogue(ring_model(tmp_path, 6), 1)[0].event) is None
