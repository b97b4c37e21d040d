"""Triage against analysts' picks and origins. `pytest -s` prints the figures of docs/accuracy.md."""

import csv
import json
import re
from collections import Counter
from statistics import median

import numpy as np
import obspy
import pytest

from pickdeck.engine import read_events
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.model.geodesy import distance
from support import DATA, needs_data
from support.commands import run

pytestmark = needs_data
SUMATRA = DATA / "bench" / "sumatra"


def triaged(out, catalogue, waveforms, stations, *more):
    """The rows of `status --csv`, for the events that have waveforms."""
    done = run("pick", catalogue, "--waveforms", waveforms, "--stations", stations, "--out", out, "--jobs", 1, *more)
    assert done.code == 0, done.err
    return [
        row for row in csv.DictReader(run("status", out, "--csv").out.splitlines()) if row["reasons"] != "no waveforms"
    ]


def errors_of(event, reference):
    pairs = ((it, reference.pick(it.station, it.wave)) for it in event.picks if it.wave and it.used)
    return [(ours, ours.time - theirs.time) for ours, theirs in pairs if theirs]


def is_near(event, reference, stations):
    """Within 1 km, or a third of the median distance to the analyst's stations."""
    ours, theirs = ((it.origin.latitude, it.origin.longitude) for it in (event, reference))
    sites = [stations[code] for code in {pick.station for pick in reference.picks} if code in stations]
    return distance(*ours, *theirs) <= max(1, median(distance(*theirs, it.latitude, it.longitude) for it in sites) / 3)


def tally(folder, out, waveforms=None, *more):
    stations = read_station_file(folder / "STATION0.HYP").stations
    rows = triaged(out, folder / "rough.nor", waveforms or folder / "WAV", folder / "STATION0.HYP", *more)
    references = {event.id: event for event in read_events(folder / "reference.nor")}
    pairs = [(event := next(read_events(out / row["file"])), references[event.id]) for row in rows]
    errors, offsets = [errors_of(*pair) for pair in pairs], {"P": 0, "S": 0}
    if json.loads((folder / "set.json").read_text())["remove_offset"]:
        offsets = {wave: median(off for each in errors for it, off in each if it.wave == wave) for wave in offsets}
    counts = Counter()
    for row, pair, found in zip(rows, pairs, errors, strict=True):
        has_wrong_pick = any(it.weight <= 1 and abs(off - offsets[it.wave]) > 0.5 for it, off in found)
        is_sound, is_clean = is_near(*pair, stations) and not has_wrong_pick, row["verdict"] == "clean"
        counts.update(
            events=1, sound=is_sound, clean=is_clean, escaped=is_clean and not is_sound, stops=int(row["stops"])
        )
    return counts


def test_most_sound_events_are_clean_and_few_others(tmp_path):
    counts = {name: tally(DATA / "bench" / name, tmp_path / name) for name in ("alpine", "sumatra")}
    print(counts)
    total = counts["alpine"] + counts["sumatra"]
    assert total["clean"] - total["escaped"] >= 0.7 * total["sound"]
    assert total["escaped"] <= 1 and total["stops"] <= total["events"]
    assert not any("Station faults" in run("status", tmp_path / name).out for name in counts)


def test_a_third_of_nepal_is_clean(tmp_path):
    nepal = DATA / "nepal"
    rows = triaged(tmp_path, nepal / "initial.nor", nepal / "SDS", nepal / "STATION0.HYP")
    distinct = [row for row in rows if "repeats an" not in row["reasons"]]
    clean = sum(row["verdict"] == "clean" for row in distinct)
    print(f"{clean} clean of {len(distinct)}, with {sum(int(row['stops']) for row in rows)} stops in {len(rows)}")
    assert len(rows) == 54 > len(distinct) and clean >= len(distinct) / 3


def test_nepals_fourth_event_leaves_the_fifths_p_alone(tmp_path):
    nepal = DATA / "nepal"
    rows = triaged(tmp_path, nepal / "initial.nor", nepal / "SDS", nepal / "STATION0.HYP", "--method", "kurtosis")
    files = {row["id"]: tmp_path / row["file"] for row in rows}
    fourth, fifth = (next(read_events(files[key])).pick("GUN", "P") for key in ("20150510001533", "20150510001544"))
    assert fifth.used and not (fourth.used and abs(fourth.time - fifth.time) < 0.5)


def late_clock(trace):
    trace.stats.starttime += 2.0 * (trace.stats.station == "ML09")


def only_noise(trace):
    trace.data = np.random.default_rng(abs(int(trace.data[0]))).permutation(trace.data[:1000].repeat(16))[: len(trace)]


def second_earthquake(trace):
    trace.data += 0.7 * np.roll(trace.data - trace.data.mean(), round(5 * trace.stats.sampling_rate))


def planted(folder, spoil):
    (folder / "WAV").mkdir()
    for path in (SUMATRA / "WAV").iterdir():
        stream = obspy.read(path)
        for trace in stream:
            trace.data = trace.data.astype(np.float32)
            spoil(trace)
        stream.write(folder / "WAV" / path.name, "MSEED", encoding="FLOAT32")
    return tally(SUMATRA, folder / "out", folder / "WAV")


@pytest.mark.parametrize("spoil", [only_noise, second_earthquake])
def test_spoiled_events_are_never_clean(tmp_path, spoil):
    assert planted(tmp_path, spoil)["clean"] == 0


def test_a_wrong_clock_is_named_once_and_leaves_most_events_clean(tmp_path):
    counts, said = planted(tmp_path, late_clock), run("status", tmp_path / "out").out
    assert counts["clean"] > counts["events"] / 2 and not counts["escaped"]
    assert re.findall(r"(\S+): clock (?:1\.9|2\.[01]) s late", said) == ["ML09"] and said.count(": clock") == 1
