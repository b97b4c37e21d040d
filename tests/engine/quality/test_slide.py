from dataclasses import replace

import pytest

from pickdeck.engine.quality.slide import Onsets, slid_onsets
from support.signals import START, recording


def slid(record):
    return slid_onsets(record.sensors()[0], START + 20, START + 23, 0.5)


@pytest.mark.parametrize("components", ["ZNE", "Z"])
@pytest.mark.parametrize("late", [-7, -3, 1.5, 3, 12])
def test_both_onsets_are_found_even_where_one_falls_on_the_others_time(late, components):
    onsets = slid(recording(20 + late, 23 + late, components=components))
    assert [it - START for it in onsets] == pytest.approx([20 + late, 23 + late], abs=0.4)


@pytest.mark.parametrize("times", [(20, 23), (20.3, 23.3), (None, None)])
def test_nothing_where_they_are_on_time_or_absent(times):
    assert slid(recording(*times)) == Onsets()


def test_the_end_of_a_gap_is_no_onset():
    record = recording(None, None)
    for trace in record.traces:
        trace.samples[3000:3500] = 0
    traces = tuple(replace(it, gaps=((START + 30, START + 35),)) for it in record.traces)
    assert slid(replace(record, traces=traces)) == Onsets()
