import math
import subprocess
import sys
from dataclasses import replace

import pytest

from pickdeck.engine.formats.nordic import format_event, parse_event
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.magnitude.local import station_magnitudes, with_magnitude
from pickdeck.engine.model import Amplitude, Event, Magnitude, Origin
from pickdeck.engine.settings import load_settings
from support import DATA, needs_data
from support.samples import CLASSIC, STATIONS, event_of, events_in, model_of

DEFAULTS = load_settings()
BELOW_AAA = Origin(0, 60.2, 5, 100)


def event_with(*values, **changes):
    """100 km below AAA, where 480 nm is ML 3."""
    amplitudes = (replace(Amplitude("AAA", "IAML", at, value, 0.5), **changes) for at, value in enumerate(values))
    return Event(0, BELOW_AAA, amplitudes=tuple(amplitudes))


@pytest.fixture
def model(tmp_path):
    return model_of(tmp_path)


def test_richters_anchor(model):
    assert with_magnitude(event_with(480), model, DEFAULTS).magnitudes == (Magnitude(3.0, "L", "TST"),)


@pytest.mark.parametrize(
    ("tests", "change"),
    [
        ({75: 2}, math.log10(480)),
        ({76: 1.21}, 0.2),
        ({77: 0.00289}, 0.1),
        ({78: -2}, 0.09),
        ({122: -1, 123: 0.01}, -1 / math.e),
    ],
)
def test_the_station_files_coefficients(tmp_path, tests, change):
    model = model_of(tmp_path, "".join(f"RESET TEST({key})={value:f}\n" for key, value in tests.items()) + STATIONS)
    assert list(station_magnitudes(event_with(480), model).values()) == pytest.approx([3 + change], abs=1e-3)


def test_a_stations_correction_and_99(tmp_path):
    event = event_with(480, station="BBB")
    corrected, plain, left_out = (
        list(station_magnitudes(event, model_of(tmp_path, STATIONS.replace(" 0.30", text))).values())
        for text in (" 0.30", "", " 99.0")
    )
    assert (corrected[0] - plain[0], left_out) == (pytest.approx(0.3), [])


def test_the_distance_is_at_least_a_kilometre(model):
    event = replace(event_with(1000), origin=replace(BELOW_AAA, depth=0))
    assert list(station_magnitudes(event, model).values()) == pytest.approx([0.912], abs=1e-3)


def test_the_mean_or_with_test_116_the_median(tmp_path):
    event = event_with(480, 480, 480_000)
    mean = with_magnitude(event, model_of(tmp_path), DEFAULTS)
    assert (mean.magnitude.value, [it.arrival.residual for it in mean.amplitudes]) == (4, [-1, -1, 2])
    assert with_magnitude(event, model_of(tmp_path, "RESET TEST(116)=1.0\n" + STATIONS), DEFAULTS).magnitude.value == 3


@pytest.mark.parametrize("name", ["IAML", "AML", "AMP", "S", "Sg", "Lg", ""])
def test_names_that_count(model, name):
    assert with_magnitude(event_with(480, phase=name), model, DEFAULTS).magnitude.value == 3


@pytest.mark.parametrize(
    "changes",
    [{"weight": 4}, {"period": 5.1}, {"phase": "IAmb"}, {"phase": "Sn"}, {"station": "ZZZ"}, {"value": 0}],
    ids=str,
)
def test_with_nothing_that_counts_the_catalogues_magnitude_stands(model, changes):
    event = replace(event_with(480, **changes), magnitudes=(Magnitude(1.5, "L", "TST"),))
    assert with_magnitude(event, model, DEFAULTS).magnitudes == event.magnitudes


def test_no_ml_from_too_far_or_from_nowhere(model):
    for origin in (None, replace(BELOW_AAA, latitude=40)):
        assert with_magnitude(replace(event_with(480), origin=origin), model, DEFAULTS).magnitude is None
    assert with_magnitude(event_with(480), None, DEFAULTS) == event_with(480)


def test_minphase_amp(model):
    three = load_settings(overrides={"minphase_amp": 3})
    assert with_magnitude(event_with(480, 480), model, three).magnitude is None
    assert with_magnitude(event_with(480, 480, 480), model, three).magnitude.value == 3


def test_only_our_own_ml_is_replaced(model):
    others = (Magnitude(2, "C", "TST"), Magnitude(2.1, "L", "ISC"), Magnitude(2.2, "b", "ISC"))
    event = replace(event_with(480), magnitudes=(*others, Magnitude(1, "L", "TST"), Magnitude(1.1, "L")))
    written = parse_event(format_event(with_magnitude(event, model, DEFAULTS)))
    assert written.magnitudes == (Magnitude(3, "L", "TST"), *others)
    assert with_magnitude(written, model, DEFAULTS).magnitudes == written.magnitudes


def test_rejecting_every_amplitude_brings_the_catalogues_ml_back(model):
    catalogue = event_of(CLASSIC.replace("57.10   45", "57.10     "))  # Its coda would give an Mc.
    ours = with_magnitude(catalogue, model, DEFAULTS)
    rejected = replace(ours, amplitudes=tuple(replace(it, weight=4) for it in ours.amplitudes))
    assert ours.magnitudes != catalogue.magnitudes == with_magnitude(rejected, model, DEFAULTS).magnitudes


def test_scipy_is_not_needed():
    code = "import sys, pickdeck.engine.magnitude.local; print('scipy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@needs_data
@pytest.mark.parametrize("case", ["norway-1996", "norway-nordic2"])
def test_ml_and_residuals_are_those_that_hyp_recorded(case):
    (given,), (theirs,) = (events_in(DATA / "hyp" / case / name) for name in ("input.nor", "hyp.out"))
    model = read_station_file(DATA / "norway/DAT/STATION0.HYP")
    ours = with_magnitude(replace(given, origin=theirs.origin), model, DEFAULTS)
    assert round(ours.magnitude.value, 1) == theirs.magnitude.value
    residuals = [
        {it.station: it.arrival.residual for it in event.amplitudes if it.phase == "IAML"} for event in (ours, theirs)
    ]
    assert residuals[0] == pytest.approx(residuals[1], abs=0.011)
