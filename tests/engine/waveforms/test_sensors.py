"""Which channels form a sensor, which sensor is picked, and which way its components point."""

import random
from dataclasses import replace

import numpy as np
import pytest
from obspy.signal.rotate import rotate2zne

from pickdeck.engine import load_settings, read_events
from pickdeck.engine.formats.orientation import Orientation
from pickdeck.engine.model import Pick
from pickdeck.engine.model.errors import PickdeckError
from pickdeck.engine.model.guide import Guide
from pickdeck.engine.pickers.protocol import PickAttempt
from pickdeck.engine.pipeline.picking import pick_wave
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.quality.first_motion import read_first_motion
from pickdeck.engine.waveforms.orientation import north_and_east, upward
from pickdeck.engine.waveforms.ranking import ranked_by_signal
from pickdeck.engine.waveforms.recording import Recording, Sensor, Trace
from support import DATA, needs_data

RATE, P, S = 100.0, 30.0, 34.0
TIMES = np.arange(6000) / RATE
UP, DOWN, NORTH, EAST = (0, -90), (0, 90), (0, 0), (90, 0)


def wave(time, size):
    after = np.maximum(TIMES - time, 0)
    return size * np.sin(2 * np.pi * 8 * after) * np.exp(-after)


def trace(name, size=0.0, angles=None, **fields):
    """Noise of RMS 1, with a P that starts upwards and an S."""
    location, _, channel = name.rpartition(".")
    samples = np.random.default_rng(list(name.encode())).normal(size=len(TIMES)) + wave(P, size) + wave(S, 3 * size)
    made = Trace("XX", "AAA", location, channel, 0.0, RATE, samples, orientation=angles and Orientation(*angles))
    return replace(made, **fields)


def sensor(prefix, size=0.0, components="ZNE", **fields):
    return [trace(prefix + letter, size, **fields) for letter in components]


def layout(traces):
    """Each sensor as its vertical, a slash and its horizontals."""
    sensors = Recording("AAA", tuple(traces)).sensors()
    return {
        f"{it.vertical.component if it.vertical else ''}/{''.join(h.component for h in it.horizontals)}"
        for it in sensors
    }


def picks(traces, method="consensus", **values):
    settings, guide = load_settings(overrides={"method": method, **values}), Guide(P, S)
    recording = ranked_by_signal(Recording("AAA", tuple(traces)), P, S)
    p = pick_wave(recording, guide, "P", settings).pick
    return p, pick_wave(recording, guide, "S", settings, p).pick


@pytest.mark.parametrize(
    ("components", "expected"),
    [
        ("123ENZ", {"Z/NE", "3/12"}),
        ("12Z", {"Z/12"}),
        ("23Z", {"Z/23"}),
        ("3EN", {"3/NE"}),
        ("12ENZ", {"Z/NE", "/12"}),
        ("123Z", {"Z/", "3/12"}),
        ("1NZ", {"Z/N", "/1"}),
        ("ENRTZ", {"Z/NE", "/RT"}),
        ("UVWZ", {"Z/", "U/VW"}),
    ],
)
def test_instruments_are_not_mixed(components, expected):
    assert layout(sensor("SH", components=components)) == expected


def test_every_channel_is_in_exactly_one_sensor():
    chance = random.Random(0)
    one = trace("HHZ")
    for _ in range(500):
        traces = [
            replace(
                one,
                channel="HH" + letter,
                samples=one.samples[: chance.choice([1000, 6000, 6000])],
                orientation=chance.choice([None, *(Orientation(*it) for it in (UP, DOWN, NORTH))]),
            )
            for letter in chance.sample("ZNE123UVWRTXYAF", chance.randint(1, 8))
        ]
        sensors = Recording("AAA", tuple(traces)).sensors()
        assert sorted(it.name for found in sensors for it in found.traces) == sorted(it.name for it in traces)
        assert all(len(found.horizontals) <= 2 for found in sensors)


@pytest.mark.parametrize(
    ("angles", "expected"),
    [
        ({"1": UP, "2": NORTH, "3": EAST}, "1/23"),
        ({"Z": NORTH, "1": DOWN, "2": EAST}, "1/Z2"),
        ({"Z": NORTH, "N": UP, "E": EAST}, "N/ZE"),
        ({"1": UP, "N": NORTH, "E": EAST}, "1/NE"),
        ({"2": NORTH, "3": EAST}, "/23"),
        (dict.fromkeys("ZNE", NORTH), "Z/NE"),
        (dict.fromkeys("ZNE", UP), "Z/NE"),
        (dict.fromkeys("Z12", UP), "Z/12"),
    ],
)
def test_the_dip_tells_the_vertical_unless_it_is_a_placeholder(angles, expected):
    assert layout(trace("HH" + letter, angles=it) for letter, it in angles.items()) == {expected}


@pytest.mark.parametrize("method", ["consensus", "kurtosis", "hos-ar"])
def test_p_and_s_come_from_the_sensor_that_has_the_signal(method):
    p, s = picks(sensor("SH") + sensor("SH", 30, "123"), method)
    assert (p.channel, p.time) == ("SH3", pytest.approx(P, abs=0.1))
    assert (s.channel in ("SH1", "SH2"), s.time) == (True, pytest.approx(S, abs=0.2))


@pytest.mark.parametrize("dead", ["Z", "N", "NE"])
@pytest.mark.parametrize(("prefix", "size"), [("10.HH", 100), ("HN", 100), ("HN", 25)])
def test_a_sensor_with_a_dead_component_gives_way_to_a_whole_one(dead, prefix, size):
    broken = [trace("HH" + letter, 0 if letter in dead else 100) for letter in "ZNE"]
    p, s = picks(broken + sensor(prefix, size))
    assert (p.channel, p.location, s.location) == (prefix[-2:] + "Z", *[prefix.rpartition(".")[0]] * 2)
    assert p.time == pytest.approx(P, abs=0.1)


@pytest.mark.parametrize("method", ["consensus", "kurtosis", "hos-ar", "s-aic"])
@pytest.mark.parametrize("components", ["Z", "NE"])
def test_a_sensor_of_noise_does_not_lend_the_components_that_the_best_one_lacks(method, components):
    best = sensor("00.HH", 30, components)
    found = picks(best + sensor("10.HN"), method)
    assert found[0].time == pytest.approx(P, abs=0.25)
    assert found == picks(best, method)


def test_the_channels_setting_may_pair_two_sensors():
    p, s = picks(sensor("EH", 30, "Z") + sensor("HN", 30), "hos-ar", channels=["EHZ", "HNN", "HNE"])
    assert (p.channel, s.channel[:2]) == ("EHZ", "HN")


@pytest.mark.parametrize("method", ["kurtosis", "hos-ar"])
def test_a_short_vertical_still_goes_with_its_horizontals(method):
    vertical = trace("HHZ", 30)
    p, s = picks([replace(vertical, samples=vertical.samples[:3300]), *sensor("HH", 30, "NE")], method)
    assert (p.channel, s.channel in ("HHN", "HHE")) == ("HHZ", True)


@pytest.mark.parametrize(
    ("traces", "first"),
    [
        (sensor("HH", 100) + sensor("HN", 300), "HHZ"),
        (sensor("HH") + sensor("HN"), "HHZ"),
        (sensor("HH", 1) + sensor("HN", 10), "HNZ"),
        (sensor("00.HH", 1) + sensor("10.HH", 10), "10.HHZ"),
        (sensor("HH", 100, clipped=((S, S + 1),)) + sensor("HN", 100), "HNZ"),
        (sensor("EH", 100, "Z") + sensor("HN", 100), "HNZ"),
        (sensor("EH", 30, "Z") + sensor("HN"), "EHZ"),
        (sensor("HH", 1) + sensor("HD", 100, "H"), "HHZ"),
    ],
)
def test_the_kind_of_instrument_decides_only_between_equal_signals(traces, first):
    assert ranked_by_signal(Recording("AAA", tuple(traces)), P, S).sensors()[0].traces[0].name == first


@pytest.mark.parametrize(
    ("name", "angles", "polarity"),
    [
        ("HHZ", None, "C"),
        ("HHZ", UP, "C"),
        ("HHZ", DOWN, "D"),
        ("HH1", DOWN, "D"),
        ("HH3", UP, "C"),
        ("HH3", None, ""),
        ("HDH", DOWN, ""),
    ],
)
def test_first_motion_is_that_of_the_ground(name, angles, polarity):
    assert picks([trace(name, 50, angles)])[0].polarity == polarity


def test_no_first_motion_where_the_noise_swings_as_far():
    def polarity(hum):
        samples = trace("HHZ", 20).samples + hum * np.sin(2 * np.pi * 11 * TIMES) * (abs(TIMES - P + 0.4) < 0.1)
        found, pick = Sensor(trace("HHZ", samples=samples), ()), Pick("AAA", "P", P)
        return read_first_motion(PickAttempt(pick), found, load_settings().at("AAA", "P")).pick.polarity

    assert (polarity(0), polarity(20)) == ("C", "")


@pytest.mark.parametrize(
    "angles",
    [
        {"Z": UP, "1": (37, 0), "2": (127, 0)},
        {"3": DOWN, "1": (90, 0), "2": (0, 0)},
        {"Z": UP, "N": (184.5, 0), "E": (274.5, 0)},
        {"U": (90, -35.26), "V": (210, -35.26), "W": (330, -35.26)},
    ],
)
def test_rotation_agrees_with_obspy(angles):
    traces = [trace("HH" + letter, angles=it) for letter, it in angles.items()]
    up, north, east = rotate2zne(*(value for it in traces for value in (it.samples, *it.orientation)))
    (found,) = Recording("AAA", tuple(traces)).sensors()
    assert np.allclose([upward(found).samples, *north_and_east(found)], [up, north, east])


@pytest.mark.parametrize(
    ("traces", "cause"),
    [
        (sensor("HH", components="Z12"), "azimuth of HH1"),
        (sensor("HH", components="ZN"), "two horizontal"),
        (sensor("HH", components="12", angles=(40, 0)), "nearly the same line"),
    ],
)
def test_rotation_is_refused_with_its_cause(traces, cause):
    with pytest.raises(PickdeckError, match=cause):
        north_and_east(Recording("AAA", tuple(traces)).sensors()[0])


@needs_data
def test_alpine_has_a_sensor_of_noise_and_an_onset_too_faint_for_a_polarity():
    folder = DATA / "bench/alpine"
    values = {"waveforms": folder / "WAV", "stations": folder / "STATION0.HYP", "locator": "builtin"}
    pipeline, events = Pipeline(load_settings(overrides=values)), list(read_events(folder / "rough.nor"))
    assert pipeline.propose(events[4]).event.pick("FRAN", "S").channel in ("SH1", "SH2")
    assert pipeline.propose(events[1]).event.pick("WZ16", "P").polarity == ""


@needs_data
def test_mayotte_has_verticals_that_point_down():
    folder = DATA / "foreign/mayotte"
    values = {"waveforms": folder, "responses": folder / "stations_mayobs_20190629.xml"}
    waveforms = Pipeline(load_settings(overrides=values)).prepare(next(read_events(folder / "trigger.nor")))
    seismometer, hydrophone = waveforms.recordings["MOSA"].sensors()
    assert (seismometer.vertical.name, seismometer.vertical.is_reversed) == ("00.EH3", True)
    assert upward(hydrophone) is None
