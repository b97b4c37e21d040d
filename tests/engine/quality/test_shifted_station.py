import pytest

from pickdeck.engine.location.builtin import locate
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.quality.shifted_station import without_shifted_station
from support.triage import CENTRE, Picked, catalogue, ring_model


def checked(picked, spare_manual=False):
    return without_shifted_station(locate(picked.event, picked.model), picked.model, 0.5, spare_manual)


def unused(event):
    return [(it.station, it.wave) for it in event.picks if not it.used]


@pytest.mark.parametrize("stations", [5, 8, 20])
@pytest.mark.parametrize(("station", "seconds"), [("S00", -1.2), ("S02", 0.8), ("S04", 1.5)])
def test_it_goes_unused_and_the_origin_is_right_again(tmp_path, stations, station, seconds):
    picked = Picked(ring_model(tmp_path, stations), lateness=lambda code, wave: seconds * (code == station))
    event = checked(picked)
    assert unused(event) == [(station, "P"), (station, "S")]
    assert f"both {abs(seconds):.1f} s {'late' if seconds > 0 else 'early'}" in event.pick(station, "P").rejection
    assert distance(event.origin.latitude, event.origin.longitude, *CENTRE) < 0.2 > abs(event.origin.depth - 8)


@pytest.mark.parametrize("delays", [{"P": 0.6, "S": 1.1}, {"P": 0.9, "S": 0}, {"P": 0.3, "S": 0.3}])
def test_slow_rock_a_misread_p_and_a_small_shift_are_left_alone(tmp_path, delays):
    assert not unused(
        checked(Picked(ring_model(tmp_path, 8), lateness=lambda code, wave: delays[wave] * (code == "S03")))
    )


def test_four_stations_cannot_tell(tmp_path):
    assert not unused(checked(Picked(ring_model(tmp_path, 4), lateness=lambda code, wave: 1.0 * (code == "S03"))))


def test_mere_scatter_blames_no_station(tmp_path):
    assert not any(unused(checked(it)) for it in catalogue(ring_model(tmp_path, 6), 40, scatter=0.25))
