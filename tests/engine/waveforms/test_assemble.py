import numpy as np
import pytest

from pickdeck.engine.model import limits
from pickdeck.engine.waveforms.assemble import Codes, Piece, assemble
from support.archives import noise
from support.signals import START, recording

SAMPLES = noise(60).astype(float)


def piece(samples, offset=0.0, rate=50.0, channel="HHZ", location=""):
    return Piece(Codes("XX", "AAA", location, channel), START + offset, rate, samples)


def vertical(*pieces):
    """The vertical made of these pieces, beside a sound horizontal that must not suffer."""
    found = assemble("AAA", [*pieces, piece(SAMPLES, channel="HHN")], START, START + 60)
    assert np.array_equal(found.trace("HHN").samples, SAMPLES)
    assert all(problem.startswith("HHZ: ") for problem in found.problems)
    return found.trace("HHZ"), " | ".join(found.problems)


def changed(where, value):
    samples = SAMPLES.copy()
    samples[where] = value
    return samples


def test_pieces_out_of_order_and_repeated_make_one_trace():
    trace, problems = vertical(piece(SAMPLES[1000:], 20), piece(SAMPLES[:1200]), piece(SAMPLES[500:600], 10.002))
    assert np.array_equal(trace.samples, SAMPLES)
    assert (trace.start, trace.gaps, problems) == (START, (), "")


@pytest.mark.parametrize(
    "pieces",
    [
        [piece(SAMPLES[:1000]), piece(SAMPLES[1100:], 22)],
        [piece(SAMPLES), piece(SAMPLES[1000:1100] + 1, 20)],
        *([piece(changed(slice(1000, 1100), value))] for value in (np.nan, np.inf, 1e35, 0)),
    ],
    ids=["gap", "overlap", "nan", "infinity", "fill value", "flat"],
)
def test_a_hole_is_named_and_filled_with_nothing_like_an_onset(pieces):
    trace, problems = vertical(*pieces)
    assert trace.gaps == ((START + 20, START + 22),)
    assert "2.00 s missing or flat, in 1 gap from 12:27:00.0" in problems
    assert 0.5 < trace.samples[1000:1100].std() / SAMPLES.std() < 2
    assert np.array_equal(trace.samples[1100:], SAMPLES[1100:])


def test_padding_at_the_ends_is_cut_off():
    trace, _ = vertical(piece(changed(np.r_[:500, 2500:3000], 0)))
    assert (trace.start, len(trace.samples), trace.gaps) == (START + 10, 2000, ())


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.full(3000, 7), "is dead (flat)"),
        (np.full(3000, np.nan), "holds no numbers"),
        (SAMPLES[:9], "has too few samples"),
    ],
    ids=["dead", "nan", "short"],
)
def test_an_unusable_channel_is_named(samples, reason):
    assert vertical(piece(samples)) == (None, f"HHZ: {reason}")


def test_a_change_of_rate_keeps_the_longer_part():
    trace, problems = vertical(piece(SAMPLES[:2000]), piece(SAMPLES[:1000], 40, rate=100))
    assert (trace.rate, len(trace.samples)) == (50, 2000)
    assert "only the data at 50 Hz" in problems


def test_two_recordings_under_one_code():
    trace, problems = vertical(piece(SAMPLES), piece(noise(50, seed=2)))
    assert np.array_equal(trace.samples, SAMPLES)
    assert "two different recordings" in problems


def test_spikes_are_removed_even_close_together():
    trace, problems = vertical(piece(changed([700, 710, 2000], [1e6, -4e5, 3e4])))
    assert (problems, trace.clipped) == ("HHZ: 3 spikes removed", ())
    assert np.count_nonzero(trace.samples != SAMPLES) == 3
    assert abs(trace.samples).max() <= abs(SAMPLES).max()


@pytest.mark.parametrize(
    ("count", "value", "problem"),
    [
        (2, 1e6, "1 jump that no ground motion makes, from 12:27:00.0"),
        (2, [1e6, -1e6], "1 jump"),
        (5, -40_000, "1 jump"),
        (10, -(2**31), "0.20 s missing or flat"),
        (10, 0, "0.20 s missing or flat"),
        (20, SAMPLES[1000], "0.40 s missing or flat"),
    ],
    ids=["wide spike", "two-sided spike", "brief filler", "filler", "zeros", "held"],
)
def test_a_brief_glitch_becomes_a_gap(count, value, problem):
    trace, problems = vertical(piece(changed(slice(1000, 1000 + count), value)))
    [(start, end)] = trace.gaps
    assert (start, end) == pytest.approx((START + 20, START + 20 + count / 50), abs=0.05)
    assert (problem in problems, trace.clipped) == (True, ())
    assert abs(trace.samples).max() < 1.5 * abs(SAMPLES).max()


@pytest.mark.parametrize("lost", [0, 25], ids=["at once", "across a gap"])
def test_a_change_of_level_is_taken_out(lost):
    trace, _ = vertical(piece(SAMPLES[: 1000 - lost]), piece(SAMPLES[1000:] + 50_000, 20))
    assert len(trace.gaps) == 1
    assert abs(trace.samples[1010:] - SAMPLES[1010:]).max() < 100


def test_a_quiet_low_gain_channel_is_not_flat_but_loses_its_spike():
    samples = (SAMPLES / 700).round()
    samples[1500] = 400
    trace, problems = vertical(piece(samples))
    assert (problems, trace.gaps, abs(trace.samples).max()) == ("HHZ: 1 spike removed", (), 2)


@pytest.mark.parametrize("hertz", [1, 2, 7])
@pytest.mark.parametrize("snr", [300, 1e4, 1e6])
def test_an_onset_that_clips_at_once_is_no_glitch(hertz, snr):
    samples = recording(snr=snr, frequency=hertz).traces[0].samples.clip(-60, 60)
    trace, _ = vertical(piece(samples, rate=100))
    assert (np.array_equal(trace.samples, samples), trace.gaps) == (True, ())
    assert trace.clipped[0][0] == pytest.approx(START + 20, abs=0.1)


@pytest.mark.parametrize("hertz", [2, 7, 30])
def test_a_sharp_strong_onset_is_neither_spike_nor_clip(hertz):
    samples = recording(snr=1e4, frequency=hertz).traces[0].samples
    trace, problems = vertical(piece(samples, rate=100))
    assert (np.array_equal(trace.samples, samples), problems) == (True, "")


@pytest.mark.parametrize("floor", [-20, -np.inf], ids=["both sides", "one side"])
def test_clipping_is_placed_in_time(floor):
    trace, problems = vertical(piece(recording(s=None, snr=100).traces[0].samples.clip(floor, 20), rate=100))
    assert START + 20 <= trace.clipped[0][0] < trace.clipped[-1][1] < START + 25
    assert "clipped from 12:27:00" in problems


@pytest.mark.parametrize(
    "samples", [np.sign(SAMPLES), 1e4 * np.sin(np.arange(3000) * np.pi / 5)], ids=["one bit", "tone"]
)
def test_few_distinct_values_are_not_clipping(samples):
    assert vertical(piece(samples))[0].clipped == ()


def test_logs_and_empty_pieces_are_passed_over():
    assert vertical(piece(np.frombuffer(b"log", "S1")), piece(SAMPLES, rate=0), piece(SAMPLES[:0])) == (None, "")


def test_the_limit_on_samples(monkeypatch):
    monkeypatch.setattr(limits, "WINDOW_SAMPLES", 5000)
    assert "more than the limit" in vertical(piece(noise(60, 100), rate=100))[1]


def test_sensors_come_best_first_and_share_their_samples():
    channels = ["HN1", "HN2", "HNZ", "HDF", "HHE", "HHN"]
    found = assemble(
        "AAA", [*(piece(SAMPLES, channel=code) for code in channels), piece(SAMPLES[50:], 1)], START, START + 60
    )
    assert [[trace.channel for trace in sensor.traces] for sensor in found.sensors()] == [
        ["HHZ", "HHN", "HHE"],
        ["HNZ", "HN1", "HN2"],
        ["HDF"],
    ]
    assert {(trace.start, len(trace.samples)) for trace in found.sensors()[0].traces} == {(START + 1, 2950)}
    assert found.sensors(["H1"]) == found.sensors()[1:2]


def test_a_short_component_does_not_shorten_the_others():
    found = assemble("AAA", [piece(SAMPLES), piece(SAMPLES[:500], channel="HHN")], START, START + 60)
    assert [len(sensor.traces[0].samples) for sensor in found.sensors()] == [3000, 500]
