from dataclasses import replace

import pytest

from pickdeck.engine.quality.second_event import other_onset
from support.signals import START, recording

P, S = START + 20, START + 23


def trace_with(other=None, snr=30):
    first, second = (recording(*it, components="Z").traces[0] for it in ((20, 23), (other, None, snr)))
    return replace(first, samples=first.samples + second.samples)


@pytest.mark.parametrize("delay", [-8, 11])
def test_another_onset_is_found_with_its_delay(delay):
    assert other_onset(trace_with(20 + delay), P, S) == pytest.approx(delay, abs=0.8)


def test_the_events_own_s_is_not_one():
    assert other_onset(trace_with(), P, S) is None
    assert other_onset(trace_with(), P, None) is None


def test_a_much_smaller_event_is_not_worth_a_look():
    assert other_onset(trace_with(12, snr=5), P, S) is None


def test_the_end_of_a_gap_is_not_one():
    assert other_onset(replace(trace_with(12), gaps=((START + 9, START + 12),)), P, S) is None


def test_it_looks_for_as_long_as_the_event_takes_to_cross_the_network():
    assert other_onset(trace_with(44), P, S) is None
    assert other_onset(trace_with(44), P, S, lasting=50) == pytest.approx(24, abs=0.8)
