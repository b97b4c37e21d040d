"""Each parameter of quality control, through `pick_wave` and `check_network`."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from pickdeck.engine import Event, Origin, Pick, load_settings
from pickdeck.engine.model import Arrival
from pickdeck.engine.pickers.protocol import beside
from pickdeck.engine.quality.network import check_network
from pickdeck.engine.settings import Scope
from pickdeck.engine.settings.sections.quality import Quality
from support.onsets import Burst, Coverage, P, S, attempt, bursts, window
from support.signals import START

shows = Coverage()
both_waves = pytest.mark.parametrize("wave", "PS")
every_method = pytest.mark.parametrize("method", ["kurtosis", "hos-ar", "s-aic", "consensus"])


def strength(result):
    text = next(line for line in result.evidence if "slope" in line)
    return tuple(map(float, re.search(r"SNR (\S+) and slope (\S+)/s", text).groups()))


def test_every_parameter_has_a_test():
    assert shows.names == set(Quality.model_fields)


@shows("minAICPSNR", "minAICSSNR", "minAICPslope", "minAICSslope")
@every_method
@both_waves
@pytest.mark.parametrize("measure", ["SNR", "slope"])
def test_a_gate_passes_a_clear_onset_until_it_is_raised_past_it(method, wave, measure):
    name = f"minAIC{wave}{measure}"
    passed, failed = (attempt(method, wave, **{name: it}).pick for it in (1.5 if measure == "SNR" else 0.5, 900))
    assert passed.used and (failed.weight, failed.time) == (4, passed.time)
    assert re.fullmatch(rf"{measure} [\d.]+ is under {name} 900", failed.rejection)


@both_waves
def test_an_emergent_onset_has_less_slope_and_a_weak_one_less_snr(wave):
    def measured(**shape):
        # Unsteadied, the AR model overshoots a growing tone, and its error jumps as at a sharp onset.
        return strength(attempt("hos-ar", wave, bursts(replace(P, **shape), replace(S, **shape)), addnoise=0.3))

    assert measured(rise=1.5)[1] < measured()[1] / 1.5
    assert measured(amplitude=5)[0] < measured()[0] / 2


@shows("tsnrz", "tsnrh", "tnoise", "tsafety", "tsignal")
@pytest.mark.parametrize(("wave", "name"), [("P", "tsnrz"), ("S", "tsnrh")])
def test_the_noise_and_signal_windows(wave, name):
    def spans(**singles):
        result = attempt("hos-ar", wave, **{name: (4, 0.5, 2, 1)}, **singles)
        return [time - (result.pick.time - START) for it in ("noise", "signal") for time in window(result, it)]

    assert spans() == approx([-4.5, -0.5, 0, 2], abs=0.002)
    assert spans(tnoise=1, tsafetey=0, tsignal=0.7) == approx([-1, 0, 0, 0.7], abs=0.002)


def test_a_burst_lowers_the_snr_only_from_inside_the_noise_window():
    record = bursts(Burst(12, 30, decay=0.2), P)
    clear, inside, skipped = (
        attempt("hos-ar", "P", record, tnoise=noise, tsafety=safety).pick.snr
        for noise, safety in ((3, 0), (9, 0), (9, 9))
    )
    assert inside < min(clear, skipped) / 2


@shows("tslope")
def test_the_slope_is_fitted_up_to_the_first_maximum_within_tslope():
    lengths = [np.ptp(window(attempt("hos-ar", "S", tsafety=0, tslope=it), "slope")) for it in (0.05, 2, 4)]
    assert lengths[0] == approx(0.05) and 0.1 < lengths[1] == lengths[2] < 1


@shows("minsiglength", "noisefactor", "minpercent")
@every_method
def test_a_short_burst_fails_the_signal_length(method):
    def passes(**values):
        record = bursts(Burst(20, 60, on="Z", decay=0.15), S)
        pick = attempt(method, "P", record, **{"minsiglength": 3, "noisefactor": 3, "minpercent": 50} | values).pick
        assert pick.used or "is above the noise, under minpercent" in pick.rejection
        return pick.used

    assert [passes(), passes(minsiglength=0.5), passes(noisefactor=0.5), passes(minpercent=5)] == [0, 1, 1, 1]


def test_a_lone_vertical_needs_half_the_length_and_no_zfac():
    lone = bursts(Burst(20, 60, decay=0.15), components="Z")
    assert "of the 2 s after" in attempt("hos-ar", "P", lone, minsiglength=4, noisefactor=3).pick.rejection
    assert attempt("hos-ar", "P", lone, zfac=100).pick.used


@shows("zfac")
@every_method
def test_an_onset_that_is_no_stronger_on_the_vertical_is_taken_for_an_s(method):
    lax, strict = (attempt(method, "P", bursts(Burst(20), S), zfac=it).pick for it in (0.5, 1.5))
    assert lax.used and strict.rejection.startswith("probably an S") and strict.rejection.endswith("zfac 1.5")


@shows("nfacP", "nfacS")
@both_waves
def test_the_latest_onset_is_where_the_amplitude_passes_the_noise(wave):
    record = bursts(replace(P, rise=0.5), replace(S, rise=0.5))
    low, high, never = (attempt("hos-ar", wave, record, **{f"nfac{wave}": it}).pick for it in (1, 20, 900))
    assert low.uncertainty[1] + 0.05 < high.uncertainty[1]
    assert never.weight == 4 and f"stays under nfac{wave} 900" in never.rejection


@pytest.mark.parametrize("hertz", [4, 10])
def test_the_earliest_onset_is_half_a_period_before(hertz):
    pick = attempt("kurtosis", "P", bursts(replace(P, hertz=hertz, amplitude=300))).pick
    assert pick.uncertainty[0] == approx(0.5 / hertz, rel=0.15)


@shows("timeerrorsP", "timeerrorsS")
@pytest.mark.parametrize("method", ["kurtosis", "hos-ar", "s-aic"])
@both_waves
def test_timeerrors_give_the_weight(method, wave):
    span = sum(attempt(method, wave).pick.uncertainty)
    limits = [[span * 1.5 * 2.0 ** (step - weight) for step in range(4)] for weight in range(5)]
    picks = [attempt(method, wave, **{f"timeerrors{wave}": it}).pick for it in limits]
    assert [pick.weight for pick in picks] == [0, 1, 2, 3, 4]
    assert f"s is over timeerrors{wave}" in picks[-1].rejection


@shows("timeerror_measure")
def test_pylots_measure_is_smaller_than_the_span():
    early, late = attempt("hos-ar", "P").pick.uncertainty
    limits = [factor * (early + 2 * late) / 3 for factor in (0.95, 1.05, 1.1, 100)]
    weights = [attempt("hos-ar", "P", timeerrorsP=limits, timeerror_measure=it).pick.weight for it in ("pylot", "span")]
    assert weights == [1, 3]


@every_method
@pytest.mark.parametrize(("amplitude", "polarity"), [(40, "C"), (-40, "D")])
def test_first_motion_is_read_by_default(method, amplitude, polarity):
    assert attempt(method, "P", bursts(replace(P, amplitude=amplitude), S)).pick.polarity == polarity


@shows("minfmweight", "minFMSNR", "fmpickwin")
def test_first_motion_needs_weight_snr_and_an_extremum():
    def polarity(**values):
        return attempt("kurtosis", "P", **values).pick.polarity

    weight_two = {"SNR2W_P": (1, 2, 800, 900)}
    assert (polarity(**weight_two), polarity(**weight_two, minfmweight=2)) == ("", "C")
    assert (polarity(minFMSNR=10), polarity(minFMSNR=900)) == ("C", "")
    assert (polarity(fmpickwin=0.15), polarity(fmpickwin=0.02)) == ("C", "")


def test_no_first_motion_where_the_raw_trace_disagrees():
    record = bursts(P, Burst(20, -60, 45, "Z", decay=0.1), rate=200)
    assert attempt("kurtosis", "P", record, bpz2=(2, 12), fmpickwin=0.3).pick.polarity == ""


@pytest.mark.parametrize(
    ("value", "limit", "text"), [(1.23, 1.5, "1.2"), (1.49, 1.5, "1.49"), (0.3201, 0.32, "0.3201")]
)
def test_a_reason_never_shows_a_value_equal_to_its_limit(value, limit, text):
    assert beside(value, limit) == text


def network(errors, located=True, s_errors=None, automatic=True):
    """Stations 2 s of travel apart, whose P picks are off by `errors`."""
    picks = []
    for number, error in enumerate(errors):
        travel, code = 2.0 * (number + 1), f"S{number}"
        arrival = Arrival(residual=error if located else None)
        picks.append(Pick(code, "P", START + travel + error, automatic=automatic, arrival=arrival))
        if s_errors:
            picks.append(Pick(code, "S", START + 1.75 * travel + s_errors[number], automatic=automatic))
    return Event(START, Origin(START, 0, 0) if located else None, tuple(picks))


def rejections(event, settings=None, **values):
    checked = check_network(event, settings or load_settings(overrides=values))
    return {pick.station + pick.phase: pick.rejection for pick in checked.picks if not pick.used}


ONE_OFF = [0.02, -0.03, 0.01, 1.5, -0.02, 0.04, 0.0, -0.01]


@shows("jackfactor")
def test_the_jackknife_limit_is_on_the_pseudo_values():
    times, count = np.array(ONE_OFF), len(ONE_OFF)
    pseudo = np.array([count * times.var() - (count - 1) * np.delete(times, at).var() for at in range(count)])
    ratio = pseudo[3] / pseudo.mean()
    assert list(rejections(network(ONE_OFF), jackfactor=ratio - 0.01)) == ["S3P"]
    assert rejections(network(ONE_OFF), jackfactor=ratio + 0.01) == {}


def test_a_small_residual_is_spared_however_it_stands_out():
    small = network([error / 5 for error in ONE_OFF])
    assert rejections(small, jackfactor=2, mdttolerance=0.1) == {}
    assert list(rejections(small, jackfactor=2, timeerrorsP=(0.02, 0.04, 0.08, 0.16))) == ["S3P"]


@shows("mdttolerance")
def test_the_median_test_uses_residuals_where_there_is_an_origin():
    assert rejections(network(ONE_OFF), mdttolerance=2) == {}
    assert rejections(network(ONE_OFF), mdttolerance=1) == {
        "S3P": "its residual is 1.5 s from the median, over mdttolerance 1"
    }
    assert list(rejections(network([0] * 8, located=False), mdttolerance=6)) == ["S0P", "S7P"]


@shows("wdttolerance")
def test_an_s_off_the_wadati_line_is_rejected():
    event = network([0] * 5, s_errors=[0, 0, 1.3, 0, 0])
    assert rejections(event, wdttolerance=1.5) == {}
    assert rejections(event, wdttolerance=1) == {
        "S2S": "S−P is 1.3 s off the Wadati line (Vp/Vs 1.75), over wdttolerance 1"
    }


def test_network_tests_follow_each_stations_method_and_spare_manual_picks():
    event, default = network(ONE_OFF), load_settings()
    assert (
        rejections(event, default) == rejections(event, default.with_values("test", Scope("S1"), method="hos-ar")) == {}
    )
    assert list(rejections(event, default.with_values("test", Scope("S3"), method="hos-ar"))) == ["S3P"]
    assert rejections(network(ONE_OFF, automatic=False), method="hos-ar") == {}
    assert rejections(network([0, 30]), method="hos-ar") == {}
