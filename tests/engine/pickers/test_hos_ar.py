from functools import partial

import numpy as np
import pytest
from pytest import approx

from pickdeck.engine.location.global_times import first_arrival
from pickdeck.engine.settings.sections.hos_ar import HosAr
from support import onsets
from support.onsets import Burst, Coverage, P, S, bursts, guide, value_at, window
from support.signals import START

attempt, onset = partial(onsets.attempt, "hos-ar"), partial(onsets.onset, "hos-ar")
shows = Coverage()
EXPECTED = {"P": 20, "S": 26}
FIRST, AIC, SECOND, SMOOTHED = range(4)
both_waves = pytest.mark.parametrize("wave", "PS")


def initial(*arguments, **values):
    return window(attempt(*arguments, **values), "initial pick")[0]


def test_every_parameter_has_a_test():
    assert shows.names == set(HosAr.model_fields)


@shows("pstart", "pstop", "sstart", "sstop")
@both_waves
def test_the_search_keeps_to_its_window(wave):
    time, prefix = EXPECTED[wave], wave.lower()
    two = bursts(Burst(time - 2, decay=0.05), Burst(time + 3, 60, decay=0.1))
    for start, stop, expected in ((-3, 1, time - 2), (1.5, 4, time + 3)):
        assert onset(wave, two, **{f"{prefix}start": start, f"{prefix}stop": stop}) == approx(expected, abs=0.15)


@shows("windows_from")
def test_a_pylot_window_counts_from_the_trace_for_p_and_from_p_for_s():
    values = {"windows_from": "trace", "pstart": 15, "pstop": 22, "sstart": 1, "sstop": 9}
    p, s = attempt("P", **values), attempt("S", p=19.5, **values)
    assert (window(p, "search"), window(s, "search")) == ((15, 22), (20.5, 28.5))
    assert p.notes == s.notes == ()


def test_a_window_that_leaves_out_the_prediction_is_noted():
    assert attempt("P", windows_from="trace", pstart=7, pstop=16).notes == (
        "pstart to pstop leaves out the predicted P",
    )
    assert attempt("S", sstart=2, sstop=5).notes == ("sstart to sstop leaves out the predicted S",)


@shows("use_taup", "taup_model", "taup_phases")
def test_taup_predicts_both_waves():
    def middle(wave, **values):
        distant = guide(origin_time=START - 400, depth=30.0, distance=4000.0)
        result = attempt(wave, guided=distant, use_taup=True, pstart=-5, pstop=5, sstart=-5, sstop=5, **values)
        return 400 + sum(window(result, "search")) / 2

    def travel(phase, model="iasp91"):
        return approx(first_arrival(4000.0, 30.0, (phase,), model), abs=0.002)

    assert (middle("P"), middle("S"), middle("S", taup_phases="P,Pdiff")) == (travel("P"), travel("S"), travel("S"))
    assert (middle("P", taup_phases="PP,ScS"), middle("S", taup_phases="PP,ScS")) == (travel("PP"), travel("ScS"))
    assert travel("S", "ak135") == middle("S", taup_model="ak135") != travel("S")


def test_taup_says_what_it_lacks():
    without_origin = attempt("P", use_taup=True)
    assert without_origin.pick.used and "TauP needs an origin" in without_origin.notes[0]
    located = guide(origin_time=START, depth=10.0, distance=120.0)
    assert "no model named 'moon'" in attempt("P", guided=located, use_taup=True, taup_model="moon").reason


@shows("bpz1", "bph1")
@pytest.mark.parametrize(("wave", "name"), [("P", "bpz1"), ("S", "bph1")])
def test_the_first_band_chooses_the_onset(wave, name):
    time = EXPECTED[wave]
    tones = bursts(Burst(time - 1.5, 30, 3, rise=0.2), Burst(time + 1, 30, 30, rise=0.1))
    low, high = (initial(wave, tones, **{name: band}) for band in ((1.5, 5), (22, 40)))
    assert (low, high) == approx((time - 1.3, time + 1), abs=0.4)


@shows("bpz2", "bph2")
@pytest.mark.parametrize(("wave", "name"), [("P", "bpz2"), ("S", "bph2")])
def test_the_second_band_changes_the_second_pass_alone(wave, name):
    holding, missing = (attempt(wave, **{name: band}) for band in ((2, 20), (35, 45)))
    assert window(holding, "initial pick") == window(missing, "initial pick")
    assert holding.curves[SECOND].values.max() > 5 * missing.curves[SECOND].values.max()


@shows("algoP", "algoS")
def test_the_algorithm_chooses_the_function_and_components():
    record = bursts(
        Burst(19, 20, on="Z"), Burst(21, 300, on="NE", decay=0.2), Burst(25, 20, on="NE"), Burst(27, 300, on="Z")
    )
    assert [initial("P", record, algoP=it) for it in ("HOS", "ARZ", "AR3")] == approx([19, 19, 21], abs=0.1)
    assert [onset("S", record, algoS=it) for it in ("ARH", "AR3")] == approx([25, 27], abs=0.2)
    assert attempt("P", algoP="ARZ").curves[FIRST].name.startswith("ARZ error")


@shows("tlta")
def test_a_longer_window_lets_the_kurtosis_rise_higher():
    short, long = (attempt("P", tlta=it).curves[FIRST].values.max() for it in (1, 8))
    assert long > 3 * short


@shows("hosorder")
def test_noise_has_a_kurtosis_of_three_and_no_skewness():
    assert [value_at(attempt("P", hosorder=it).curves[FIRST], 19) for it in (4, 3)] == approx([3, 0], abs=0.6)
    assert onset("P", hosorder=3) == approx(20, abs=0.1)


HUM = bursts(Burst(0, 30, 4, decay=1e9), Burst(0, 30, 7, decay=1e9), Burst(20, 300, 9), Burst(26, 600, 9), noise=0.001)


def error_in_hum(wave, **values):
    return value_at(
        attempt(wave, HUM, algoP="ARZ", pstart=-3, sstart=-9, **values).curves[FIRST], 19 if wave == "P" else 19.9
    )


@shows("Parorder", "Sarorder", "addnoise")
@both_waves
def test_two_tones_need_order_four_and_added_noise_blunts_the_fit(wave):
    errors = [
        error_in_hum(wave, addnoise=noise, **{f"{wave}arorder": order}) for order, noise in ((2, 0), (4, 0), (4, 0.02))
    ]
    assert errors[1] < min(errors[0], errors[2]) / 10


AR_NAMES = [("P", "1z", FIRST), ("P", "2z", SECOND), ("S", "1h", FIRST), ("S", "2h", SECOND)]


@shows(*(f"tdet{suffix}" for _, suffix, _ in AR_NAMES))
@pytest.mark.parametrize(("wave", "suffix", "stage"), AR_NAMES)
def test_a_longer_fit_takes_longer_to_learn_a_new_tone(wave, suffix, stage):
    time = EXPECTED[wave]
    record = bursts(Burst(0, 30, 5, decay=1e9), Burst(time, 60, 9, decay=1e9), noise=0.001)

    def error(length):
        values = {"algoP": "ARZ", "Parorder": 4, "addnoise": 0, f"tpred{suffix}": 0.2, f"tdet{suffix}": length}
        return value_at(attempt(wave, record, **values).curves[stage], time + 1.5)

    assert error(5) > 10 * error(0.6)


@shows(*(f"tpred{suffix}" for _, suffix, _ in AR_NAMES))
@pytest.mark.parametrize(("wave", "suffix", "stage"), AR_NAMES)
def test_predicting_further_is_harder(wave, suffix, stage):
    record = bursts(P, S, Burst(0, 3, decay=1e9))  # White noise alone cannot be predicted at any range.
    near, far = (attempt(wave, record, algoP="ARZ", **{f"tpred{suffix}": it}).curves[stage] for it in (0.02, 0.5))
    assert np.median(far.values[:100]) > 1.5 * np.median(near.values[:100])


@shows("checkwinP", "checkwinS", "minfactorP", "minfactorS")
@both_waves
def test_an_earlier_maximum_counts_if_it_is_near_and_high_enough(wave):
    time = EXPECTED[wave]
    record = bursts(Burst(time - 1, 30, decay=0.1), Burst(time + 0.7, 60, decay=0.1))

    def found(reach, share):
        values = {f"checkwin{wave}": reach, f"minfactor{wave}": share, f"pickwin{wave}": 0.8}
        return initial(wave, record, algoP="ARZ", **values)

    assert [found(3, 0.3), found(0.5, 0.3), found(3, 0.9)] == approx([time - 1, time + 0.7, time + 0.7], abs=0.3)


@shows("pickwinP", "pickwinS")
@both_waves
def test_neither_pass_looks_back_further_than_pickwin(wave):
    for reach in (0.3, 1.5):
        result = attempt(wave, **{f"pickwin{wave}": reach})
        assert [np.ptp(window(result, name)) for name in ("AIC", "walk back")] == approx([reach, reach], abs=0.03)


@shows("aictsmooth", "aictsmoothS")
@pytest.mark.parametrize(("wave", "name"), [("P", "aictsmooth"), ("S", "aictsmoothS")])
def test_smoothing_the_aic_makes_the_initial_pick_later(wave, name):
    assert initial(wave, **{name: 0.6}) > initial(wave, **{name: 0})


@shows("Precalcwin", "Srecalcwin")
@both_waves
def test_the_second_pass_keeps_within_recalcwin(wave):
    wide, narrow = (attempt(wave, aictsmooth=1, aictsmoothS=1, **{f"{wave}recalcwin": it}) for it in (2, 0.01))
    assert (len(wide.curves[SECOND].values), wide.pick.used) == (401, True)
    assert (narrow.pick, narrow.reason) == (None, "the second pass finds no foot to the rise")


EMERGENT = bursts(Burst(19.5, 60, 5, "Z", rise=2), Burst(25.5, 60, 5, "NE", rise=2))


def on_a_rippled_rise(wave, uplift, smoothing):
    return onset(wave, EMERGENT, tpred2h=0.05, **{f"aus{wave}": uplift, f"tsmooth{wave}": smoothing})


@shows("ausP", "ausS")
@both_waves
def test_less_uplift_walks_further_back(wave):
    assert on_a_rippled_rise(wave, 0, 0.3) < on_a_rippled_rise(wave, 1, 0.3)


@shows("tsmoothP", "tsmoothS")
@both_waves
def test_smoothing_hides_the_ripples_on_a_rise(wave):
    assert on_a_rippled_rise(wave, 0, 0.3) < on_a_rippled_rise(wave, 0, 0)


@pytest.mark.parametrize("seed", range(5))
def test_a_sharp_s_is_not_picked_far_back_on_the_smooth_floor_of_the_error(seed):
    assert onset("S", bursts(P, Burst(26, 150, 5), rate=1000, seed=seed)) == approx(26, abs=0.03)


def test_s_needs_a_prediction_or_a_p():
    assert [onset("S", guided=guide(s=None)), onset("S", p=None)] == approx([26, 26], abs=0.05)
    assert attempt("S", guided=guide(s=None), p=None).reason == "no P to search after"


def test_p_is_not_picked_again_as_s():
    result = attempt("S", bursts(Burst(20)), windows_from="trace", sstart=-2, sstop=10)
    assert (result.pick.weight, result.pick.rejection) == (4, "the onset is that of P, or earlier")


def test_a_lone_vertical_serves_for_s():
    assert onset("S", bursts(P, Burst(26, 60, 5), components="Z")) == approx(26, abs=0.15)


@both_waves
def test_every_stage_leaves_its_curve_and_window(wave):
    result = attempt(wave)
    names = ["search", "AIC", "initial pick", "walk back", "slope", "noise", "signal", "earliest to latest"]
    assert [it.name for it in result.windows] == names
    aic = result.curves[AIC]
    assert aic.start - START + aic.values.argmin() / aic.rate == approx(window(result, "initial pick")[0], abs=1e-3)
    assert np.ptp(np.diff(result.curves[SMOOTHED].values)) < np.ptp(np.diff(result.curves[SECOND].values))
