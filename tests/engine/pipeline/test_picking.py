from dataclasses import replace

import pytest
from pytest import approx

from pickdeck.engine.pickers import kurtosis
from pickdeck.engine.waveforms.recording import Recording
from support.onsets import QUAKE, Burst, P, S, attempt, bursts, guide, onset
from support.signals import START

PUBLISHED = ["kurtosis", "hos-ar", "s-aic", "s-aic-v"]
published = pytest.mark.parametrize("method", PUBLISHED)
both_waves = pytest.mark.parametrize("wave", "PS")


@published
@pytest.mark.parametrize("rate", [20, 100, 1000])
def test_both_waves_at_any_rate(method, rate):
    record = bursts(replace(P, hertz=5), replace(S, amplitude=150, on="ZNE"), rate=rate)
    assert [onset(method, wave, record) for wave in "PS"] == approx([20, 26], abs=0.2)


@published
def test_a_band_past_nyquist_is_noted(method):
    assert "lowered" in attempt(method, "S", bursts(P, S, rate=10)).notes[0]


@pytest.mark.parametrize("p_method", PUBLISHED[:2])
@pytest.mark.parametrize("s_method", PUBLISHED[:3])
def test_any_p_picker_pairs_with_any_s_picker(p_method, s_method):
    assert attempt(p_method, "P", s_method=s_method).pick == attempt(p_method, "P").pick
    assert attempt(p_method, "S", s_method=s_method).pick == attempt(s_method, "S").pick


@published
def test_noise_gets_no_pick_in_use(method):
    picks = [attempt(method, wave, bursts(seed=seed)).pick for wave in "PS" for seed in range(5)]
    assert not any(pick and pick.used for pick in picks)


@published
@both_waves
def test_the_operators_window_replaces_the_pickers(method, wave):
    record = bursts(P, S, Burst(40, 15, 5))
    assert onset(method, wave, record, guide(within=(39.3, 40.7)), p=None) == approx(40, abs=0.15)


@published
@both_waves
@pytest.mark.parametrize("start", [8, 9, 10, 11, 23])
def test_the_operator_gets_a_pick_even_where_there_is_no_onset(method, wave, start):
    result = attempt(method, wave, guided=guide(within=(start, start + 1.5)), p=None)
    assert start <= result.pick.time - START <= start + 1.5 and result.pick.used


@published
def test_time_shift_moves_the_pick_and_leaves_its_checks(method):
    plain, shifted = (attempt(method, "P", time_shift=it).pick for it in (0, -0.3))
    assert shifted.time == approx(plain.time - 0.3, abs=1e-3)
    assert replace(shifted, time=plain.time) == plain


def test_what_would_reject_the_operators_pick_is_a_doubt():
    result = attempt("hos-ar", "P", guided=guide(within=(19, 21)), minAICPSNR=900)
    assert (result.pick.weight, result.pick.rejection) == (3, "")
    assert result.doubts[0].endswith("is under minAICPSNR 900")


@published
@both_waves
def test_the_edge_of_a_gap_is_never_picked(method, wave):
    time = 20 if wave == "P" else 26
    record = bursts(Burst(time, decay=99))
    traces = (replace(trace, gaps=((START + time - 2, START + time),)) for trace in record.traces)
    pick = attempt(method, wave, replace(record, traces=tuple(traces))).pick
    assert pick is None or not time - 2.25 <= pick.time - START <= time + 0.5


def test_the_edge_of_the_data_is_never_picked():
    result = attempt("kurtosis", "P", bursts(P, length=20.2))
    assert (result.pick, result.reason) == (None, "the onset falls at the edge of the data")


@published
@both_waves
@pytest.mark.parametrize(
    "record",
    [bursts(noise=0), bursts(length=0.03), bursts(length=19), bursts(P, S, rate=1), bursts(S, components="E")],
    ids=["flat", "three samples", "ends early", "1 Hz", "one horizontal"],
)
@pytest.mark.filterwarnings("error")
def test_odd_recordings_get_a_pick_or_a_reason_and_never_a_failure(method, wave, record):
    result = attempt(method, wave, record, minAICPSNR=1, minAICSSNR=1, zfac=1, minpercent=1)
    assert (result.pick or result.reason) and not any("failed" in note for note in result.notes)


def test_a_station_that_is_not_picked_says_why():
    assert attempt("kurtosis", "P", pick=False).reason == "the settings do not pick P here"
    assert attempt("kurtosis", "P", Recording("ABC", problems=("dead channel",))).reason == "dead channel"


def test_a_pickers_failure_costs_only_that_pick(monkeypatch):
    monkeypatch.setattr(kurtosis, "pick_p", lambda *_: 1 / 0)
    result = attempt("kurtosis", "P", QUAKE)
    assert not result.tried and "ZeroDivisionError" in result.notes[0]
