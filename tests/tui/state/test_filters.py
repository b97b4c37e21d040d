import pytest
from obspy.geodetics import gps2dist_azimuth

from pickdeck.engine import PickdeckError
from pickdeck.engine.model import Station
from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.review.record import Summary
from pickdeck.tui.state.filters import parse_filter

MAY_10, HOUR = midnight_of(2015, 5, 10), 3600
ROWS = {
    "eve": Summary("new", MAY_10 - 0.01, 27.7, 85.3, magnitude=2.0),
    "dawn": Summary("new", MAY_10, -17.0, 179.9),
    "dusk": Summary("new", MAY_10 + 18.5 * HOUR, -17.0, -179.9, magnitude=3.0),
    "winter": Summary("new", midnight_of(2015, 12, 31) + 23 * HOUR),
    "unreadable": Summary("new", 0.0),
}
READ_AT = {"eve": {"KKN", "GUN"}, "dusk": {"GUN"}}


def passing(text):
    tests = parse_filter(text, {"KKN": Station("KKN", 27.8, 85.28)}, lambda name: READ_AT.get(name, ()))
    return " ".join(name for name, row in ROWS.items() if all(test(name, row) for test in tests))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("time=2015-05-10", "dawn dusk"),
        ("time<=2015-05-10", "eve dawn dusk"),
        ("time<2015-05-10", "eve"),
        ("time>2015/5/10", "winter"),
        ("time >= 2015-05-10 18:30 mag>1", "dusk"),
        ("time=20150510T18", "dusk"),
        ("time=2015-12", "winter"),
        ("time=201505", "eve dawn dusk"),
        ("time=2015", "eve dawn dusk winter"),
        ("time=2015-05-09 23:00 .. 2015-05-10 00:00", "eve dawn"),
        ("near=-17,180,15", "dawn dusk"),
        ("near=-17, 180.1, 5km", "dusk"),
        ("near=kkn,12", "eve"),
        ("near=KKN,11", ""),
        ("station=gun", "eve dusk"),
        ("station=KKN, XYZ", "eve"),
        ("station=GUN station=KKN", "eve"),
        ("18:30 new", "dusk"),
    ],
)
def test_terms(text, names):
    assert passing(text) == names


@pytest.mark.parametrize("centre", [(28.5, 85.3), (27.7, 84), (0, 85.3), (60, 5)])
def test_the_radius_is_obspys_distance(centre):
    km = gps2dist_azimuth(*centre, 27.7, 85.3)[0] / 1000
    inside, outside = (passing(f"near={centre[0]},{centre[1]},{km * factor}") for factor in (1.003, 0.997))
    assert "eve" in inside and "eve" not in outside


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time>10/05/2015", "is no date"),
        ("time>2015-02-30", "is no date"),
        ("time>2015-13", "is no date"),
        ("time>2015-05-10T25:00", "is no date"),
        ("time>12:00", "is no date"),
        ("time=2016..2015", "ends before it starts"),
        ("time>2015..2016", "write a range as"),
        ("near=27.7,85.3", "give the radius too"),
        ("near=127.7,45.3,10", "latitude and then the longitude"),
        ("near=27,85,-1", "radius in km"),
        ("near=XYZ,10", "place of XYZ"),
        ("station=", "station=CODE"),
        ("mag>2,5", "with a number"),
    ],
)
def test_a_bad_term_is_named_with_the_cause(text, cause):
    with pytest.raises(PickdeckError, match=f"cannot filter by .*{cause}"):
        passing(text)
