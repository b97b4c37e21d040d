"""The published pickers on real recordings: with their defaults, and with their authors' files."""

import shutil
from statistics import median

import pytest

from pickdeck.engine import load_settings, pick_events, read_events
from pickdeck.engine.tuning.score import Score
from support import DATA, needs_data, needs_hyp
from support.commands import run

pytestmark = needs_data


def picked(name, *files, count=None, **flags):
    folder = DATA / "bench" / name
    stations = next(folder.glob("STATION0.HYP"), None)
    data = {"waveforms": folder / "WAV", "stations": stations, "locator": "builtin"}
    rough = list(read_events(folder / "rough.nor"))[:count]
    return list(pick_events(rough, load_settings(*files, overrides=data | flags)))


def in_use(events, wave):
    return [pick for event in events for pick in event.picks if pick.wave == wave and pick.used and pick.automatic]


@pytest.mark.parametrize(
    ("method", "p_hits", "s_hits", "s_wrong"),
    [("kurtosis", 0.92, 0.78, 0.11), ("hos-ar", 0.88, 0.77, 0.05), ("s-aic", 0.92, 0.25, 0.05)],
)
def test_hits_on_california(method, p_hits, s_hits, s_wrong):
    reviewed = read_events(DATA / "bench" / "california" / "reference.nor")
    events = zip(picked("california", method=method), reviewed, strict=True)
    pairs = [(event.pick(it.station, it.wave), it) for event, answer in events for it in answer.picks]
    p, s = (Score.of([pair for pair in pairs if pair[1].wave == wave], wave) for wave in "PS")
    assert p.hits >= p_hits * p.reviewed
    assert s.hits >= s_hits * s.reviewed
    assert s.wrong <= s_wrong * s.picked


@pytest.mark.parametrize("method", ["kurtosis", "hos-ar", "s-aic"])
def test_noise_is_seldom_picked(method):
    events = picked("noise", method=method)
    assert all(len(in_use(events, wave)) <= 0.05 * len(events) for wave in "PS")


@pytest.mark.parametrize("name", ["pylot_local.in", "pylot_regional.in", "pylot_global.in", "saic.cfg"])
def test_a_published_file_picks_and_so_does_its_conversion(tmp_path, name):
    original, converted = DATA / "params" / name, tmp_path / "pickdeck.toml"
    assert run("init", converted, "-c", original).code == 0
    events = picked("california", original, count=25)
    assert in_use(events, "P")
    assert [it.picks for it in events] == [it.picks for it in picked("california", converted, count=25)]


@pytest.fixture
def nepal(tmp_path, monkeypatch):
    for path in (DATA / "nepal").iterdir():
        if path.is_dir():
            (tmp_path / path.name).symlink_to(path)
        else:
            shutil.copyfile(path, tmp_path / path.name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("nepal")
@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_pspickers_example(locator):
    assert run("pick", "-c", "mainfile.txt", "--locator", locator, "--jobs", 1).code == 0
    events = [event for event in read_events("SFILE") if in_use([event], "P")]
    assert len(events) == 54
    assert all(26.3 < it.origin.latitude < 30.5 and 80 < it.origin.longitude < 88.3 for it in events)
    assert median(it.origin.rms for it in events) <= 0.4
    assert sum(it.origin.rms > 1 for it in events) <= 4
    assert median(sum(bool(pick.wave) and pick.used for pick in it.picks) for it in events) >= 9


@pytest.mark.usefixtures("nepal")
def test_the_converted_mainfile_gives_the_same_events():
    assert run("init", "-c", "mainfile.txt").code == 0
    rough = list(read_events("initial.nor"))[:4]
    original, converted = (list(pick_events(rough, load_settings(it))) for it in ("mainfile.txt", "pickdeck.toml"))
    assert in_use(original, "S")
    assert [(it.picks, it.amplitudes) for it in original] == [(it.picks, it.amplitudes) for it in converted]
