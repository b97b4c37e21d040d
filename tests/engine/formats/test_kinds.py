"""A file's content tells its kind, and one of the wrong kind is called what it is."""

import pytest

from pickdeck.engine.formats.kinds import Kind, kind_of_file
from pickdeck.engine.formats.network import read_network
from pickdeck.engine.model.errors import InputError
from support.inventories import OBSPY

STATIONS = OBSPY / "core/data/BW_RJOB.xml"
OTHERS = {
    "io/quakeml/tests/data/iris_events.xml": Kind.QUAKEML,
    "io/nordic/tests/data/01-0411-15L.S201309": Kind.NORDIC,
    "io/mseed/tests/data/test.mseed": Kind.MINISEED,
    "io/sac/tests/data/test.sac": Kind.SAC,
    "io/sac/tests/data/test.sac.swap": Kind.SAC,
    "io/seisan/tests/data/2001-01-13-1742-24S.KONO__004": Kind.SEISAN_WAVEFORMS,
    "io/xseed/tests/data/RESP.BW.FURT..EHZ": Kind.RESP,
    "io/seiscomp/tests/data/iris_events.sc3ml": Kind.SEISCOMP,
    "core/data/example.npz": Kind.PACKED,
}


@pytest.mark.parametrize(("name", "kind"), OTHERS.items())
def test_a_file_of_the_wrong_kind_is_named(tmp_path, name, kind):
    path = tmp_path / "stations.csv"
    path.write_bytes((OBSPY / name).read_bytes())
    assert kind_of_file(path) is kind
    with pytest.raises(InputError, match=f"is {kind.value}, not a velocity model"):
        read_network(STATIONS, path)
    with pytest.raises(InputError, match="is not a text file" if kind is Kind.PACKED else f"is {kind.value}"):
        read_network(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#EventID|Time|Latitude|Longitude\n1|2020-01-01|1|2\n", "is FDSN event text"),
        ("id,time,latitude,longitude,depth,mag\na,2020-01-01,1,2,3,4\n", "is a list of events"),
        ("<html><body>Error 404</body></html>", "is XML of an unknown kind"),
        ("station,lat,elev\nALFA,1,2\n", "line 1: the header has no column for the longitude"),
        ("ALFA,45.1,10.2,100\n", "as a list, no line names the columns station, latitude, longitude"),
    ],
)
def test_text_that_is_no_station_list(tmp_path, text, cause):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_network(tmp_path / "file")


def test_stations_are_no_model():
    with pytest.raises(InputError, match="is StationXML, not a velocity model"):
        read_network(STATIONS, STATIONS)
