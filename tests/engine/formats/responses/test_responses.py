import shutil
import subprocess
import sys

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickdeck.engine.formats.responses import Responses, library
from pickdeck.engine.model.errors import InputError, PickdeckError
from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.waveforms.assemble import Codes
from support import DATA, needs_data
from support.damage import SEEDED, damaged
from support.samples import OBSPY, SAVED, why_no_response

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:obspy")
AAA, NOW = Codes("XX", "AAA", "", "SHZ"), midnight_of(2020, 3, 14)
HERTZ = np.array([0.3, 1, 3, 8])


def geophone(hertz):
    """1 Hz, damping 0.7, 100 V/(m/s) and 400,000 counts/V: what every sample below describes."""
    s, natural = 2j * np.pi * hertz, 2 * np.pi
    return 4e7 * s**3 / (s**2 + 1.4 * natural * s + natural**2)


def ten(values):
    return "".join(f"{value:#8.3G}".replace("E+0", "E+").rjust(8) for value in values)


def seisan(form, *lines, component="SH Z"):
    return "\n".join([f"AAA  {component}110   1  1  1  0  0  0.000".ljust(77) + form, "a comment", *lines, ""])


TABULATED = np.geomspace(0.1, 20, 30)
ROWS = [TABULATED, abs(geophone(TABULATED) / geophone(1)), np.angle(geophone(TABULATED), deg=True)]
CAL2 = f"CAL2 AAA   SHZ      GEO    {1e9 / abs(geophone(1)):10.4e}   1.000  100.00000 2010/01/01 00:00\n"
ROOTS = " -4.39823E+00  4.48709E+00\n -4.39823E+00 -4.48709E+00\n" + "  0.0  0.0\n" * 3
PAZ2 = "PAZ2  1 V {:15.8E}                 2   3\n" + ROOTS
SAMPLES = {
    "gse2": f"{CAL2} (a comment)\n{PAZ2.format(1e-7)}DIG2  2  4.00000000E+05   100.00000\n",
    "gse2 normalised": CAL2 + PAZ2.format(4e7 / abs(geophone(1))) + "DIG2  2  1.00000000E+00   100.00000\n",
    "gse2 table": f"{CAL2}FAP2  1 C                30\n"
    + "".join(f" {f:10.5f} {a:15.8E} {p:4.0f}\n" for f, a, p in zip(*ROWS, strict=True)),
    "sac": "* STATION (KSTNM): AAA\n* CHANNEL (KCMPNM): SHZ\n"
    "ZEROS 3\nPOLES 2\n-4.39823 4.48709\n-4.39823 -4.48709\nCONSTANT 4e7\n",
    "seisan constants": seisan(" ", ten([1, 0.7, 100, 20, 4e4, 0, 0, 0, 0, 0]), ten([0] * 10)),
    "seisan poles": seisan(
        "P",
        "     2    3 0.4000E+08" + "".join(f"{part:11.4f}" for part in (-4.3982, 4.4871, -4.3982, -4.4871, 0)),
        f"{0:11.4f}" * 5,
    ),
    "seisan table": seisan(
        "T", ten([0, 0, 0, 0, 0, abs(geophone(1))]), "", *(ten(row[at : at + 10]) for at in (0, 10, 20) for row in ROWS)
    ).replace("\n\n", "\n" + ten([0] * 10) + "\n"),
    "pspicker": f"station channel comp gain poles zeros\n"
    f"AAA : SH : Z : {abs(geophone(1)):.5e} : -4.398+i*4.487, -4.398-4.487i : 0,0,0\n",
}


def responses_of(folder, data, name="response"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return Responses(folder / name)


@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_every_format_gives_the_same_instrument_however_it_was_saved(tmp_path, text):
    ways = {**SAVED, "lower case": lambda text: text.lower().encode()}
    for name, save in ways.items():
        found = responses_of(tmp_path, save(text)).find(AAA, NOW)
        assert found.at(HERTZ) == pytest.approx(geophone(HERTZ), rel=0.02), name


@pytest.mark.parametrize("way", ["cr", "crlf", "utf-16", "byte-order mark"])
def test_resp_however_it_was_saved(tmp_path, way):
    original = OBSPY / "io/xseed/tests/data/RESP.BW.FURT..EHZ"
    furt, time = Codes("BW", "FURT", "", "EHZ"), midnight_of(2005, 1, 1)
    found = responses_of(tmp_path, SAVED[way](original.read_text())).find(furt, time)
    assert found == Responses(original).find(furt, time)


def test_seisans_filters_and_accelerometers(tmp_path):
    filtered = seisan(" ", ten([1, 0.7, 100, 0, 4e5, 0, 8, 4, 0.3, -2]))
    gains = abs(responses_of(tmp_path, filtered).find(AAA, NOW).at(HERTZ) / geophone(HERTZ))
    assert gains == pytest.approx([0.5**0.5, 1, 1, 0.5**0.5], rel=0.01)
    accelerometer = seisan(" ", ten([0, 0, 9.81, 0, 1000]), component="A  Z")
    found = responses_of(tmp_path, accelerometer).find(AAA._replace(channel="A Z"), NOW)
    assert found.at(HERTZ) == pytest.approx(-1000 * (2 * np.pi * HERTZ) ** 2)


@pytest.mark.parametrize(
    "name",
    [
        "core/data/BW_GR_misc.xml",
        "io/xseed/tests/data/RESP.BW.FURT..EHZ",
        "io/xseed/tests/data/RESP.JM.NMIA0.00.HHN",
        "io/xseed/tests/data/dataless.seed.BW_RJOB",
        "io/xseed/tests/data/CL.AIO.dataless",
    ],
)
def test_seeds_formats_agree_with_evalresp_in_every_epoch(name):
    responses = Responses(OBSPY / name)
    for network in obspy.read_inventory(OBSPY / name):
        for station in network:
            for channel in (channel for channel in station if channel.sample_rate >= 40):
                codes = Codes(network.code, station.code, channel.location_code, channel.code)
                theirs = channel.response.get_evalresp_response_for_frequencies(HERTZ, "DISP")
                ours = responses.find(codes, channel.start_date.timestamp + 60).at(HERTZ)
                assert abs(ours) == pytest.approx(abs(theirs), rel=0.05)


def test_reading_stationxml_does_not_import_obspys_signal_package():
    code = (
        "import sys, pathlib; from pickdeck.engine.formats.responses.files import read_epochs;"
        f"epochs = read_epochs(pathlib.Path({str(OBSPY / 'core/data/BW_RJOB.xml')!r}));"
        "print(len(epochs), 'obspy.signal' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["3", "False"]


def test_a_sac_file_of_several_channels_goes_by_location_and_time():
    responses = Responses(OBSPY / "io/sac/tests/data/IU_ANMO_BH.sacpz")
    deep, shallow = (Codes("IU", "ANMO", location, "BHZ") for location in ("00", "10"))
    assert responses.find(deep, NOW) != responses.find(shallow, NOW)
    assert why_no_response(responses, deep, 0) == "no response for 1970-01-01 in IU_ANMO_BH.sacpz"
    assert why_no_response(responses, deep._replace(location="20"), NOW)


def test_a_bare_sac_file_goes_by_its_name(tmp_path):
    bare = SAMPLES["sac"].split("\n", 2)[2]
    assert responses_of(tmp_path, bare, "SAC_PZs_XX_AAA_SHZ").find(AAA, NOW)
    assert "names no station" in why_no_response(responses_of(tmp_path, bare), AAA, NOW)


def test_a_cal_folder_goes_by_the_date_in_the_name_and_reads_only_that_file(tmp_path, monkeypatch):
    (tmp_path / "AAA").mkdir()
    for gain, name in enumerate(["AAA__SH_Z.2001", "AAA/AAA__SH_Z.2015", "AAA__SH_Z.2021", "AAA__SH_N.2016"], 1):
        (tmp_path / f"{name}-01-01-0000_GSE").write_text(SAMPLES["gse2"].replace(" 4.0000", f"{4 * gain:7.4f}"))
    (tmp_path / "README").write_text("The response of BBB is still missing.")
    read, original = [], library.read_epochs
    monkeypatch.setattr(library, "read_epochs", lambda path: read.append(path.name) or original(path))
    responses = Responses(tmp_path)
    assert responses.find(AAA, NOW).size_at(1) == pytest.approx(2 * abs(geophone(1)), rel=1e-3)
    assert responses.find(AAA, NOW + 1)
    assert read == ["AAA__SH_Z.2015-01-01-0000_GSE"]
    assert "for 1970-01-01" in why_no_response(responses, AAA, 0)
    assert why_no_response(responses, AAA._replace(station="BBB"), NOW) == f"no response in {tmp_path.name}"


def test_a_damaged_file_costs_only_its_channel_and_no_older_one_stands_in(tmp_path):
    (tmp_path / "AAA__SH_Z.2001-01-01-0000_GSE").write_text(SAMPLES["gse2"])
    (tmp_path / "AAA__SH_Z.2015-01-01-0000_GSE").write_text(SAMPLES["gse2"].replace("-4.48709", "-4,48709"))
    shutil.copy(OBSPY / "core/data/BW_RJOB.xml", tmp_path / "network.xml")
    responses = Responses(tmp_path)
    assert "0000_GSE, line 5: the pole or zero, '-4,48709E+00', is not a number" in why_no_response(responses, AAA, NOW)
    assert not why_no_response(responses, Codes("BW", "RJOB", "", "EHZ"), NOW)


def test_a_bad_row_of_pspickers_table_costs_only_its_channel(tmp_path):
    table = SAMPLES["pspicker"] + "BBB : SH : Z : 1e9 : -4+k : 0\nCCC : HH : X : 1e9 : -4 : 0\n"
    responses = responses_of(tmp_path, table)
    assert "in line 3 the poles or zeros" in why_no_response(responses, AAA._replace(station="BBB"), NOW)
    assert not why_no_response(responses, AAA, NOW)
    assert not why_no_response(responses, Codes("", "CCC", "00", "HHE"), NOW)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dear colleague,\n", "is no response file"),
        ("<FDSNStationXML><Network", "is a damaged STATIONXML file"),
        (SAMPLES["sac"].replace("4e7", "0"), "the response is zero or infinite at 1 Hz"),
        (SAMPLES["sac"].replace("ZEROS 3", "ZEROS 99999999"), "line 3: the number of ZEROS must lie between"),
        ("* INPUT UNIT : PA\n" + SAMPLES["sac"], "PA, which is not ground motion"),
        (SAMPLES["gse2"][:200], "line 3: this line announces 5 rows"),
    ],
    ids=range(6),
)
def test_reasons(tmp_path, text, message):
    with pytest.raises(PickdeckError, match=message):
        responses_of(tmp_path, text).find(AAA, NOW)


def test_a_bad_block_of_a_gse2_file_costs_only_its_channel(tmp_path):
    bad = SAMPLES["gse2"].replace("AAA", "BBB").replace("  2   3", "201   3")
    responses = responses_of(tmp_path, bad + SAMPLES["gse2"])
    assert "in line 3 a stage has 201 poles" in why_no_response(responses, AAA._replace(station="BBB"), NOW)
    assert not why_no_response(responses, AAA, NOW)


@pytest.mark.parametrize(
    "text",
    [
        SAMPLES["gse2"].replace("  2   3", "  2 201"),
        SAMPLES["sac"].replace("POLES 2", "POLES 201"),
        SAMPLES["seisan poles"].replace("     2    3", "   201    3"),
        SAMPLES["pspicker"].replace("0,0,0", "0," * 201),
        SAMPLES["sac"] + "*" * 10_001,
        "B050F03     Station:     AAA\n#" + "-" * 10_000,
    ],
    ids=range(6),
)
def test_limits_are_named(tmp_path, text):
    assert "the limit of" in why_no_response(responses_of(tmp_path, text), AAA, NOW)


def test_a_resp_line_that_is_there_twice(tmp_path):
    text = (OBSPY / "io/xseed/tests/data/RESP.BN.WR0..SHZ").read_text()
    with pytest.raises(PickdeckError, match="is a damaged RESP file"):
        responses_of(tmp_path, text.replace("B052F23", "B052F23     End date:    1999,003\nB052F23", 1)).find(AAA, NOW)


def test_a_missing_path(tmp_path):
    with pytest.raises(InputError, match="no such response file"):
        Responses(tmp_path / "CAL")


@needs_data
def test_norways_files_agree_with_the_gains_that_they_state():
    responses = Responses(DATA / "norway/CAL")
    for station, channel, year, counts_per_metre in [
        ("AKN", "HHZ", 2021, 1e9 / 0.26421),
        ("MOL", "HHZ", 2021, 1e9 / 0.33),
        ("BSD", "HHZ", 2021, 1e9 / 0.25),
        ("HYA", "S Z", 1996, 0.439e10),
        ("KONO", "BVZ", 1996, 0.632e10),
    ]:
        found = responses.find(Codes("", station, "", channel), midnight_of(year, 6, 1))
        assert found.size_at(1) == pytest.approx(counts_per_metre, rel=0.02)
    # The same file's own table, at 25 Hz, where its six-pole filter sets in.
    assert responses.find(Codes("", "HYA", "", "S Z"), NOW).at(25) / 0.439e10 == pytest.approx(
        24.7 * np.exp(-1j * np.radians(176.79)), rel=0.01
    )


FUZZED = [text.encode() for text in SAMPLES.values()] + [(OBSPY / "io/xseed/tests/data/RESP.BN.WR0..SHZ").read_bytes()]


@settings(SEEDED, max_examples=300)
@given(data=st.sampled_from(FUZZED).flatmap(damaged))
def test_damage_gives_a_usable_response_or_our_own_error(tmp_path, data):
    responses = responses_of(tmp_path, data)
    assert why_no_response(responses, AAA, NOW) or 0 < responses.find(AAA, NOW).size_at(1) < np.inf
