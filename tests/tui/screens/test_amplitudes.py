"""Readings by hand get the checks of automatic ones, and a magnitude says whose it is."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.magnitude.local import station_magnitudes
from pickdeck.engine.model import Amplitude, Event, Magnitude, Pick
from pickdeck.engine.review import amplitude_edits, edits
from pickdeck.engine.review.target import Refusal, Target
from pickdeck.engine.settings import Settings
from pickdeck.engine.waveforms.recording import Trace
from support.console import bare_console
from support.networks import settings_for

EVENT = Event(0.0, picks=(Pick("ALFA", "P", 20.0), Pick("ALFA", "S", 25.0)))
PARAMETERS = Settings().at().magnitude


def trace(period=0.25, noise=1.0, **faults):
    """A tone: of 10 nm after P, and of 100 nm from 26 to 28 s."""
    time = np.arange(0, 60, 0.01)
    size = np.select([time < 20, np.abs(time - 27) < 1], [noise, 100], 10)
    return Trace("XX", "ALFA", "", "HHZ", 0.0, 100.0, size * np.sin(2 * np.pi * time / period), **faults)


def by_hand(trace, span, event=EVENT):
    reading = amplitude_edits.read_swing(event, trace, span, None, PARAMETERS)
    change = amplitude_edits.put_amplitude(event, reading, trace, None, PARAMETERS)
    return change.event.amplitudes[-1].weight, change.warning


@pytest.mark.parametrize(
    ("trace", "span", "words"),
    [
        (trace(clipped=((27, 27.1),)), (26, 28), "HHZ is clipped"),
        (trace(clipped=((27, 27.1),)), (40, 45), "HHZ is clipped"),
        (trace(gaps=((27, 27.1),)), (26, 28), "has a gap"),
        (trace(period=7), (30, 55), "period over 5 s"),
        (trace(), (59.2, 60), "edge of the data"),
        (trace(), (70, 80), "outside the data"),
    ],
)
def test_an_amplitude_that_cannot_be_right_is_refused(trace, span, words):
    with pytest.raises(Refusal, match=words):
        by_hand(trace, span)


@pytest.mark.parametrize(
    ("trace", "span", "weight", "words"),
    [
        (trace(), (25, 30), 0, "^$"),
        (trace(clipped=((50, 51),)), (25, 30), 0, "^$"),
        (trace(), (21, 24), 0, "a larger swing, of 100 nm"),
        (trace(), (5, 10), 4, "before P"),
        (trace(noise=80), (25, 30), 4, "under 1.5 times the noise"),
        (trace(gaps=((30, 31),)), (25, 29), 4, "has a gap"),
    ],
)
def test_a_doubtful_amplitude_says_why(trace, span, weight, words):
    given, warning = by_hand(trace, span)
    assert (given, bool(re.search(words, warning))) == (weight, True)


@pytest.mark.parametrize(
    ("faults", "time", "weight", "words"),
    [
        ({}, 20.5, 0, "^$"),
        ({}, 0.2, 4, "edge of the data"),
        ({"gaps": ((18, 20.2),)}, 20.5, 4, "edge of a gap"),
        ({"clipped": ((20.1, 21),)}, 20.5, 0, "HHZ is clipped there"),
        ({"clipped": ((20.6, 21),)}, 20.5, 0, "^$"),
    ],
)
def test_a_pick_by_hand_is_checked(faults, time, weight, words):
    change = edits.place_pick(EVENT, trace(**faults), "P", time)
    assert (change.event.pick("ALFA", "P").weight, bool(re.search(words, change.warning))) == (weight, True)


def test_no_pick_is_placed_or_nudged_into_a_gap():
    holed = trace(gaps=((20.005, 21),))
    with pytest.raises(Refusal, match="no data"):
        edits.place_pick(EVENT, holed, "P", 20.5)
    with pytest.raises(Refusal, match="no data"):
        edits.nudge(EVENT, Target("ALFA", "P"), 0.01, holed)


def test_a_station_with_only_an_amplitude_can_be_rejected():
    event = Event(0.0, amplitudes=(Amplitude("ALFA", "IAML", 26.0, 100.0, weight=1),))
    rejected = edits.toggle_station(event, "ALFA", [event, event]).event
    assert rejected.amplitudes[0].weight == 4
    assert edits.toggle_station(rejected, "ALFA", [event, event, rejected]).event == event


def test_rejecting_a_station_takes_its_amplitude_out_of_ml_and_back(network, tmp_path):
    def amplitude():
        return next(found for found in operator.event.amplitudes if found.station == "ALFA")

    with bare_console(settings_for(network, tmp_path)) as operator:
        before = operator.event.magnitude
        operator.press("B A b")
        others = [ml for it, ml in station_magnitudes(operator.event, operator.loaded.model).items() if not it.weight]
        assert (len(others), operator.event.magnitude.value) == (4, round(np.mean(others), 2))
        assert any(line.startswith(" ALFA HZ  IAML4") for line in operator.written())
        operator.press("B l")
        assert (amplitude().weight, operator.event.magnitude) == (0, before)
        operator.press("enter W x")
        assert (amplitude().weight, operator.event.pick("ALFA", "P").used) == (4, True)
        operator.press("B B")
        assert amplitude().weight == 4


def test_an_outlier_by_hand_has_weight_4_until_the_operator_insists(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("enter W")
        operator.put_cursor(operator.event.pick("ALFA", "S").time + 25)
        operator.press("a")
        assert "but it has weight 4" in operator.notice
        before = operator.event.magnitude.value
        operator.press("x")
        assert operator.event.magnitude.value < before - 0.15


def test_the_catalogues_magnitude_is_called_so(network, tmp_path):
    event = replace(next(read_events(network / "synthetic.nor")), magnitudes=(Magnitude(3.3),))
    (tmp_path / "in.nor").write_bytes(format_event(event))
    with bare_console(settings_for(network, tmp_path / "out", input=tmp_path / "in.nor", minphase_amp=5)) as operator:
        assert "km  ML 2.1" in operator.text
        operator.press("B Q right")
        assert ("catalogue's ML 3.3" in operator.text, operator.text.count("3.3 ")) == (True, 1)
        assert "ML none: too few amplitudes" in operator.text
        operator.press("escape escape")
        assert " 3.3c" in operator.text


def test_an_amplitude_can_be_asked_for_before_its_trace_is_simulated(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        automatic = next(found for found in operator.event.amplitudes if found.station == "ALFA")
        operator.press("enter w W M", burst=True)
        assert (operator.event.amplitudes[-1].value, operator.event.amplitudes[-1].automatic) == (
            automatic.value,
            False,
        )


def test_a_channel_without_a_response_is_reached_and_says_so(network, tmp_path):
    rows = (network / "responses.txt").read_text().splitlines(keepends=True)
    (tmp_path / "pz.txt").write_text("".join(row for row in rows if not row.startswith("ALFA : HH : N")))
    with bare_console(settings_for(network, tmp_path / "out", responses=tmp_path / "pz.txt")) as operator:
        operator.press("enter W c M")
        assert re.match("no amplitude on HHN: .*response", operator.notice)
        operator.press("c M")
        assert operator.event.amplitudes[-1].channel == "HHE"


def test_a_rejected_amplitude_leaves_the_one_in_use_until_the_operator_insists():
    def weights():
        return [(found.automatic, found.weight) for found in event.amplitudes]

    event = replace(EVENT, amplitudes=(Amplitude("ALFA", "IAML", 26.0, 100.0, channel="HHZ", automatic=True),))
    for span in (5, 10), (10, 15):
        reading = amplitude_edits.read_swing(event, trace(), span, None, PARAMETERS)
        change = amplitude_edits.put_amplitude(event, reading, trace(), None, PARAMETERS)
        event = change.event
        assert (weights(), "100 nm stays in use" in change.warning) == ([(True, 0), (False, 4)], True)
    change = amplitude_edits.weigh_amplitude(event, "ALFA", reading.time)
    event = change.event
    assert (weights(), "100 nm gets weight 4" in change.label) == ([(True, 4), (False, 0)], True)
