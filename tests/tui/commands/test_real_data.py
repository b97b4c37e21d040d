"""The commands on the public data sets."""

import re
import shutil
from dataclasses import replace
from statistics import median

import pytest

from pickdeck.engine import format_event, load_settings, read_events
from pickdeck.engine.model import WAVES
from pickdeck.engine.review.edits import Change
from pickdeck.engine.review.workspace import fingerprint
from support import DATA, needs_data, needs_hyp
from support.commands import run
from support.console import bare_console, console

pytestmark = needs_data


@pytest.fixture
def nepal(tmp_path, monkeypatch):
    folder = tmp_path / "nepal"
    folder.mkdir()
    for path in (DATA / "nepal").iterdir():
        (folder / path.name).symlink_to(path) if path.is_dir() else shutil.copyfile(path, folder / path.name)
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_pspickers_example_runs_unedited(nepal, locator):
    result = run("pick", "-c", "mainfile.txt", "--locator", locator)
    assert result.code == 0
    assert "164  passed through" in result.out
    events = list(read_events("SFILE"))
    picked = [event for event in events if event.origin.locator]
    assert (len(events), len(picked)) == (218, 54)
    for event in picked:  # hyp refuses fewer than three stations.
        assert event.origin.locator == locator or len({pick.station for pick in event.picks if pick.used}) < 3
    assert all(26.3 < event.origin.latitude < 30.5 and 80 < event.origin.longitude < 88.3 for event in picked)
    assert median(event.origin.rms for event in picked) <= 0.4
    assert median(sum(pick.used for pick in event.picks) for event in picked) >= 9
    assert sum(event.origin.rms > 1 for event in picked) <= 4


@pytest.mark.parametrize(
    "names",
    [
        "nepal/mainfile.txt",
        "params/pylot_local.in",
        "params/pylot_global.in",
        "params/saic.cfg",
        "params/pylot_regional.in params/saic.cfg",
    ],
)
def test_init_converts_without_changing_a_value(tmp_path, names):
    files = [DATA / name for name in names.split()]
    assert run("init", tmp_path / "new.toml", *(part for file in files for part in ("-c", file))).code == 0
    old, new = load_settings(*files), load_settings(tmp_path / "new.toml")
    for station in ("", "EVN", "PKI", "OTHER"):
        for wave in WAVES:
            assert new.method(station, wave) == old.method(station, wave)
            for group in ("kurtosis", "hos_ar", "saic", "quality", "magnitude"):
                assert getattr(new.at(station, wave), group) == getattr(old.at(station, wave), group)
    assert fingerprint(new) == fingerprint(old)


async def test_all_four_norwegian_events_open_and_show_traces(tmp_path):
    norway = DATA / "norway"
    files = {"input": norway / "REA", "waveforms": norway / "WAV", "stations": norway / "DAT" / "STATION0.HYP"}
    async with console(load_settings(overrides=files | {"out": tmp_path, "locator": "builtin"})) as operator:
        for _ in range(4):
            await operator.press("enter")
            assert operator.screen.name == "station"
            assert sum("\u2800" < char <= "\u28ff" for char in operator.text) > 60
            await operator.press("escape v Q escape v n")


def one_event(source, number, tmp_path):
    (tmp_path / "in.nor").write_bytes(format_event(list(read_events(source))[number - 1]))
    return {"input": tmp_path / "in.nor", "out": tmp_path / "out", "locator": "builtin"}


def in_nepal(number, tmp_path):
    return load_settings(DATA / "nepal/mainfile.txt", overrides=one_event(DATA / "nepal/initial.nor", number, tmp_path))


def test_a_saturated_channel_gives_no_amplitude_by_hand(tmp_path):
    with bare_console(in_nepal(5, tmp_path)) as operator:
        operator.press("home enter W M")
        assert (operator.session.station, operator.loaded.record.steps) == ("GUN", ())
        assert "00.SHZ is clipped" in operator.notice


def test_the_waveforms_follow_an_event_that_moves_out_of_them(tmp_path):
    def later(loaded):
        picks = tuple(replace(pick, time=pick.time + 70) for pick in loaded.event.picks)
        return Change(replace(loaded.event, picks=picks), "moved")

    with bare_console(in_nepal(5, tmp_path)) as operator:
        operator.session.edit(later)
        operator.press("l")
        for site in (site for site in operator.loaded.stations.values() if site.recording):
            assert site.predicted["S"] + 10 < site.recording.traces[0].end


def test_every_channel_of_a_station_with_two_sensors_is_reached(tmp_path):
    alpine = DATA / "bench" / "alpine"
    files = {"waveforms": alpine / "WAV", "stations": alpine / "STATION0.HYP"}
    with bare_console(load_settings(overrides=files | one_event(alpine / "rough.nor", 5, tmp_path))) as operator:
        operator.session.select("FRAN")
        operator.press("enter")
        picked = set()
        for _ in range(6):
            operator.press("c")
            channel = re.search(r"▶(\w+)", operator.text)[1]
            operator.press("P")
            assert operator.event.pick("FRAN", "P").channel == channel
            picked.add(channel)
        assert picked == {"SH1", "SH2", "SH3", "SHZ", "SHN", "SHE"}
