"""Coordinates from the inventories that ObsPy reads and writes."""

import gzip
import random

import obspy
import pytest

from pickdeck.engine.formats.network import read_network
from pickdeck.engine.formats.responses import Responses
from pickdeck.engine.formats.station0.stations import read_station, write_station
from pickdeck.engine.model import Codes, Event, Station, limits
from pickdeck.engine.model.errors import InputError, PickdeckError
from support.inventories import OBSPY, station, write_inventory


def at(path, date):
    return read_network(path).file.at(Event(obspy.UTCDateTime(date).timestamp)).stations


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "core/data/BW_GR_misc.xml",
        "io/stationxml/tests/data/IRIS_single_channel_with_response.xml",
        "io/seiscomp/tests/data/EB_response_sc3ml",
        "io/arclink/tests/data/arclink_afc.xml",
        "io/stationtxt/tests/data/station_level_fdsn.txt",
        "io/stationtxt/tests/data/unicode_example_fdsn.txt",
        "io/xseed/tests/data/dataless.seed.BW_FURT",
    ],
)
def test_obspys_samples_give_its_coordinates(name):
    file = read_network(OBSPY / name).file
    listed = [(network.code, it) for network in obspy.read_inventory(OBSPY / name) for it in network]
    assert listed
    for network, it in listed:
        found = file.at(Event((it.start_date or it[0].start_date).timestamp + 1)).stations.find(it.code, network)
        assert (found.latitude, found.longitude) == pytest.approx((it.latitude, it.longitude), abs=1e-5)


def test_a_station_line_holds_a_place_to_a_metre():
    chance = random.Random(0)
    places = [(chance.uniform(-90, 90), chance.uniform(-180, 180), chance.uniform(-9, 9)) for _ in range(300)]
    for latitude, longitude, elevation in [*places, (44.9999999, -180, -0.999), (-0.001, 0, -1)]:
        found = read_station(write_station(Station("ABCDE", latitude, longitude, elevation)))
        assert (found.latitude, found.longitude) == pytest.approx((latitude, longitude), abs=0.84e-5)
        assert (found.code, found.elevation) == ("ABCDE", pytest.approx(elevation, abs=0.00051))


def test_each_time_has_its_epoch_and_all_have_one_datum(tmp_path):
    epochs = station("XX.A", 45, 10, 900, "2010-01-01"), station("XX.A", 46, 10, 20, "2015-01-01", "2016-01-01")
    path = write_inventory(tmp_path / "a", *epochs)
    assert [at(path, date)["A"].latitude for date in ("2014-12-31", "2015-01-01")] == [45, 46]
    assert "A" not in at(path, "2009-01-01")
    assert at(path, "2015-06-01").highest.elevation == 0.9


@pytest.mark.parametrize("stated", [500, 300], ids=["as SeisComP has it", "as the standard has it"])
def test_a_borehole_is_a_site_at_its_own_depth(tmp_path, stated):
    sensors = [("00", {}), ("10", {"depth": 2}), ("20", {"depth": 200, "elevation": stated})]
    sensors += [("30", {"code": "LKO", "latitude": 46}), ("40", {"latitude": 0, "longitude": 0})]
    path = write_inventory(tmp_path / "a", station("XX.A", 45, 10, 500, sensors=sensors))
    assert [(it.location, it.elevation) for it in at(path, "2020-01-01").sites("A")] == [("", 0.5), ("20", 0.3)]


def test_a_folder_gives_all_its_inventories_and_names_the_damaged(tmp_path):
    (tmp_path / "deep").mkdir()
    whole = write_inventory(tmp_path / "deep/a.xml", station("XX.A", 45)).read_bytes()
    (tmp_path / "b.gz").write_bytes(gzip.compress(whole.replace(b'"A"', b'"B"')))
    (tmp_path / "c.csv").write_text("sta,lat,lon,elev\nC,1,2,3\n")
    (tmp_path / "cut.xml").write_bytes(whole[:-40])
    (tmp_path / "README").write_text("The stations\n")
    (tmp_path / "data").write_bytes((OBSPY / "io/mseed/tests/data/test.mseed").read_bytes())
    network = read_network(tmp_path)
    assert sorted(network.file.stations) == ["A", "B", "C"]
    assert ["cut.xml: is a damaged" in network.notes[0], "IASP91" in network.notes[1]] == [True, True]


def test_limits(tmp_path, monkeypatch):
    for name in "ab":
        write_inventory(tmp_path / name, station("XX.A", 45))
    monkeypatch.setattr(limits, "INVENTORY_FILES", 1)
    with pytest.raises(InputError, match="more than the limit of 1 files"):
        read_network(tmp_path)
    monkeypatch.setattr(limits, "TEXT_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read_network(tmp_path / "a")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_entity_is_read(tmp_path, encoding):
    (tmp_path / "latitude").write_text("45.0")
    path = write_inventory(tmp_path / "a", station("XX.A", 45))
    doctype = f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "latitude").as_uri()}">]>'
    path.write_text(path.read_text().replace("?>", doctype, 1).replace(">45.0<", ">&e;<"), encoding)
    with pytest.raises(InputError, match="declares an XML entity"):
        read_network(path)
    with pytest.raises(PickdeckError, match="declares an XML entity"):
        Responses(path).find(Codes("XX", "A", "", "HHZ"), 0)
