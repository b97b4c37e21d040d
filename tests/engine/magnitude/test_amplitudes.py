from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine.formats.responses import Responses
from pickdeck.engine.magnitude.amplitudes import measure
from pickdeck.engine.magnitude.wood_anderson import simulate
from pickdeck.engine.model.errors import PickdeckError
from pickdeck.engine.waveforms.recording import Trace
from support.signals import START

SECONDS = np.arange(6000) / 100


def trace(samples, rate=100.0):
    return Trace("XX", "AAA", "00", "HHZ", START, rate, samples)


def burst(hertz, size, seconds=SECONDS):
    return size * np.sin(2 * np.pi * hertz * seconds) * np.exp(-(((seconds - 30) / 6) ** 2))


@pytest.fixture
def responses(tmp_path):
    """Flat to velocity: 1 count for 1 nm/s."""
    (tmp_path / "SAC_PZs_XX_AAA_HHZ").write_text("ZEROS 1\nPOLES 0\nCONSTANT 1e9\n")
    return Responses(tmp_path)


@pytest.mark.parametrize("hertz", [0.5, 1.25, 4, 12, 30])
def test_ground_motion_comes_out_at_the_wood_andersons_gain(responses, hertz):
    counts = burst(hertz, 1000 * 2 * np.pi * hertz) + 5e5 + 300 * SECONDS
    reading = measure(simulate(trace(counts), responses), START, START + 60)
    ratio = hertz / 1.25
    assert reading.value == pytest.approx(
        1000 * ratio**2 / np.hypot(1 - ratio**2, 2 * 0.8 * ratio), rel=0.02 if hertz < 20 else 0.1
    )
    assert reading.period == pytest.approx(1 / hertz, rel=0.02, abs=0.006)
    assert (reading.phase, reading.channel, reading.location) == ("IAML", "HHZ", "00")


def test_why_there_is_no_simulation(responses):
    quiet = trace(burst(2, 1))
    for given, source, reason in [
        (quiet, None, "no responses are set"),
        (replace(quiet, channel="HHN"), responses, "no response in"),
        (replace(quiet, rate=1.0), responses, "too few"),
    ]:
        with pytest.raises(PickdeckError, match=reason):
            simulate(given, source)


def test_it_is_half_the_swing_wherever_the_zero_line_is():
    reading = measure(trace(burst(2, 50) + 400), START + 20, START + 40)
    assert (reading.value, reading.period, reading.time) == pytest.approx((50, 0.5, START + 29.87), abs=0.06)


def test_only_the_window_counts_whichever_way_it_was_drawn():
    assert measure(trace(burst(2, 50)), START + 24, START).value == pytest.approx(50 / np.e, rel=0.12)


def test_a_swing_runs_through_ripples():
    reading = measure(trace(burst(0.5, 100) + burst(20, 4)), START, START + 60)
    assert (reading.value, reading.period) == pytest.approx((103, 2), rel=0.06)


def test_a_small_event_on_a_slow_swell_is_not_read_as_the_swell():
    reading = measure(trace(burst(8, 20) + 30 * np.sin(SECONDS)), START + 25, START + 35)
    assert (reading.value, reading.period) == pytest.approx((20, 0.125), rel=0.08)


@pytest.mark.parametrize(("field", "reason"), [("clipped", "is clipped"), ("gaps", "has a gap")])
def test_a_fault_counts_only_inside_the_window(field, reason):
    faulty = replace(trace(burst(2, 50)), **{field: ((START + 30, START + 31),)})
    assert measure(faulty, START + 32, START + 40).value > 0
    with pytest.raises(PickdeckError, match=reason):
        measure(faulty, START + 25, START + 35)


@pytest.mark.parametrize(("start", "end", "reason"), [(70, 80, "outside the data"), (30, 30.05, "no peak and trough")])
def test_windows_with_nothing_to_read(start, end, reason):
    with pytest.raises(PickdeckError, match=reason):
        measure(trace(burst(2, 50)), START + start, START + end)
