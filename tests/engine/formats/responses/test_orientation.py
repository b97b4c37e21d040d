import pytest
from obspy import UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Station

from pickdeck.engine.formats.responses import Responses
from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.waveforms.assemble import Codes
from support.samples import OBSPY

NOW = midnight_of(2020, 3, 14)


def test_stationxml_by_epoch_with_no_response_and_with_one_angle_alone(tmp_path):
    def channel(code, first, last, **angles):
        return Channel(code, "", 0, 0, 0, 0, start_date=UTCDateTime(first, 1, 1), end_date=last, **angles)

    channels = [
        channel("HHZ", 2000, UTCDateTime(2010, 1, 1), azimuth=0, dip=-90),
        channel("HHZ", 2010, None, dip=90),
        channel("HH1", 2010, None, azimuth=33),
        channel("HH2", 2010, None),
    ]
    Inventory([Network("XX", [Station("AAA", 0, 0, 0, channels)])]).write(tmp_path / "inv.xml", "STATIONXML")
    responses = Responses(tmp_path / "inv.xml")
    found = [responses.orientation(Codes("XX", "AAA", "", code), NOW) for code in ("HHZ", "HH1", "HH2", "HH3")]
    assert found == [(None, 90), (33, None), None, None]
    assert responses.orientation(Codes("XX", "AAA", "", "HHZ"), midnight_of(2005, 1, 1)) == (0, -90)
    assert responses.orientation(Codes("XX", "AAA", "", "HHZ"), 0) is None


@pytest.mark.parametrize(
    ("name", "codes", "year", "expected"),
    [
        ("io/xseed/tests/data/dataless.seed.BW_FURT", "BW.FURT..EHE", 2005, (90, 0)),
        ("io/xseed/tests/data/RESP.BW.FURT..EHZ", "BW.FURT..EHZ", 2005, None),
        ("io/sac/tests/data/IU_ANMO_00_BHZ.sacpz", "IU.ANMO.00.BHZ", 2013, (0, -90)),
        ("clients/iris/tests/data/IU.ANMO.00.BHZ.sacpz", "IU.ANMO.00.BHZ", 2005, (0, -90)),
        ("io/sac/tests/data/NZCRLZ_HHZ10.pz", "NZ.CRLZ.10.HHZ", 2010, (0, -90)),
    ],
)
def test_real_files(name, codes, year, expected):
    assert Responses(OBSPY / name).orientation(Codes(*codes.split(".")), midnight_of(year, 1, 1)) == expected


def test_resp_that_has_the_angles(tmp_path):
    text = (OBSPY / "io/xseed/tests/data/RESP.BW.FURT..EHZ").read_text()
    (tmp_path / "resp").write_text(
        text.replace("B052F22", "B052F14     Azimuth:  10.0\nB052F15     Dip:  90.0\nB052F22")
    )
    assert Responses(tmp_path / "resp").orientation(Codes("BW", "FURT", "", "EHZ"), midnight_of(2005, 1, 1)) == (10, 90)


@pytest.mark.parametrize(
    ("station", "channel", "dip", "expected"),
    [
        ("STATION (KSTNM)", "HHZ", "DIP : 180", 90),
        ("STATION (KSTNM)", "HHZ", "DIP : 90", 90),
        ("STATION (KSTNM)", "HH1", "DIP : 90", 0),
        ("STATION (KSTNM)", "HH1", "DIP : 0", -90),
        ("STATION (KSTNM)", "HH1", "DIP (SEED) : 0", 0),
        ("STATION", "HH1", "DIP : 0", 0),
        ("STATION", "HHN", "DIP : 90", 0),
        ("STATION", "HHZ", "DIP : -90", -90),
        ("STATION", "HHZ", "DIP : None", None),
    ],
)
def test_the_two_meanings_of_dip_in_sac_files(tmp_path, station, channel, dip, expected):
    (tmp_path / "pz").write_text(f"* {station}: AAA\n* CHANNEL : {channel}\n* {dip}\n* AZIMUTH : 5\nCONSTANT 1\n")
    assert Responses(tmp_path / "pz").orientation(Codes("", "AAA", "", channel), NOW) == (5, expected)
