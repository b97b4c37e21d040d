"""The commands on a folder of waveforms that no event names."""

import shutil

import pytest

from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.pipeline.stretches import read_stretch
from pickdeck.engine.review.late_waveforms import LateWaveforms
from pickdeck.engine.review.workspace import Workspace
from pickdeck.tui.state import opening
from support.archives import miniseed, noise
from support.commands import Terminal, run
from support.console import console
from support.networks import output_of, settings_for
from support.signals import START


def without_type_6(text):
    return b"".join(line for line in text.splitlines(keepends=True) if line[79:80] != b"6")


@pytest.fixture
def scattered(network, tmp_path):
    """The network's settings, with no type 6 lines and its files under other names."""
    (tmp_path / "in.nor").write_bytes(without_type_6((network / "synthetic.nor").read_bytes()))
    for number, path in enumerate(sorted(it for it in (network / "WAV").rglob("*") if it.is_file())):
        folder = tmp_path.joinpath("data", *"abc"[:number])
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / f"file{number}")
    return settings_for(network, tmp_path / "data" / "out", input=tmp_path / "in.nor", waveforms=tmp_path / "data")


def flags(network, settings):
    general = settings.general
    return general.input, "-c", network / "pickdeck.toml", "--waveforms", general.waveforms, "--out", general.out


def test_the_picks_are_those_from_named_files_and_stay_fresh(network, scattered, tmp_path):
    (tmp_path / "data" / "torn").write_bytes(miniseed(noise(60), START)[:-50])
    run("pick", "-c", network / "pickdeck.toml", "--out", tmp_path / "named")
    first, again = (run("pick", *flags(network, scattered)) for _ in range(2))
    named = output_of(tmp_path / "named")
    assert output_of(scattered.general.out) == {name: without_type_6(text) for name, text in named.items()}
    assert (first.out + first.err).count("torn is damaged") == 1
    assert f"{len(named)}  picked before" in again.out


def test_late_waveforms_are_noticed(network, scattered, tmp_path):
    (tmp_path / "data" / "file0").rename(tmp_path / "held back")
    assert "1  passed through" in run("pick", *flags(network, scattered)).out
    workspace = Workspace(scattered)
    keys = [entry.key for entry in workspace.entries()]
    assert LateWaveforms(workspace, keys).look() == []
    (tmp_path / "held back").rename(tmp_path / "data" / "a" / "late")
    assert LateWaveforms(workspace, keys).look() == keys[:1]
    workspace.close()
    assert "      1  picked\n" in run("pick", *flags(network, scattered)).out


def test_panning_reaches_other_files(scattered, tmp_path):
    workspace = Workspace(scattered)
    event = next(workspace.entries()).load()
    workspace.close()
    waveforms = Pipeline(scattered).prepare(event)
    trace, later = waveforms.recordings["ALFA"].traces[0], round(event.time) + 1000
    (tmp_path / "data" / "later").write_bytes(miniseed(noise(200), later, ".".join(trace.codes)))
    [found] = read_stretch(Pipeline(scattered), waveforms, "ALFA", later + 10, later + 110).traces
    assert (found.start, found.end) == (later + 10, later + 110)


def test_check_says_what_it_took_the_folder_for(network, scattered):
    with Terminal("check", *flags(network, scattered), size=(200, 50)) as terminal:
        assert terminal.wait_for_exit() == 0
        assert b"indexing waveforms" in terminal.received
        assert "waveform files indexed by time, 0 passed over" in terminal.text


async def test_the_console_shows_the_indexing_and_then_the_damage(scattered, tmp_path, monkeypatch):
    told, in_steps = [], opening._in_steps
    monkeypatch.setattr(opening, "_TELL_EVERY", -1)
    monkeypatch.setattr(opening, "_in_steps", lambda tell: in_steps(lambda text: told.append(text) or tell(text)))
    (tmp_path / "data" / "torn").write_bytes(miniseed(noise(60), START)[:-50])
    async with console(scattered, (240, 30)) as operator:
        assert told[0].startswith("indexing waveforms  ....................  0 of ")
        assert "torn is damaged" in operator.text
        assert operator.event.pick("ALFA", "S")
