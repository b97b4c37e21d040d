"""A folder of files with any names, read by station and time."""

import gzip
import random
import shutil
from itertools import pairwise

import numpy as np
import pytest

from pickdeck.engine import load_settings
from pickdeck.engine.model import Event
from pickdeck.engine.waveforms.source import WaveformSource
from support.archives import miniseed, noise, stream
from support.samples import OBSPY
from support.signals import START

RATE = 50
SAMPLES = noise(3000)


def save(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def part(first, last, name="XX.AAA..HHZ", samples=SAMPLES):
    return miniseed(samples[first * RATE : last * RATE], START + first, name)


def read(folder, first, last, station="AAA"):
    return WaveformSource(folder).of(Event(START + first)).read(station, START + first, START + last)


def holds(recording, first, last):
    [trace] = recording.traces
    return trace.start == START + first and np.array_equal(trace.samples, SAMPLES[first * RATE : last * RATE + 1])


@pytest.mark.parametrize("seed", range(6))
def test_however_a_recording_is_cut_up_a_window_has_its_samples(tmp_path, seed):
    chance = random.Random(seed)
    edges = [0, *sorted(chance.sample(range(1, 3000), chance.choice([2, 20]))), 3000]
    for first, last in pairwise(edges):
        for _ in range(chance.choice([1, 1, 2])):
            end = min(3000, last + chance.choice([0, 0, 7]))
            path = tmp_path.joinpath(*chance.choices("ab", k=chance.randrange(4)), f"{chance.random()} [x]")
            kind = chance.choice(["multiplexed", "gzip", "SAC", "GSE2"])
            data = part(first, end) + part(first, end, "XX.BBB..HHZ", -SAMPLES)
            save(path, gzip.compress(data) if kind == "gzip" else data)
            if kind.isupper():
                stream(SAMPLES[first * RATE : end * RATE], START + first).write(str(path), format=kind)
    for first in chance.sample(range(2400), 5):
        recording = read(tmp_path, first, first + 500)
        assert holds(recording, first, first + 500)
        assert recording.problems == ()


def test_a_seisan_file_is_read_as_when_it_is_named(tmp_path):
    shutil.copy(OBSPY / "io/seisan/tests/data/2001-01-13-1742-24S.KONO__004", tmp_path / "x")
    named = WaveformSource(tmp_path).of(Event(0.0, waveforms=("x",)))
    start, end = named.span("KONO")
    found = WaveformSource(tmp_path).of(Event(start + 300))
    ours, theirs = (reader.read("KONO", start, end).traces for reader in (found, named))
    assert len(ours) == 4
    assert all(np.array_equal(one.samples, other.samples) for one, other in zip(ours, theirs, strict=True))


def test_a_copy_with_other_samples_is_named_and_not_spliced_in(tmp_path):
    save(tmp_path / "raw", part(0, 3000))
    save(tmp_path / "scaled", part(110, 130, samples=2 * SAMPLES))
    recording = read(tmp_path, 100, 200)
    assert holds(recording, 100, 200)
    assert recording.problems == ("HHZ: scaled is left out, as its samples are not those of raw",)


def test_missing_files_are_gaps(tmp_path):
    for first in (0, 60, 180, 240):
        save(tmp_path / str(first), part(first, first + 60))
    gap, end = read(tmp_path, 30, 400).problems
    assert "60.00 s missing" in gap
    assert "no data after" in end
    assert "no data from" in read(tmp_path, 130, 170).problems[0]


def test_continuous_channels_of_health_are_passed_over(tmp_path):
    save(tmp_path / "day", part(0, 3000) + part(0, 3000, "XX.AAA..VM1"))
    assert holds(read(tmp_path, 100, 200), 100, 200)


@pytest.mark.parametrize(
    ("files", "cut"),
    [
        ([(95, 125)], (95, 125)),
        ([(95, 125), (95, 125)], (95, 125)),
        ([(75, 105), (92, 122), (95, 125), (99, 129)], (95, 125)),
        ([(99, 129)], (99, 129)),
        ([(72, 102)], None),
        ([(95, 125), (125, 155)], None),
        ([(65, 96), (95, 125)], None),
        ([(95, 125), (0, 3000)], None),
        ([(95, 125), (0, 3000, "XX.AAA..BHZ")], None),
    ],
)
def test_which_file_was_cut_for_an_event(tmp_path, files, cut):
    for number, file in enumerate(files):
        save(tmp_path / str(number), part(*file))
    found = WaveformSource(tmp_path).of(Event(START + 99)).cut("AAA", START + 100, START + 101, START + 103)
    assert found == (cut and pytest.approx((START + cut[0], START + cut[1] - 1 / RATE), abs=1e-4, rel=0))


def test_other_events_cuts_bring_no_stations(tmp_path):
    for code, first in {"OLD": 300, "OWN": 490, "FAR": 590, "NEW": 900}.items():
        save(tmp_path / code, part(first, first + 60, f"XX.{code}..HHZ"))
    found = WaveformSource(tmp_path).of(Event(START + 500))
    assert (found.stations, found.named) == ({"OWN", "FAR"}, {"OWN"})


def test_the_signature_follows_the_files_around_the_event(tmp_path):
    def signature():
        return WaveformSource(tmp_path).signature(Event(START + 100))

    seen = [signature()]
    for data in (part(60, 120), part(60, 180)):
        save(tmp_path / "near", data)
        seen.append(signature())
    assert len(set(seen)) == 3
    save(tmp_path / "later" / "far", part(2000, 2060))
    save(tmp_path / "notes.txt", b"nothing")
    (tmp_path / "near").rename(tmp_path / "later" / "near")
    assert signature() == seen[-1]
    (tmp_path / "later" / "near").unlink()
    assert signature() == seen[0]


def test_a_folder_whose_files_the_catalogue_names_is_not_indexed(network, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    source = WaveformSource.of_run(load_settings(network / "pickdeck.toml").general)
    for event in (Event(START), Event(START, waveforms=("lost",))):
        assert source.signature(event) == WaveformSource(None).signature(event)
        assert not source.of(event).stations
    assert "set `archive`" in source.of(Event(START)).problems[0]
    assert list(tmp_path.iterdir()) == []


def test_seisans_wav_is_indexed_only_as_the_archive(tmp_path):
    (tmp_path / "REA").mkdir()
    save(tmp_path / "WAV" / "own", part(0, 60))
    save(tmp_path / "WAV" / "other", part(0, 60, "XX.BBB..HHZ"))
    assert WaveformSource(tmp_path / "WAV").indexed is None
    found = WaveformSource(tmp_path / "WAV", tmp_path / "WAV").of(Event(START, waveforms=("own",)))
    assert (set(found.pieces), found.stations) == ({"AAA"}, {"AAA", "BBB"})


def test_lost_files_and_arc_lines_lead_to_the_index(tmp_path):
    save(tmp_path / "x", part(0, 3000) + part(0, 3000, "XX.BBB..HHZ"))
    for line, stations in (("renamed since", {"AAA", "BBB"}), ("ARC BBB", {"BBB"})):
        found = WaveformSource(tmp_path).of(Event(START, waveforms=(line,)))
        assert (found.stations, found.problems) == (stations, [])
