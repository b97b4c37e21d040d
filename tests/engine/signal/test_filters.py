import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickdeck.engine import PickdeckError
from pickdeck.engine.model import limits
from pickdeck.engine.signal.filter_parser import FilterError, parse_filter
from pickdeck.engine.signal.filter_steps import STEPS
from pickdeck.engine.signal.filters import bandpass, fit_band, lowered_note

RATE = 100.0
SECONDS = np.arange(2000) / RATE
NOISE = np.random.default_rng(0).normal(3, 1, len(SECONDS))


def run(text, samples=NOISE):
    return parse_filter(text).apply(samples, RATE)


def gain(text, hertz):
    return np.sqrt(2) * run(text, np.sin(2 * np.pi * hertz * SECONDS))[1000:].std()


def running_mean(values, length):
    mean, means = 0.0, []
    for count, value in enumerate(values, 1):
        mean += (value - mean) / min(count, length)
        means.append(mean)
    return np.array(means)


@pytest.mark.parametrize(
    ("text", "passed", "corners", "stopped"),
    [
        ("BW(4,4,10)", [6], [4, 10], [1, 30]),
        ("bw_bp( 4, 4, 10 )", [6], [4, 10], [1, 30]),
        ("BW(4,-0.04,-0.1)", [6], [4, 10], [1, 30]),
        ("BW_BS(4,4,10)", [1, 30], [4, 10], [6]),
        ("BW_HP(4,4)", [30], [4], [1]),
        ("BW_LP(4,10)", [1], [10], [30]),
        ("BW_HLP(4,2,20)", [6], [2, 20], [0.5, 40]),
    ],
)
def test_butterworth_filters(text, passed, corners, stopped):
    for hertz, expected in ((passed, 1), (corners, 0.707), (stopped, 0)):
        assert [gain(text, it) for it in hertz] == pytest.approx([expected] * len(hertz), abs=0.02)


def test_an_offset_does_not_ring():
    assert run("BW(4,1,10)", np.full(100, 5e6)) == pytest.approx(0)
    assert run("BW_LP(4,10)", np.full(100, 5e6)) == pytest.approx(5e6)


def test_the_other_filters():
    short = running_mean(np.abs(NOISE), 20)
    assert run("RMHP(1)") == pytest.approx(NOISE - running_mean(NOISE, 100))
    assert run("STALTA(0.2,3)") == pytest.approx(short / running_mean(short, 300))
    assert run("ITAPER(2)", np.ones(400))[[0, 50, 100, 200, 399]] == pytest.approx([0, 0.1464, 0.5, 1, 1], abs=1e-4)
    assert run("AVG(0.1)")[50] == pytest.approx(NOISE[41:51].mean())
    assert run("DIFF", 3 * SECONDS)[1:] == pytest.approx(3)
    assert run("INT()", SECONDS) == pytest.approx(SECONDS**2 / 2)


@pytest.mark.parametrize(
    ("name", "statistic"), [("MIN", np.min), ("MAX", np.max), ("MEDIAN", np.median), ("SUM", np.sum)]
)
@pytest.mark.parametrize("length", [1, 2, 7, 50])
def test_statistics_of_the_preceding_samples(name, statistic, length):
    expected = statistic(np.lib.stride_tricks.sliding_window_view(NOISE, length), axis=1)
    assert run(f"{name}({length / RATE})")[length - 1 :] == pytest.approx(expected)


def test_a_window_longer_than_the_data():
    assert run("MAX(14400)") == pytest.approx(np.maximum.accumulate(NOISE))


def test_filters_that_seiscomp_defines_by_others():
    assert run("self-RM(1)") == pytest.approx(run("RMHP(1)"))
    assert run("ITAPER(2,3)") == pytest.approx(run("self-3>>ITAPER(2)>>self+3"))
    assert run("STALTA2(0.2,3,1e9,0)") == pytest.approx(run("STALTA(0.2,3)"))
    assert run("WA") == pytest.approx(run("WA(1,2080,0.8,0.7)"))


def test_int_with_a_weight_of_one_is_simpsons_rule():
    assert run("INT(1)", SECONDS**3)[::2] == pytest.approx(SECONDS[::2] ** 4 / 4, abs=1e-5)


def test_stalta2_holds_the_long_average_while_triggered():
    level = np.repeat([1.0, 10, 1], [1000, 2000, 1000])
    assert run("STALTA(0.1,2)", level)[2999] == pytest.approx(1, abs=0.01)
    assert run("STALTA2(0.1,20,3,1.5)", level)[[999, 2999, 3999]] == pytest.approx([1, 10, 1], rel=0.02)


def test_duration_and_cutoff():
    assert run("DURATION(3,2)*SR", [0, 2.5, 4, 2.5, 5, 1, 2.5]) == pytest.approx([0, 0, 1, 2, 3, 0, 0])
    assert run("CUTOFF(5)", [1, 3, 13, 12]) == pytest.approx([1, 3, 8, 12])


def test_the_envelope_of_a_wave_at_the_centre_of_its_band():
    assert run("BPENV(5)", 7 * np.sin(2 * np.pi * 5 * SECONDS))[500:] == pytest.approx(7, rel=0.01)
    assert run("BPENV(5)", np.sin(126 * SECONDS))[500:].max() < 0.01


def test_noise_has_its_distribution_and_repeats():
    normal, uniform = run("RND(5,2)"), run("RUD(-1,3)")
    assert (normal.mean(), normal.std(), uniform.min(), uniform.max()) == pytest.approx((5, 2, -1, 3), abs=0.1)
    assert (normal == run("RND(5,2)")).all()


@pytest.mark.parametrize("kind", [0, 1, 2])
@pytest.mark.parametrize(
    ("name", "hertz", "magnification"),
    [("WA", 1.25, 2080 / 1.4), ("SM5", 0.2, 0.707), ("WWSSN_SP", 1, 1), ("WWSSN_LP", 0.04, 1)],
)
def test_a_seismometer_magnifies_displacement_whatever_it_is_fed(name, hertz, magnification, kind):
    turn = 2 * np.pi * hertz
    ground = turn**kind * np.sin(turn * np.arange(60_000) / RATE)
    assert run(f"{name}({kind})", ground)[-5000:].max() == pytest.approx(magnification, rel=0.005)


def test_wa_agrees_with_obspy():
    from obspy.signal.invsim import simulate_seismometer

    velocity = np.sin(2 * np.pi * 2 * SECONDS) * np.exp(-((SECONDS - 10) ** 2))
    instrument = {"poles": [-6.283 + 4.712j, -6.283 - 4.712j], "zeros": [0j], "gain": 1, "sensitivity": 2800}
    expected = simulate_seismometer(velocity, RATE, paz_simulate=instrument)
    assert run("WA(1,2800,0.8,0.8)", velocity) == pytest.approx(expected, abs=0.01 * expected.max())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", 3),
        ("self", 3),
        ("1+2*self", 7),
        ("(1+2)*self", 9),
        ("2*self^2", 18),
        ("2^self^2", 64),
        ("2^-1^2", 0.25),
        ("self*2 ;", 6),
        ("self*SR*DT()+SR", 103),
        ("-self^2", -9),
        ("self^-1", 1 / 3),
        ("10-self-2", 5),
        ("12/self/2", 2),
        ("self+1>>self*2", 8),
        ("self+1->self*2->self-1", 7),
        ("self*(self+1>>self^2)", 48),
        ("|1-self|*|-2|", 4),
        ("||1-self|-5|", 3),
        ("1.5e1+.5", 15.5),
        ("1/(self-3)", 0),
        ("(-self)^0.5", 0),
        ("+".join(["self"] * 1500), 4500),
    ],
    ids=lambda value: str(value)[:20],
)
def test_operators_bind_as_in_arithmetic_and_chains_loosest(text, expected):
    assert run(text, np.full(4, 3)) == pytest.approx([expected] * 4)


@pytest.mark.parametrize("name", STEPS)
def test_every_filter_is_causal(name):
    values = iter([3, 2, 8] if "order" in STEPS[name].arguments else [1, 2, 1.05, 0.9])
    text = f"{name}({','.join(str(next(values)) for _ in STEPS[name].arguments)})"
    assert run(text, NOISE[:700]) == pytest.approx(run(text)[:700])


@pytest.mark.parametrize(
    ("text", "character", "cause"),
    [
        ("RMHP(1)>>BW(3,3,8", 18, "expected a comma or )"),
        ("RMHP(1)>>ITAPPER(2)", 10, "did you mean ITAPER?"),
        ("RMHP(1)>BW(3,3,8)", 8, "expected >>"),
        ("RMHP(1)>>", 10, "expected a filter"),
        ("BW(3,8)", 1, "expected BW(order, frequency, frequency)"),
        ("BW(3,8,3)", 8, "upper corner"),
        ("BW(2.5,3,8)", 4, "whole number"),
        ("BW_HP(3,0)", 9, "frequency"),
        ("AVG(-1)", 5, "time"),
        ("AVG(x)", 5, "expected a number"),
        ("2*1e999", 3, "too large"),
        ("|self", 6, "expected |"),
        ("__import__('os')", 1, "expected a filter"),
        ("(" * 3000, limits.NESTING + 2, "nested deeper"),
        ("-" * 3000, limits.NESTING + 2, "nested deeper"),
        ("2^" * 3000, 6001, "expected a filter"),
        ("self;self", 6, "nothing after ;"),
        ("WA(3)", 4, "1 for velocity"),
        ("ITAPER(1,2,3)", 1, "expected ITAPER(time, [number])"),
        ("BPENV(5,0)", 9, "octaves"),
        ("1+" * 6000, limits.LINE_LENGTH + 1, "limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_points_at_the_character(text, character, cause):
    with pytest.raises(FilterError) as caught:
        parse_filter(text)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert message.startswith(f"at character {character} (") and cause in message


def test_corners_past_nyquist_are_lowered_with_a_note():
    assert gain("BW(4,4,80)", 45) == pytest.approx(0.707, abs=0.02)
    assert "80 Hz" in parse_filter("BW(4,4,80)").notes(RATE)[0]
    assert parse_filter("BW(4,4,80)").notes(200) == ()
    assert fit_band((30, 60), 40) == (9, 18)
    assert "lowered to 2-18 Hz" in lowered_note((2, 30), 40) and not lowered_note((2, 30), 100)


def test_corners_that_only_the_rate_can_put_out_of_order():
    with pytest.raises(PickdeckError, match="do not rise"):
        run("BW(4,-0.2,10)")


def test_bandpass_leaves_nothing_before_an_onset():
    assert not bandpass(np.r_[np.zeros(300), NOISE], RATE, (2, 20))[:300].any()


NUMBERS = st.sampled_from(["0", "1", "3", "20", "-0.1", "-3", "1e-6", "1e300", "14400", ".5", "49.9999999", "50"])
CALLS = st.builds(lambda name, n: f"{name}({','.join(n)})", st.sampled_from(list(STEPS)), st.lists(NUMBERS, max_size=4))
OPERATORS = st.sampled_from([">>", "->", *"+-*/^"])
GRAMMATICAL = st.recursive(
    NUMBERS | CALLS, lambda inner: st.tuples(inner, OPERATORS, inner).map("".join) | inner.map("|{}|".format)
)
SOUP = st.lists(NUMBERS | CALLS | OPERATORS | st.sampled_from("(),|") | st.text(max_size=2)).map("".join)


@settings(derandomize=True, deadline=None, max_examples=500, database=None)
@given(GRAMMATICAL | SOUP, st.sampled_from([0, 1, 300]))
def test_any_string_filters_or_is_refused(text, count):
    try:
        result = run(text, NOISE[:count])
    except PickdeckError as error:
        assert "\n" not in str(error)
    else:
        assert len(result) == count and np.isfinite(result).all()
