"""The default picker at one station, on synthetic records."""

from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine import load_settings
from pickdeck.engine.model import TOLERANCE
from pickdeck.engine.model.guide import Guide
from pickdeck.engine.pickers.consensus.confidence import stated_confidence
from pickdeck.engine.review.repick import attempt_both
from pickdeck.engine.waveforms.recording import Recording
from support.signals import START, recording

SETTINGS = load_settings()
ROUGH = Guide(START + 20.4, basis="pick", catalogue_p=START + 20.4)


def attempts(record, guide=ROUGH):
    return attempt_both(record, guide, SETTINGS)


def times(record, guide=ROUGH):
    return [it.pick and it.pick.time - START for it in attempts(record, guide).values()]


def near(p, s):
    return [time and pytest.approx(time, abs=TOLERANCE[wave]) for wave, time in zip("PS", (p, s), strict=True)]


def changed(record, change):
    return Recording(record.station, tuple(map(change, record.traces)))


def summed(first, second):
    pairs = zip(first.traces, second.traces, strict=True)
    return Recording(first.station, tuple(replace(a, samples=a.samples + b.samples) for a, b in pairs))


@pytest.mark.parametrize(
    ("rate", "frequency"), [(10, 1.5), (20, 3), (40, 5), (62.5, 7), (100, 7), (250, 20), (1000, 60)]
)
def test_any_sampling_rate(rate, frequency):
    assert times(recording(rate=rate, frequency=frequency)) == near(20, 25)


@pytest.mark.parametrize("is_predicted", [False, True])
@pytest.mark.parametrize(("lag", "rate", "frequency"), [(0.3, 500, 50), (1, 200, 15), (12, 100, 5), (60, 50, 3)])
def test_any_s_minus_p(lag, rate, frequency, is_predicted):
    record = recording(s=20 + lag, rate=rate, frequency=frequency, length=50 + 2 * lag)
    guide = Guide(START + 19.7, START + 19.7 + 1.1 * lag) if is_predicted else ROUGH
    assert times(record, guide) == near(20, 20 + lag)


@pytest.mark.parametrize("components", ["Z", "ZN", "Z12", "NE"])
def test_any_components(components):
    assert times(recording(components=components)) == near(20, 25)


@pytest.mark.parametrize("seed", range(2, 7))
def test_on_horizontals_alone_the_stronger_s_is_not_taken_for_p(seed):
    assert times(recording(components="NE", seed=seed)) == near(20, 25)


def test_a_sharp_p_is_timed_to_a_few_samples():
    assert times(recording(p=20.011, rate=1000, frequency=60))[0] == pytest.approx(20.011, abs=0.003)


def test_a_sharp_s_is_not_picked_early():
    assert times(recording(rate=250, frequency=20, snr=100))[1] == pytest.approx(25, abs=0.02)


def test_p_is_named_for_the_vertical_and_s_for_the_clearer_horizontal():
    (z, n, _), quiet = recording().traces, recording(snr=3).traces[2]
    assert [it.pick.channel for it in attempts(Recording("ABC", (z, n, quiet))).values()] == ["HHZ", "HHN"]


@pytest.mark.parametrize("gain", [1e-12, -1, 1e6])
def test_gain_and_offset_do_not_matter(gain):
    record = recording()
    assert times(changed(record, lambda it: replace(it, samples=gain * (it.samples + 500)))) == times(record)


@pytest.mark.parametrize("error", [-3, -1, 1, 3])
def test_a_clear_onset_outweighs_a_rough_pick(error):
    rough = START + 20 + error
    assert times(recording(), Guide(rough, basis="pick", catalogue_p=rough)) == near(20, 25)


def test_a_record_that_starts_just_before_p():
    guide = Guide(START + 2.2, basis="pick", catalogue_p=START + 2.2)
    assert times(recording(p=2, s=5, length=12), guide) == near(2, 5)


def on_noise(guide):
    records = (recording(None, None, components="ZNE" if seed % 2 else "Z", seed=seed) for seed in range(40))
    return [it for record in records for it in attempts(record, guide).values()]


@pytest.mark.parametrize("guide", [ROUGH, Guide(START + 20, START + 25)], ids=lambda guide: guide.basis)
def test_noise_gets_no_pick(guide):
    results = on_noise(guide)
    assert [it.pick for it in results if it.pick] == []
    assert results[0].reason == "no P stands out from the noise"


def test_where_the_network_expects_an_onset_noise_is_seldom_picked_and_never_trusted():
    made = [it for it in on_noise(Guide(START + 20, START + 25, "relocation", p_spread=0.15, s_spread=0.3)) if it.pick]
    assert len(made) <= 2  # Of 80.
    assert all(it.pick.weight >= 2 for it in made)
    assert sum(bool(it.doubts) for it in made) >= 0.8 * len(made)


def test_p_alone_gets_no_s():
    assert times(recording(s=None)) == near(20, None)


def with_gap(record, start, end):
    def cut(trace):
        samples = trace.samples.copy()
        samples[trace.index_at(START + start) : trace.index_at(START + end)] = 0
        return replace(trace, samples=samples, gaps=((START + start, START + end),))

    return changed(record, cut)


def test_the_end_of_a_gap_is_no_onset():
    assert times(with_gap(recording(None, None), 12, 20)) == [None, None]
    assert times(with_gap(recording(), 10, 18)) == near(20, 25)


def test_an_s_expected_long_after_the_data_is_not_looked_for_in_the_p_coda():
    s = attempts(recording(length=200, s=150), Guide(START + 20, START + 470))["S"]
    assert (s.pick, s.tried, s.reason) == (None, False, "the search window lies outside the data")


def test_a_weaker_onset_is_less_sure_and_less_exact():
    strong, weak = (attempts(recording(snr=snr))["P"].pick for snr in (100, 2.5))
    assert strong.confidence > 0.9 > weak.confidence
    assert strong.weight < weak.weight
    assert sum(strong.uncertainty) < sum(weak.uncertainty)


def test_a_clear_p_is_less_sure_where_one_sample_is_as_long_as_the_tolerance():
    slow, fast = (attempts(recording(rate=rate, frequency=2, snr=100))["P"].pick for rate in (10, 100))
    assert slow.confidence < 0.91 < fast.confidence


def test_the_same_probability_counts_for_less_in_a_network_and_for_s_on_a_lone_vertical():
    (full,), (lone,) = (recording(components=components).sensors() for components in ("ZNE", "Z"))
    network = Guide(START + 20, START + 25, "relocation", p_spread=0.3, s_spread=0.5)
    assert stated_confidence(0.88, "S", ROUGH, full) == pytest.approx(stated_confidence(0.88, "P", ROUGH, lone))
    assert stated_confidence(0.88, "S", network, lone) < stated_confidence(0.88, "S", ROUGH, lone) < 0.8
    assert stated_confidence(1.0, "S", ROUGH, lone) < 0.8
    assert stated_confidence(0.88, "P", network, full) < 0.8 < stated_confidence(0.88, "P", ROUGH, full)


def test_of_two_onsets_the_other_is_the_first_alternative():
    record = summed(recording(snr=10, s=None), recording(p=20.8, s=30, snr=100, seed=2))
    result = attempts(record)["P"]
    picks = [result.pick, *result.alternatives]
    assert sorted(pick.time - START for pick in picks[:2]) == pytest.approx([20, 20.8], abs=0.1)
    assert picks[0].confidence > picks[1].confidence
    assert sum(pick.confidence for pick in picks) <= 1.01


def test_the_operators_window_decides():
    record = summed(recording(), recording(p=40, s=45, seed=2))
    assert times(record, replace(ROUGH, within=(START + 39, START + 41)))[0] == pytest.approx(40, abs=0.1)


def test_a_pick_explains_itself():
    result = attempts(recording())["P"]
    assert result.evidence[0].endswith("likely to be within 0.1 s of the onset")
    assert result.evidence[2].endswith("s before the catalogue's pick")
    curve = result.curves[0]
    assert curve.start + np.argmax(curve.values) / curve.rate == pytest.approx(result.pick.time, abs=0.06)
