from dataclasses import replace

import pytest

from pickdeck.engine.quality.repeats import repeat_delay
from support.signals import START, recording


def stations(delay, snr=3.0, second_snr=3.0, at=range(8), seed=0):
    for number in range(8):
        p, s = 20 + 0.4 * number, 22 + 0.7 * number
        first = recording(p, s, snr, seed=seed * 100 + number)
        later = (p + delay, s + delay) if delay and number in at else (None, None)
        second = recording(*later, second_snr, seed=seed * 100 + 50 + number)
        pairs = zip(first.traces, second.traces, strict=True)
        traces = tuple(replace(one, samples=one.samples + other.samples) for one, other in pairs)
        yield replace(first, traces=traces).sensors()[0], START + p, START + s


@pytest.mark.parametrize("delay", [-11, 9, 14])
def test_a_faint_repeat_shows_in_the_stack(delay):
    assert repeat_delay(stations(delay)) == pytest.approx(delay, abs=0.8)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("snr", [1, 3, 100])
def test_one_earthquake_is_not_two(snr, seed):
    assert repeat_delay(stations(None, snr, seed=seed)) is None


def test_a_knock_at_one_station_is_none():
    assert repeat_delay(stations(9, second_snr=1000, at=[2])) is None


def test_a_much_smaller_one_is_not_worth_a_look():
    assert repeat_delay(stations(-11, 100, 5)) is None


def test_no_stations():
    assert repeat_delay([]) is None
