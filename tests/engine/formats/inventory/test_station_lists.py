"""One list of stations, however it was saved."""

import random

import pytest

from pickdeck.engine.formats.network import read_network
from pickdeck.engine.model import Event
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.times import midnight_of
from support.inventories import OBSPY

PLAIN = """\
network,station,latitude,longitude,elevation,start,end
XX,ALFA,45.1,-10.25,1120,2019-01-20,2020-03-13
XX,ALFA,45.2,-10.25,1130,2020-03-14,
XX,NA,-0.5,-170,-3364,2019-01-20,
"""
SAME = {
    "plain": PLAIN,
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "blanks": PLAIN.replace(",", "   "),
    "a title, empty rows and comments": "Station latitude and longitude\n,,\n" + PLAIN.replace("\n", "\n,,,\n# a\n\n"),
    "full-width characters": PLAIN.replace("ALFA,45", "ＡＬＦＡ,４５"),
    "joined": PLAIN + PLAIN,
    "other names and order": """\
Long (°W);Lat.;Site name;Code;Elev [km];From;To
10°15';45,1 N;"Old; by the
road";XX.ALFA;1,12;20.1.2019;13.3.2020
10,25;45,2;New;XX.ALFA;1,13;14.3.2020;open
170;0,5S;Sea floor;XX.NA;-3,364;20.1.2019;-
""",
    "units below the header, and burial": """\
Net,Sta,Lat,Lon,Height,Depth,Start date,End date
,,deg,deg,m,m,,
XX,ALFA,45.1,349.75,"1,220",100,1/20/2019,3/13/2020
XX,ALFA,45.2,349.75,"1,130",0,3/14/2020,
XX,NA,-0.5,190,"-3,364",,1/20/2019,
""",
}


def stations_in(folder, text, year=2019):
    (folder / "list").write_text(text, "utf-8")
    return read_network(folder / "list").file.at(Event(midnight_of(year, 6, 1))).stations


def places(stations):
    return {code: (it.network, round(it.latitude, 6), it.longitude, it.elevation) for code, it in stations.items()}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_same_result_however_it_is_written(tmp_path, text):
    sea_floor = {"NA": ("XX", -0.5, -170, -3.364)}
    assert places(stations_in(tmp_path, text)) == {"ALFA": ("XX", 45.1, -10.25, 1.12)} | sea_floor
    assert places(stations_in(tmp_path, text, 2021)) == {"ALFA": ("XX", 45.2, -10.25, 1.13)} | sea_floor
    assert stations_in(tmp_path, text, 2018).why_missing("ALFA") == "no epoch for 2018-06-01 in list"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sta,lat,lon,elev\nA,1,2,1.12\nB,1,2,0.4\n", "line 1: the elevations may be in metres or in km"),
        ("sta,lat,lon,start\nA,1,2,03/04/2020\n", "line 2: nothing says whether '03/04/2020' has the day or the month"),
        ("sta,lat,lon\nA,45,1,10,2\n", "line 2: the row has 5 cells, and the header 3"),
        ("sta lat lon elev depth\nA 1 2\n", "line 2: the row has 3 cells, and the header 5"),
        ("sta,lat,lon,Lat\nA,1,2,3\n", "both 'lat' and 'Lat' could be the latitude"),
        ("sta,lat,lon\nA,101,2\n", "line 2: the latitude of A, 101, is not between -90 and 90"),
        ("sta,lat,lon\n", "lists no stations"),
        ("sta,lat,lon\n" + "\n" * 200_000, "limit of 200,000 rows"),
    ],
    ids=range(8),
)
def test_the_cause_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        stations_in(tmp_path, text)


def test_a_bad_row_costs_its_station_and_no_older_epoch_stands_in(tmp_path):
    stations = stations_in(tmp_path, PLAIN.replace("2020-03-13", "").replace("45.2", "4x.2"), 2021)
    assert list(stations) == ["NA"]
    assert "line 3: the latitude, '4x.2', is not a number" in stations.why_missing("ALFA")
    assert "so ALFA has no coordinates" in read_network(tmp_path / "list").notes[0]


def test_a_blank_location_is_a_sensor_too(tmp_path):
    stations = stations_in(tmp_path, "sta,loc,lat,lon\nA,0,1.1,2\nA,--,1,2\n")
    assert [(it.location, it.latitude) for it in stations.sites("A")] == [("", 1), ("00", 1.1)]


def test_two_places_at_one_time_are_none(tmp_path):
    stations = stations_in(tmp_path, "sta,lat,lon\nA,1,2\nA,1.1,2\nB,3,4\nB,3,4\n")
    assert (list(stations), stations.why_missing("A")) == (["B"], "listed at two places for the same time in list")


@pytest.mark.parametrize("is_model", [False, True])
def test_damage_gives_a_result_or_our_own_error(tmp_path, is_model):
    chance, outcomes = random.Random(1), set()
    models = ["depth_km;vp;vp/vs;mark\n0;5,8;1,7;\n30;8;1,8;N\n", "0 5.8 3.4\n20 6 3.5\nmantle\n20 8 4.5\n90 8.3 4.6\n"]
    (tmp_path / "stations").write_text(PLAIN)
    for _ in range(150):
        text = list(chance.choice(models if is_model else list(SAME.values())))
        for _ in range(chance.randint(1, 4)):
            text[chance.randrange(len(text))] = chance.choice([*',;"\n .-0#(', "", "9e99", "99999"])
        (tmp_path / "file").write_text("".join(text), "utf-8")
        try:
            file = read_network(*[tmp_path / "stations"] * is_model, tmp_path / "file").file
            assert all(abs(it.latitude) <= 90 for it in file.stations.values())
            assert all(0 < it.vs < it.vp for it in file.layers)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_list_of_networks_has_no_coordinates():
    with pytest.raises(InputError, match="no column for the station or the latitude"):
        read_network(OBSPY / "io/stationtxt/tests/data/network_level_fdsn.txt")
