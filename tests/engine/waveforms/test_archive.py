import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from obspy import UTCDateTime
from obspy.clients.filesystem.sds import Client

from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.waveforms import miniseed as reader
from pickdeck.engine.waveforms.archive import Archive
from support import DATA, needs_data
from support.archives import RECORD, archive, day_file, miniseed, noise
from support.damage import SEEDED, damaged
from support.signals import START

SAMPLES = noise(600)


def read(root, start=START + 100, end=START + 200):
    return Archive(root).read("AAA", start, end)


def is_intact(recording, channel="HHZ"):
    return np.array_equal(recording.trace(channel).samples, SAMPLES[5000:10_001])


@pytest.mark.parametrize(
    "options", [{}, {"byteorder": "<"}, {"reclen": 4096}, {"encoding": "STEIM1"}, {"encoding": "INT32"}], ids=str
)
def test_a_window_holds_exactly_its_samples(tmp_path, options):
    archive(tmp_path, SAMPLES, START, **options)
    found = read(tmp_path)
    assert (is_intact(found), found.traces[0].start, found.problems) == (True, START + 100, ())


def test_only_the_windows_records_are_decoded(tmp_path, monkeypatch):
    size = archive(tmp_path, noise(7200), START).stat().st_size
    decoded, original = [], reader._decode_together
    monkeypatch.setattr(reader, "_decode_together", lambda data: decoded.append(len(data)) or original(data))
    read(tmp_path)
    assert 0 < sum(decoded) < size / 50


@pytest.mark.parametrize("midnight", [midnight_of(2020, 3, 14), midnight_of(2021, 1, 1)], ids=["midnight", "new year"])
@pytest.mark.parametrize("spill", [0, 20])
def test_across_midnight(tmp_path, midnight, spill):
    cut = 50 * (150 + spill)
    archive(tmp_path, SAMPLES[:cut], midnight - 150)
    archive(tmp_path, SAMPLES[cut:], midnight + spill)
    assert is_intact(read(tmp_path, midnight - 50, midnight + 50))
    assert np.array_equal(read(tmp_path, midnight + 5, midnight + 15).traces[0].samples, SAMPLES[7750:8251])
    assert Archive(tmp_path).stations(midnight) == {"AAA"}


def test_records_shuffled_repeated_and_of_mixed_lengths(tmp_path):
    data = miniseed(SAMPLES[:7000], START)
    records = [data[at : at + RECORD] for at in range(0, len(data), RECORD)] * 2
    np.random.default_rng(1).shuffle(records)
    day_file(tmp_path, START).write_bytes(miniseed(SAMPLES[7000:], START + 140, reclen=256) + b"".join(records))
    found = read(tmp_path)
    assert (is_intact(found), found.problems) == (True, ())


def overwrite(data, at, new):
    return data[:at] + new + data[at + len(new) :]


IN_WINDOW = RECORD * (len(miniseed(SAMPLES, START)) // RECORD // 4)
DAMAGE = {
    "samples": lambda data: overwrite(data, IN_WINDOW + 200, b"\x55" * 8),
    "header": lambda data: overwrite(data, IN_WINDOW, b"\xff" * 64),
    "zeroed": lambda data: overwrite(data, IN_WINDOW, bytes(RECORD)),
    "bytes lost": lambda data: data[: IN_WINDOW + 100] + data[IN_WINDOW + 133 :],
    "cut short": lambda data: data[: IN_WINDOW + 100],
    "not miniseed": lambda data: b"Disk quota exceeded\n" * 100,
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_damage_is_named_costs_only_its_records_and_prints_nothing_from_any_thread(tmp_path, capfd, damage):
    archive(tmp_path, SAMPLES, START, "XX.AAA..HHN")
    path = archive(tmp_path, SAMPLES, START)
    path.write_bytes(damage(path.read_bytes()))
    with ThreadPoolExecutor(1) as pool:
        results = [pool.submit(read, tmp_path).result(), read(tmp_path)]
    for found in results:
        assert f"{path.name} is damaged" in found.problems
        assert is_intact(found, "HHN")
        if trace := found.trace("HHZ"):
            assert sum(end - start for start, end in trace.gaps) < 15
            wrong = np.flatnonzero(trace.samples != SAMPLES[5000 : 5000 + len(trace.samples)])
            assert all(any(start <= trace.time_at(at) <= end for start, end in trace.gaps) for at in wrong)
    assert capfd.readouterr() == ("", "")


def test_damage_outside_the_window_is_no_concern(tmp_path):
    path = archive(tmp_path, SAMPLES, START)
    path.write_bytes(overwrite(path.read_bytes(), 0, b"\xff" * 64)[:-100])
    found = read(tmp_path)
    assert (is_intact(found), found.problems) == (True, ())


def test_a_file_that_grows_is_indexed_again(tmp_path):
    archive(tmp_path, SAMPLES[:2000], START)
    source = Archive(tmp_path)
    assert not source.has_data("AAA", START + 100, START + 200)
    archive(tmp_path, SAMPLES[2000:], START + 40)
    assert is_intact(source.read("AAA", START + 100, START + 200))


def test_memory_does_not_grow_with_the_days_read(tmp_path):
    starts = [START + 86_400 * day for day in range(30)]
    for start in starts:
        archive(tmp_path, SAMPLES[:2000], start)
    source = Archive(tmp_path)
    assert all(source.read("AAA", start, start + 20).traces for start in starts)
    gc.collect()
    assert sum(type(it) is reader.DayFile and tmp_path in it.path.parents for it in gc.get_objects()) <= 4


def test_data_that_fall_short_of_the_window_are_named(tmp_path):
    archive(tmp_path, SAMPLES[6000:9000], START + 120)
    assert read(tmp_path).problems == ("HHZ: no data before 12:28:40.0", "HHZ: no data after 12:29:40.0")


def test_a_broken_link_is_named(tmp_path):
    day_file(tmp_path, START).symlink_to(tmp_path / "unmounted")
    archive(tmp_path, SAMPLES, START - 86_400)
    assert "No such file" in read(tmp_path).problems[0]


def test_with_no_data_the_path_that_was_tried_is_named(tmp_path):
    archive(tmp_path, SAMPLES, START)
    archive(tmp_path, SAMPLES, START + 1000, "XX.AAA..LKO")
    assert read(tmp_path, START + 1000, START + 1060).problems == (
        f"no data from 12:43:20 to 12:44:20 in {tmp_path}/2020/*/AAA/*.D/*.2020.257",
    )
    assert read(tmp_path, START + 1e6, START + 1e6 + 60).problems[0].startswith("found no")


@settings(SEEDED, max_examples=150)
@given(data=damaged(miniseed(SAMPLES[:1000], START, reclen=256)))
def test_random_damage_gives_finite_samples_or_a_reason(tmp_path, capfd, data):
    day_file(tmp_path, START).write_bytes(data)
    found = read(tmp_path, START, START + 20)
    assert found.traces or found.problems
    assert all(np.isfinite(trace.samples).all() for trace in found.traces)
    assert all(piece.rate > 0 for piece in reader.read_all(data)[0])
    assert capfd.readouterr() == ("", "")


@needs_data
def test_nepals_windows_are_those_of_obspys_client():
    start = midnight_of(2015, 5, 10) + 900
    ours = Archive(DATA / "nepal/SDS")
    theirs = Client(str(ours.root)).get_waveforms("*", "*", "*", "*", UTCDateTime(start), UTCDateTime(start + 100))
    assert len(theirs) == 15
    for expected in theirs:
        trace = ours.read(expected.stats.station, start, start + 100).trace(expected.stats.channel)
        assert trace.start == pytest.approx(expected.stats.starttime.timestamp, abs=1e-4)
        assert np.array_equal(trace.samples, expected.data)
