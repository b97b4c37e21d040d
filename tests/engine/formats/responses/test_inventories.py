"""StationXML and its kin: their stages, and which of their channels is the one asked for."""

import gzip
import zipfile

import numpy as np
import obspy
import pytest
from obspy.core import inventory as inv

from pickdeck.engine.formats.responses import Responses
from pickdeck.engine.magnitude.wood_anderson import simulate
from pickdeck.engine.model import Codes
from pickdeck.engine.model.errors import PickdeckError
from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.waveforms.recording import Trace
from support.samples import OBSPY, SAVED, why_no_response

pytestmark = pytest.mark.filterwarnings("ignore")
NOW, HERTZ = midnight_of(2020, 3, 14), np.array([0.3, 1, 3, 6])
BROADBAND, GEOPHONE = [-0.04 + 0.04j, -0.04 - 0.04j], [-20 + 20j, -20 - 20j]


def sensor(gain=1000, poles=BROADBAND, zeros=(0, 0), a0=1):
    return inv.PolesZerosResponseStage(1, gain, 1, "M/S", "V", "LAPLACE (RADIANS/SECOND)", 1, zeros, poles, a0)


def digitiser(gain=4e5, rate=200, factor=4):
    decimation = {"input_sample_rate": rate, "factor": factor, "offset": 0, "delay": 0, "correction": 0}
    decimation = {f"decimation_{key}": value for key, value in decimation.items() if rate}
    return inv.CoefficientsTypeResponseStage(
        2, gain, 1, "V", "COUNTS", "DIGITAL", numerator=[], denominator=[], **decimation
    )


def station(name="XX.AAA..HHZ", *stages, overall=4e8, unit="M/S", since=2000, **angles):
    network, code, location, channel = name.split(".")
    sensitivity = inv.InstrumentSensitivity(overall, 1, unit, "COUNTS")
    stages = [stage for stage in stages or (sensor(overall / 4e5), digitiser()) if stage]
    response = inv.Response(instrument_sensitivity=sensitivity, response_stages=stages)
    start = obspy.UTCDateTime(since, 1, 1)
    channels = [
        inv.Channel(channel, location, 0, 0, 0, 0, sample_rate=50, response=response, start_date=start, **angles)
    ]
    return inv.Network(network, [inv.Station(code, 0, 0, 0, channels)])


def saved(path, *networks):
    inv.Inventory(list(networks)).write(str(path), "STATIONXML")
    return Responses(path)


def gain(responses, name="XX.AAA..HHZ", hertz=1):
    """Counts per m/s."""
    return pytest.approx(responses.find(Codes(*name.split(".")), NOW).size_at(hertz) / (2 * np.pi * hertz), rel=0.01)


@pytest.mark.parametrize(
    "name",
    [
        "core/tests/data/DK.BSD..BHZ.xml",
        "core/tests/data/IU_ANMO_BH.xml",
        "io/arclink/tests/data/arclink_afc.xml",
        "io/arclink/tests/data/public-id-slash.xml",
        "io/seiscomp/tests/data/EB_response_sc3ml",
        "io/seiscomp/tests/data/EB_response_stationXML",
        "io/xseed/tests/data/dataless.seed.BW_FURT.xml",
        "io/xseed/tests/data/nied.dataless.gz",
        "io/xseed/tests/data/arclink_full.seed",
        "signal/tests/data/RESP.CH._.HHZ.gz",
        "signal/tests/data/RESP.OB.AAA._.BH_",
    ],
)
def test_the_amplitude_is_evalresps(name):
    responses, compared = Responses(OBSPY / name), 0
    for network in obspy.read_inventory(OBSPY / name):
        for site in network:
            for channel in (channel for channel in site if (channel.sample_rate or 20) >= 20):
                codes = Codes(network.code, site.code, channel.location_code, channel.code)
                theirs = channel.response.get_evalresp_response_for_frequencies(HERTZ, "DISP")
                ours = responses.find(codes, channel.start_date.timestamp + 1).at(HERTZ)
                assert abs(ours) == pytest.approx(abs(theirs), rel=0.03)
                compared += 1
    assert compared


def test_a_sac_file_in_nm_whose_comments_have_no_colons():
    codes, time = Codes("NZ", "CRLZ", "10", "HHZ"), midnight_of(2010, 1, 1)
    names = ("io/sac/tests/data/NZCRLZ_HHZ10.pz", "signal/tests/data/RESP.NZ.CRLZ.10.HHZ")
    sac, resp = (abs(Responses(OBSPY / name).find(codes, time).at(HERTZ)) for name in names)
    assert sac == pytest.approx(resp, rel=0.01)


@pytest.mark.parametrize("before", [digitiser(), digitiser(rate=None)], ids=["the stage before", "the channel"])
def test_a_digital_stage_without_a_rate_takes_that_of(tmp_path, before):
    high_pass = inv.PolesZerosResponseStage(3, 1, 10, "COUNTS", "COUNTS", "DIGITAL (Z-TRANSFORM)", 10, [1], [0.9])
    z = np.exp(2j * np.pi * np.array([1, 10]) / 50)
    at_1, at_10 = abs((z - 1) / (z - 0.9))
    assert gain(saved(tmp_path / "a", station("XX.AAA..HHZ", sensor(), before, high_pass))) == 4e8 * at_1 / at_10


def test_an_analogue_stage_given_by_coefficients(tmp_path):
    low_pass = inv.CoefficientsTypeResponseStage(
        3, 1, 0, "V", "V", "ANALOG (HERTZ)", numerator=[1], denominator=[1, 0.2]
    )
    assert gain(saved(tmp_path / "a", station("XX.AAA..HHZ", sensor(), digitiser(), low_pass)), hertz=5) == 4e8 / 2**0.5


@pytest.mark.parametrize(
    ("stages", "overall", "unit", "hertz"),
    [
        ((sensor(), digitiser()), 0.4, "NM/S", 1),
        ((sensor(), digitiser()), 4e8 * 2 * np.pi, "M", 1),
        ((sensor(), None), 4e8, "M/S", 1),
        ((sensor(1), digitiser(1)), 4e8, "M/S", 1),
        ((sensor(a0=1e12), digitiser()), 4e8, "M/S", 1),
        ((sensor(poles=GEOPHONE), digitiser()), 4e8, "M/S", 20),
    ],
    ids=["in nm/s", "in m", "no digitiser", "no gains", "a wrong A0", "a flat gain stated below the corner"],
)
def test_stages_and_sensitivity_that_differ_harmlessly(tmp_path, stages, overall, unit, hertz):
    assert gain(saved(tmp_path / "a", station("XX.AAA..HHZ", *stages, overall=overall, unit=unit)), hertz=hertz) == 4e8


@pytest.mark.parametrize(
    ("first", "message"),
    [
        (sensor(100), r"its stages give 4e\+07 at 1 Hz, but its sensitivity is 4e\+08"),
        (sensor(poles=[-1] * 201, zeros=[-1] * 200), "201 poles, more than the limit of 200"),
        (sensor(poles=[-1] * 200, zeros=[-1] * 201), "201 zeros, more than the limit of 200"),
    ],
    ids=range(3),
)
def test_stages_that_are_refused(tmp_path, first, message):
    with pytest.raises(PickdeckError, match=message):
        gain(saved(tmp_path / "a", station("XX.AAA..HHZ", first, digitiser())))


@pytest.mark.parametrize(
    ("channel", "first", "angles", "expected"),
    [
        ("HHZ", sensor(-1000), {}, (180, 90)),
        ("HHZ", sensor(-1000), {"dip": 90, "azimuth": 0}, (180, -90)),
        ("HH1", sensor(-1000), {"dip": 0, "azimuth": 200}, (20, 0)),
        ("HHZ", sensor(-1000, a0=-1), {"dip": -90}, (None, -90)),
        ("HHZ", sensor(-1000, zeros=[0, 0, 900]), {"dip": -90}, (None, -90)),
    ],
)
def test_a_negative_gain_reverses_a_channel(tmp_path, channel, first, angles, expected):
    responses = saved(tmp_path / "a", station(f"XX.AAA..{channel}", first, digitiser(), **angles))
    assert responses.orientation(Codes("XX", "AAA", "", channel), NOW) == expected


def test_no_response_comes_from_another_site_or_sensor(tmp_path):
    names = ["XX.AAA..HHZ", "YY.AAA..HHZ", "XX.BBB.00.HHZ", "XX.BBB.10.HHZ", "XX.C1..HHZ", "XX.C-1..HHZ", "XX.c1..HHZ"]
    names += ["XX.NODE01..HHZ", "XX.NODE02..HHZ", "XX.DDD.10.HHZ", "XX.EEE..HHZ", "YY.EEE.00.HHZ"]
    gains = {name: 1e8 * 1.5**at for at, name in enumerate(names)}
    responses = saved(
        tmp_path / "a.xml", *(station(name, overall=gains[name], azimuth=gains[name] % 359) for name in names)
    )
    assert {name: gain(responses, name) for name in names} == gains
    assert gain(responses, ".ddd..hhz") == gain(responses, ".DDD.10.HHZ") == gains["XX.DDD.10.HHZ"]
    for name, message in {
        "ZZ.AAA..HHZ": "no response for ZZ.AAA..HHZ in a.xml, which has XX.AAA..HHZ",
        "XX.AAA.10.HHZ": "which has XX.AAA..HHZ",
        "XX.DDD..HHZ": "which has XX.DDD.10.HHZ",
        ".AAA..HHZ": "XX.AAA..HHZ in a.xml and YY.AAA..HHZ in a.xml both fit this channel",
        ".BBB..HHZ": "both fit this channel",
        ".EEE..HHZ": "both fit this channel",
        "XX.NODE0..HHZ": "no response in a.xml",
        "XX.AAA..HNZ": "no response in a.xml",
    }.items():
        assert message in why_no_response(responses, Codes(*name.split(".")), NOW)
        assert responses.orientation(Codes(*name.split(".")), NOW) is None


def test_an_epoch_left_open_does_not_stand_in_for_a_later_one_without_a_response(tmp_path):
    responses = saved(tmp_path / "a", station(), station("XX.AAA..HHZ", None, since=2015))
    assert "it has no stages" in why_no_response(responses, Codes("XX", "AAA", "", "HHZ"), NOW)


def test_files_that_share_a_folder(tmp_path):
    saved(tmp_path / "YY.AAA.xml", station("YY.AAA..HHZ", overall=8e8))
    saved(tmp_path / "network.xml", station(), station("XX.BBB..HHZ", None, dip=90), station("XX.CCC..HHZ"))
    saved(tmp_path / "copy.xml", station(), station("XX.CCC..HHZ", overall=8e8))
    (tmp_path / "BBB__HH_Z.2010-01-01-0000_SAC").write_text("ZEROS 1\nPOLES 0\nCONSTANT 2e8\n")
    responses = Responses(tmp_path)
    assert (gain(responses), gain(responses, "YY.AAA..HHZ"), gain(responses, "XX.BBB..HHZ")) == (4e8, 8e8, 2e8)
    assert responses.orientation(Codes("XX", "BBB", "", "HHZ"), NOW) == (None, 90)
    assert "in network.xml both fit" in why_no_response(responses, Codes("XX", "CCC", "", "HHZ"), NOW)


def test_packed_files_in_a_folder(tmp_path):
    saved(tmp_path / "a", station())
    (tmp_path / "CAL").mkdir()
    (tmp_path / "CAL/network.xml.gz").write_bytes(gzip.compress((tmp_path / "a").read_bytes()))
    with zipfile.ZipFile(tmp_path / "CAL/more.zip", "w") as archive:
        archive.writestr("README", "From the data centre.")
        for location, constant in (("S1", 1e8), ("S2", 2e8)):
            archive.writestr(f"pz/SAC_PZs_XX_BBB_HHZ_{location}_2010.001", f"ZEROS 1\nPOLES 0\nCONSTANT {constant}\n")
    responses = Responses(tmp_path / "CAL")
    assert (gain(responses), gain(responses, "XX.BBB.S2.HHZ")) == (4e8, 2e8)


def test_stationxml_however_it_was_saved(tmp_path):
    saved(tmp_path / "a", station())
    for name, save in SAVED.items():
        (tmp_path / name).write_bytes(save((tmp_path / "a").read_text().replace("<Source>", "<Source>Tromsø")))
        assert gain(Responses(tmp_path / name)) == 4e8, name


@pytest.mark.parametrize(
    ("overall", "size", "message"), [(4e8, 1e-5, "response has been removed already"), (1, 1e4, "the gain is wrong")]
)
def test_samples_that_do_not_fit_their_response_give_no_amplitude(tmp_path, overall, size, message):
    trace = Trace("XX", "AAA", "", "HHZ", NOW, 50, size * np.sin(np.arange(3000) / 4))
    with pytest.raises(PickdeckError, match=message):
        simulate(trace, saved(tmp_path / "a", station(overall=overall)))
