import bz2
import gzip
import io
import lzma
import shutil
import tarfile
import zipfile

import numpy as np
import obspy
import pymseed
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickdeck.engine.model import limits
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.waveforms.event_files import find_file, read_file
from pickdeck.engine.waveforms.faults import UNCERTAIN_TIME
from pickdeck.engine.waveforms.miniseed import DayFile
from support.archives import miniseed, noise, stream
from support.damage import SEEDED, damaged
from support.samples import OBSPY
from support.signals import START

pytestmark = pytest.mark.filterwarnings("ignore")
SAMPLES = noise(60)
MINISEED = miniseed(SAMPLES, START)


def read(folder, data, name="file"):
    (folder / name).write_bytes(data)
    return read_file(folder / name)


def tar(members, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", format=form) as archive:
        for name, data in members:
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return buffer.getvalue()


def _joined(runs):
    """Each channel's start, rate and samples, however a reader splits them. Codes are compared without blanks."""
    channels = {}
    for codes, start, rate, samples in sorted(runs, key=lambda run: run[1]):
        key = tuple(code.strip() for code in codes)
        channels.setdefault((key, round(rate, 6)), (round(start, 4), []))[1].append(samples.astype(float))
    return {key: (start, np.concatenate(parts).tobytes()) for key, (start, parts) in channels.items()}


WAVEFORM_FOLDERS = "ah alsep ascii css cybershake dmx gcf gse2 kinemetrics mseed nied pdas reftek rg16 sac seg2 segy"
# libmseed drops a location that is not ASCII, and SEISAN reads two of this file's channels as Earthworm's.
OTHER_CODES = {"gecko_non_ascii_header.ms", "90010319.1320J90"}


@pytest.mark.parametrize("folder", [*WAVEFORM_FOLDERS.split(), "seisan", "sh", "wav", "win", "y", "../core"])
def test_what_obspy_reads_of_its_own_test_data_is_read_alike(folder):
    compared = 0
    for path in sorted((OBSPY / "io" / folder / "tests/data").rglob("t*.*" if "core" in folder else "*")):
        if not path.is_file() or path.stat().st_size > 400_000 or "infinite" in path.name or path.name in OTHER_CODES:
            continue
        try:
            traces = obspy.read(path)
        except Exception:
            continue
        signals = (it for it in traces if it.data.dtype.kind in "iuf" and len(it) and it.stats.sampling_rate)
        theirs = ((it.id.split("."), it.stats.starttime.timestamp, it.stats.sampling_rate, it.data) for it in signals)
        ours = ((it.codes, it.start, it.rate, it.samples) for it in read_file(path)[0] if it.is_signal)
        assert _joined(ours) == _joined(theirs), path
        compared += 1
    assert compared


PACKED = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped([("README", b"Two words."), ("day/a", data)]),
    "tar.gz of gz": lambda data: gzip.compress(tar([("./a.gz", gzip.compress(data))])),
}


@pytest.mark.parametrize("pack", PACKED.values(), ids=PACKED)
def test_packed_files(tmp_path, pack):
    stream(SAMPLES, START).write(sac := io.BytesIO(), format="SAC")
    for name, data in (("miniseed", MINISEED), ("sac", sac.getvalue())):
        (piece,), is_damaged = read(tmp_path, pack(data), name)
        assert (piece.start, piece.samples.tolist(), is_damaged) == (START, SAMPLES.tolist(), False)


@pytest.mark.skipif(not shutil.which("gzip"), reason="needs gzip")
def test_unix_compress(tmp_path):
    """Fewer than 256 codes, each a byte as it is, need no dictionary and stay 9 bits wide."""
    text = b"TIMESERIES XX_AAA__HHZ_, 3 samples, 1 sps, 2020-01-01T00:00:00, SLIST, INTEGER, Counts\n1 2 3\n"
    codes = sum(byte << 9 * at for at, byte in enumerate(text)).to_bytes((9 * len(text) + 7) // 8, "little")
    assert read(tmp_path, b"\x1f\x9d\x90" + codes)[0][0].samples.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="cannot be unpacked as a compress file"):
        read(tmp_path, b"\x1f\x9d\x90" + b"\xff" * 50, "bad")


def test_a_header_finds_its_samples_in_an_archive_or_says_that_they_are_missing(tmp_path):
    pair = [(f"a/{path.name}", path.read_bytes()) for path in (OBSPY / "io/sh/tests/data").glob("QFILE-TEST.Q*")]
    assert len(read(tmp_path, tar(pair))[0]) == 3
    with pytest.raises(InputError, match="Q header whose samples are missing"):
        read(tmp_path, dict(pair)["a/QFILE-TEST.QHD"], "alone.QHD")


def test_an_archive_writes_nothing_outside_and_loses_no_member(tmp_path):
    names = [
        str(tmp_path / "absolute"),
        f"../../../../..{tmp_path}/climbed",
        "twice",
        "twice",
        "twice/below",
        "n" * 300,
    ]
    members = [(name, miniseed(SAMPLES, START, f"XX.S{at}..HHZ")) for at, name in enumerate(names)]
    pieces, is_damaged = read(tmp_path, tar([*members, ("torn", b"P\0\0\0 and no more")]))
    assert (len({piece.codes for piece in pieces}), is_damaged) == (len(names), True)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(MINISEED)[:-30], "cannot be unpacked as a gzip file"),
        (gzip.compress(b"Dear colleague"), "unpacks to what is in no waveform format"),
        (bz2.compress(bytes(1_000_001)), "more than the limit of 1 MB"),
        (zipped((str(at), bytes(400_000)) for at in range(3)), "more than the limit of 1 MB"),
        (zipped((str(at), b"") for at in range(11)), "more than the limit of 10 files"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(MINISEED))))), "limit of 4 times"),
        (zipped([("a", b"\x80\x04\x95 obspy.core.stream")]), "holds a, which is a Python pickle"),
    ],
    ids=range(7),
)
def test_packed_files_that_are_refused(tmp_path, monkeypatch, data, message):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 10)
    with pytest.raises(InputError, match=message):
        read(tmp_path, data)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        *(("ev.mseed", f"ev.mseed{suffix}") for suffix in (".gz", ".zip", ".Z", ".bz2", ".GZ")),
        ("ev.mseed.gz", "ev.mseed"),
        ("9606-30-2359-52S.TEST_002", "TEST_/1996/06/9606-30-2359-52S.TEST_002.gz"),
        ("20200831_2359.msd", "TEST_/2020/08/20200831_2359.msd"),
    ],
)
def test_the_other_names_and_places_that_seisan_tries(tmp_path, name, place):
    (tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / place).touch()
    assert find_file(tmp_path, name, START) == tmp_path / place


@pytest.mark.parametrize("name", ["XX.AAA..S Z", "XX.A_B._1.HHZ", "XX.AAA..Z", "XX...HHZ"])
def test_miniseed_codes_that_are_out_of_the_ordinary(tmp_path, name):
    stream(SAMPLES, START, name).write(str(tmp_path / "day"), format="MSEED", reclen=512)
    for (piece,), is_damaged in (read_file(tmp_path / "day"), DayFile(tmp_path / "day").read_window(START, START + 59)):
        assert (".".join(piece.codes), len(piece.samples), is_damaged) == (name, len(SAMPLES), False)


def test_miniseed_that_is_cut_at_a_round_length_is_damaged_and_blank_padding_is_not(tmp_path):
    assert read(tmp_path, MINISEED[:-256], "cut")[1]
    assert not read(tmp_path, MINISEED + b"000009".ljust(512), "padded")[1]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("flags", "note"), [(0, ""), (2, UNCERTAIN_TIME), (4, "")])
def test_miniseeds_flag_for_a_questionable_time(tmp_path, version, flags, note):
    record = pymseed.MS3Record()
    record.sourceid, record.starttime, record.samprate = "FDSN:XX_AAA__H_H_Z", int(START * 1e9), 50
    record.formatversion, record.reclen, record.flags = version, 512, flags
    data = b"".join(record.generate(SAMPLES.astype(np.int32), "i"))
    (piece,), is_damaged = read(tmp_path, data)
    assert (piece.note, piece.samples.tolist(), is_damaged) == (note, SAMPLES.tolist(), False)
    assert read(tmp_path, data[:-128], "cut")[1]


@pytest.mark.parametrize(
    ("kind", "channel", "header", "expected"),
    [
        ("SAC", "HHZ", {"cmpaz": 0, "cmpinc": 180}, (0, 90)),
        ("SAC", "HH1", {"cmpaz": -30, "cmpinc": 90}, (330, 0)),
        ("SAC", "HH1", {"cmpinc": 0}, (None, -90)),
        ("SAC", "HHE", {"cmpaz": 0, "cmpinc": 0}, None),
        ("SAC", "HHZ", {}, None),
        ("GSE2", "HH2", {"hang": 120, "vang": 90}, (120, 0)),
        ("GSE2", "HHZ", {"hang": -1, "vang": 0}, (None, -90)),
        ("GSE2", "HHZ", {}, None),
    ],
)
def test_orientation_in_a_header(tmp_path, kind, channel, header, expected):
    traces = stream(SAMPLES, START, f"XX.AAA..{channel}")
    traces[0].stats[kind.lower()] = header
    traces.write(str(tmp_path / "file"), format=kind)
    assert read_file(tmp_path / "file")[0][0].orientation == expected


@pytest.mark.parametrize(
    ("idep", "scale", "is_counts"), [(7, 1, True), (7, 0.3711, False), (8, 1e-9, False), (5, 0.37, True)]
)
def test_sac_samples_that_are_ground_motion_already(tmp_path, idep, scale, is_counts):
    traces = stream(SAMPLES, START)
    traces[0].data, traces[0].stats.sac = (SAMPLES - 0.3) * scale, {"idep": idep}
    traces.write(str(tmp_path / "file"), format="SAC")
    assert (read_file(tmp_path / "file")[0][0].calibration is None) == is_counts


@settings(SEEDED, max_examples=150)
@given(data=st.sampled_from([MINISEED, *(pack(MINISEED) for pack in PACKED.values())]).flatmap(damaged))
def test_damage_gives_pieces_or_our_own_error(tmp_path, data):
    try:
        assert all(piece.samples.ndim == 1 for piece in read(tmp_path, data, str(hash(data)))[0])
    except InputError as error:
        assert error.path
