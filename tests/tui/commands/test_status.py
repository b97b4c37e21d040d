"""`pickdeck status`, on synthetic networks with planted faults."""

import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.demo import write_demo
from pickdeck.engine.demo.network import SITES, Source
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.model.geodesy import distance
from support.commands import run
from support.networks import many_sources, output_of

SOUND_SITES = tuple(replace(it, clock_error=0, first_event=0) for it in SITES)
NOISE, TWO_EARTHQUAKES, WRONG_ORIGIN, REPEATED = 10, 11, 3, 12


def pick(folder, out, *more):
    done = run("pick", "-c", folder / "pickdeck.toml", "--out", out, "--locator", "builtin", *more)
    assert done.code == 0, done.err
    return done


def rows_of(out):
    return list(csv.DictReader(run("status", out, "--csv").out.splitlines()))


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """BRAV's clock is 3 s late and DELT's gain ten times too high, and four events are spoiled."""
    folder = tmp_path_factory.mktemp("planted")
    sites = tuple(replace(it, clock_error=3.0) if it.code == "BRAV" else it for it in SOUND_SITES)
    write_demo(folder, sites, (*many_sources(10), Source(0, 0, 5, None), Source(9, 8, 9, 1.9, has_aftershock=True)))
    responses = folder / "responses.txt"
    responses.write_text(re.sub(r"(DELT.*)e\+09", r"\1e+08", responses.read_text()))
    events = list(read_events(folder / "synthetic.nor"))
    far = replace(events[WRONG_ORIGIN].origin, latitude=45.0)
    events[WRONG_ORIGIN] = replace(events[WRONG_ORIGIN], origin=far, picks=())
    (folder / "synthetic.nor").write_bytes(b"".join(map(format_event, [*events, events[0]])))
    pick(folder, folder / "out")
    return folder


def test_each_stations_fault_is_named_once(planted):
    faults = run("status", planted / "out").out.split("Station faults\n")[1].split("\n\n")[0].splitlines()
    clock, gain = (it.partition(" from 2024-03-14 ")[0] for it in faults)
    assert clock == "BRAV: clock 3.0 s late"
    assert re.fullmatch(r"DELT: gain puts its ML (0\.9|1\.0|1\.1) too high", gain)


def test_spoiled_events_need_a_look_and_the_others_are_clean(planted):
    ids = [event.id for event in read_events(planted / "synthetic.nor")]
    ids[REPEATED] += "-2"
    rows = {ids.index(row["id"]): row for row in rows_of(planted / "out")}
    looks = {at: row["reasons"] for at, row in rows.items() if row["verdict"] == "look"}
    assert len(rows) == 13 and all((row["stops"] == "0") == (at not in looks) for at, row in rows.items())
    assert sorted(looks) == [WRONG_ORIGIN, NOISE, TWO_EARTHQUAKES, REPEATED]
    assert "a second event 7 s later" in looks[TWO_EARTHQUAKES] and looks[REPEATED] == "repeats an earlier event"
    for at, truth in enumerate(read_events(planted / "truth.nor")):
        if at not in looks:
            ours, true = next(read_events(planted / "out" / rows[at]["file"])).origin, truth.origin
            assert distance(ours.latitude, ours.longitude, true.latitude, true.longitude) < 1


def test_neither_jobs_nor_a_run_in_parts_change_a_verdict(planted, tmp_path):
    part = tmp_path / "part.nor"
    part.write_bytes(b"".join(map(format_event, list(read_events(planted / "synthetic.nor"))[:7])))
    pick(planted, tmp_path / "out", part)
    pick(planted, tmp_path / "out", "--jobs", 2)
    assert output_of(tmp_path / "out") == output_of(planted / "out")
    assert run("status", tmp_path / "out").out == run("status", planted / "out").out


def test_the_delays_go_into_a_copy_of_the_station_file(planted, tmp_path):
    source = planted / "STATION0.HYP"
    (tmp_path / "STATION0.HYP").write_bytes(run("status", planted / "out", "--delays", source).data)
    old, new = read_station_file(source), read_station_file(tmp_path / "STATION0.HYP")
    assert old.layers == new.layers and any(new.stations[code].s_delay for code in old.stations)
    for code, station in old.stations.items():
        assert replace(new.stations[code], p_delay=0, s_delay=0) == station
        assert abs(new.stations[code].p_delay) < 0.1


def test_a_store_of_the_first_release_is_judged_and_left_as_it_is(tmp_path):
    store = tmp_path / "pickdeck.db"
    shutil.copy(Path(__file__).parents[2] / "engine/review/store-format-1.db", store)
    before = store.read_bytes()
    assert re.match(r"\d of \d events reviewed", run("status", tmp_path).out)
    waiting = [row for row in rows_of(tmp_path) if row["status"] == "proposed"]
    assert waiting and all(row["verdict"] == "look" and "another release" in row["reasons"] for row in waiting)
    assert store.read_bytes() == before


def test_a_folder_with_no_store(tmp_path):
    done = run("status", tmp_path)
    assert done.code == 2 and "name the --out folder" in done.err and not list(tmp_path.iterdir())
