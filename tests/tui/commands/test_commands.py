"""The commands that need no terminal."""

import csv
import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from pickdeck.engine import format_event, load_settings, read_events
from support import DATA, needs_data
from support.commands import run, start
from support.networks import output_of
from support.quakes import fake_hyp

OBSPY_NORDIC = Path(obspy.__file__).parent / "io" / "nordic" / "tests" / "data"
VALID_IN_OBSPY = sorted(
    path for path in OBSPY_NORDIC.iterdir() if path.suffix != ".png" and path.name != "Sfile_no_header"
)


@pytest.fixture
def project(network, tmp_path, monkeypatch):
    """A copy of the network as the working folder, with its pickdeck.toml."""
    folder = shutil.copytree(network, tmp_path / "project")
    with (folder / "pickdeck.toml").open("a") as file:
        file.write('locator = "builtin"\n')
    monkeypatch.chdir(folder)
    return folder


def spoil_first_event(path):
    lines = path.read_text().splitlines(keepends=True)
    at = next(at for at, line in enumerate(lines) if line.startswith(" ALFA"))
    lines[at] = lines[at][:18] + "xx" + lines[at][20:]
    path.write_text("".join(lines))
    return at + 1


class TestPick:
    def test_writes_one_file_per_event_and_leaves_the_input_alone(self, project):
        before = (project / "synthetic.nor").read_bytes()
        result = run("pick")
        assert result.code == 0
        assert re.search(r"3  located by the built-in locator", result.out)
        assert re.search(r"\d  clean\n +\d  need a look", result.out)
        assert (project / "synthetic.nor").read_bytes() == before
        assert all(re.fullmatch(r"2024_03_14_\d{6}\.nor", name) for name in output_of(project / "reviewed"))
        for event, truth in zip(read_events("reviewed"), read_events("truth.nor"), strict=True):
            assert (event.id, event.origin.locator) == (truth.id, "builtin")
            assert all(pick.automatic for pick in event.picks)
            assert event.pick("BRAV", "S").time == pytest.approx(truth.pick("BRAV", "S").time, abs=0.1)

    def test_obspy_finds_the_same_picks(self, project):
        run("pick")
        for path in (project / "reviewed").rglob("*.nor"):
            theirs = {
                (pick.waveform_id.station_code, pick.phase_hint, round(pick.time.timestamp, 3))
                for pick in obspy.read_events(path, "NORDIC")[0].picks
            }
            assert {(pick.station, pick.phase, pick.time) for pick in next(read_events(path)).picks} <= theirs

    def test_a_rerun_picks_only_what_changed(self, project):
        run("pick")
        assert "3  picked before" in run("pick").out
        path = project / "synthetic.nor"
        path.write_text(path.read_text().replace("Synthetic event", "Invented event ", 1))
        assert "1  picked, as the input or settings changed" in run("pick").out
        assert "3  picked, as the input or settings changed" in run("pick", "--method", "kurtosis").out
        assert "3  picked\n" in run("pick", "--method", "kurtosis", "--redo").out
        assert len(output_of(project / "reviewed")) == 3

    def test_a_deleted_file_comes_back(self, project):
        run("pick")
        before = output_of(project / "reviewed")
        next((project / "reviewed").rglob("*.nor")).unlink()
        run("pick")
        assert output_of(project / "reviewed") == before

    def test_an_event_without_waveforms_passes_through_and_is_picked_once_they_come(self, project):
        path = min((project / "WAV").iterdir())
        path.rename(project / "aside")
        result = run("pick")
        assert (result.code, "1  passed through with no waveforms" in result.out) == (0, True)
        assert (project / "synthetic.nor").read_bytes().startswith(next(iter(output_of(project / "reviewed").values())))
        (project / "aside").rename(path)
        assert "1  picked\n" in run("pick").out

    def test_a_bad_event_is_named_and_costs_only_itself(self, project):
        line = spoil_first_event(project / "synthetic.nor")
        result = run("pick")
        assert result.code == 1
        assert f"synthetic.nor, line {line}: the hour in columns 19-20" in result.err
        assert len(output_of(project / "reviewed")) == 2

    @pytest.mark.parametrize("body", ["time.sleep(60)", "sys.exit(3)", "pass"])
    def test_a_broken_hyp_is_named_and_the_picks_are_written(self, project, body):
        (project / "hyp.toml").write_text(f'hyp = "{fake_hyp(project, body)}"\nhyp_timeout = 0.5\nlocator = "hyp"\n')
        result = run("pick", "-c", "pickdeck.toml", "-c", "hyp.toml")
        assert (result.code, result.err.count("failed: ")) == (1, 3)
        assert [len(event.picks) for event in read_events("reviewed")] == [10] * 3

    @pytest.mark.parametrize(
        ("arguments", "words"),
        [
            (["nothing.nor"], "nothing.nor: cannot be read"),
            (["responses.txt"], "responses.txt, line 1: "),
            (["WAV"], "holds no events"),
            (["--stations", "synthetic.nor"], "synthetic.nor: is a Nordic file, not a station file"),
            (["--waveforms", "nowhere"], "nowhere: "),
            (["-c", "nothing.toml"], "nothing.toml: cannot be read"),
            (["--out", "truth.nor"], "cannot write"),
            ([".", "--out", "."], "never changed"),
        ],
    )
    def test_unusable_input_is_one_line(self, project, arguments, words):
        result = run("pick", *arguments)
        assert (result.code, result.err.count("\n")) == (2, 1)
        assert words in result.err
        assert not (project / "reviewed").exists()

    def test_seisan_layout_from_a_seisan_tree(self, project, tmp_path, monkeypatch):
        run("pick", "--layout", "seisan", "--out", "REA/SYN__")
        (project / "DAT").mkdir()
        (project / "STATION0.HYP").rename(project / "DAT" / "STATION0.HYP")
        monkeypatch.chdir(tmp_path)
        assert run("pick", project, "--layout", "seisan", "--out", "again", "--locator", "builtin").code == 0
        name, data = next(iter(output_of(tmp_path / "again").items()))
        assert name == "14-0035-28L.S202403"
        assert re.search(rb"\n ACTION:UP  \d\d-\d\d-\d\d \d\d:\d\d OP:auto STATUS: +ID:20240314003528 +I\n", data)
        assert b" OLDACT:NEW" in data
        assert b"Located by" in data


class TestExport:
    @pytest.mark.parametrize("path", VALID_IN_OBSPY, ids=lambda path: path.name)
    def test_obspys_catalogues_come_back_unchanged(self, path):
        assert run("export", path, "--format", "nordic").data == path.read_bytes()

    @needs_data
    def test_real_catalogues_come_back_unchanged(self):
        paths = [path for path in (DATA / "nordic").rglob("*") if path.is_file()]
        assert [path for path in paths if run("export", path).data != path.read_bytes()] == []

    def test_files_without_a_closing_blank_line_stay_apart(self, network, tmp_path):
        first, second, _ = (network / "synthetic.nor").read_text().split(" " * 80 + "\n", 2)
        (tmp_path / "a.nor").write_text(first.rstrip("\n"))
        (tmp_path / "b.nor").write_text(second)
        assert run("export", tmp_path).out == f"{first}\n{second}"

    def test_nordic2_holds_the_same_picks(self, tmp_path):
        (tmp_path / "two.nor").write_bytes(run("export", OBSPY_NORDIC / "select.out", "--format", "nordic2").data)
        for old, new in zip(read_events(OBSPY_NORDIC / "select.out"), read_events(tmp_path / "two.nor"), strict=True):
            assert new.nordic2
            assert [(pick.station, pick.time) for pick in new.picks] == [
                (pick.station, pick.time) for pick in old.picks
            ]

    @pytest.mark.parametrize("name", ["select.out", "03-0345-23L.S202101", "dos-file.sfile", "Sfile_no_location"])
    def test_quakeml_validates_and_holds_the_picks(self, name):
        data = run("export", OBSPY_NORDIC / name, "--format", "quakeml").data
        assert _validate(io.BytesIO(data))
        for ours, theirs in zip(read_events(OBSPY_NORDIC / name), obspy.read_events(io.BytesIO(data)), strict=True):
            assert [pick.time.timestamp for pick in theirs.picks] == pytest.approx(
                [pick.time for pick in ours.picks], abs=1e-4
            )

    def test_csv_has_a_row_per_reading(self, network):
        rows = list(csv.DictReader(io.StringIO(run("export", network / "truth.nor", "--format", "csv").out)))
        assert len(rows) == 30
        assert (rows[0]["station"], rows[0]["phase"], rows[0]["time"]) == ("ALFA", "P", "2024-03-14T00:35:30.914Z")

    def test_a_bad_event_is_named_and_left_out(self, project):
        line = spoil_first_event(project / "synthetic.nor")
        result = run("export", "synthetic.nor")
        assert (result.code, result.out.count("ID:"), f"line {line}" in result.err) == (1, 2, True)


class TestOthers:
    def test_check_names_what_is_missing_and_writes_nothing(self, project):
        stations = project / "STATION0.HYP"
        stations.write_text(stations.read_text().replace("CHAR", "CHAZ"))
        (project / "responses.txt").write_text(re.sub(r"DELT.*\n", "", (project / "responses.txt").read_text()))
        result = run("check")
        assert re.search(r"ALFA +3 +3 +HHE HHN HHZ at 100 Hz +44\.563 +6\.637 +yes", result.out)
        assert re.search(r"CHAR.*MISSING: not in STATION0.HYP", result.out)
        assert re.search(r"DELT.* none", result.out)
        assert not (project / "reviewed").exists()

    def test_init_writes_defaults_and_never_overwrites(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        assert run("init").code == 0
        assert load_settings("pickdeck.toml").at("ANY", "S") == load_settings().at("ANY", "S")
        assert "already there" in run("init").err

    def test_init_never_takes_a_catalogue_for_the_file_to_write(self, network, tmp_path):
        (tmp_path / "cat.nor").write_bytes(text := (network / "synthetic.nor").read_bytes())
        assert "is a Nordic file" in run("init", tmp_path / "cat.nor", "--force").err
        assert (tmp_path / "cat.nor").read_bytes() == text

    def test_show_prints_plots_without_escape_codes(self, project):
        event, station = (
            run("show", "--event", "2"),
            run("show", "--event", "2024-03-14T00:35", "--station", "brav", "--ascii"),
        )
        assert "\x1b" not in event.out + station.out
        assert all(words in event.out for words in ("2024-03-14 01:37", "Vp/Vs", "▇"))
        assert all(words in station.out for words in ("2024-03-14 00:35", "HHE", "max_residual"))
        assert station.out.isascii()
        assert not (project / "reviewed").exists()
        assert "a number from 1 to 3" in run("show", "--event", "9").err
        assert "it has ALFA" in run("show", "--station", "NOPE").err

    def test_compare_shows_the_differences(self, project):
        result = run("compare", "truth.nor", "synthetic.nor")
        assert "3 events in both, 0 only in A, 0 only in B" in result.out
        assert re.search(r"\nP +15 +0 +0 +[+-]0\.\d+", result.out)
        assert re.search(r"\nS +0 +15 +0", result.out)
        assert "█" in result.out
        rows = list(csv.DictReader(io.StringIO(run("compare", "truth.nor", "truth.nor", "--csv").out)))
        assert {row["difference_s"] for row in rows} == {"0.0"}

    def test_review_without_a_terminal_points_elsewhere(self, project):
        result = run("review")
        assert result.code == 2
        assert "pickdeck pick" in result.err and "pickdeck show" in result.err

    def test_the_demo_does_not_overwrite_a_project(self, tmp_path):
        (tmp_path / "STATION0.HYP").write_text("mine")
        assert run("demo", "--out", tmp_path, "--no-review").code == 2
        assert (tmp_path / "STATION0.HYP").read_text() == "mine"

    @pytest.mark.parametrize(
        ("module", "heavy"), [("cli", "numpy pydantic textual rich"), ("app.review_app", "numpy plotext")]
    )
    def test_start_up_imports_nothing_heavy(self, module, heavy):
        code = f"import sys, pickdeck.tui.{module}; print(*(name for name in {heavy.split()} if name in sys.modules))"
        assert (
            subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip()
            == ""
        )


class TestOddInput:
    def test_an_event_whose_file_holds_another_time_has_no_waveforms(self, network, tmp_path):
        first, second, _ = read_events(network / "synthetic.nor")
        (tmp_path / "in.nor").write_bytes(
            format_event(first).replace(first.waveforms[0].encode(), second.waveforms[0].encode())
        )
        result = run("pick", tmp_path / "in.nor", "-c", network / "pickdeck.toml", "--out", tmp_path / "out")
        assert "1  passed through with no waveforms" in result.out
        assert "do not cover its arrivals" in result.out

    def test_linked_folders_are_read_once(self, network, tmp_path):
        for name in ("base", "disk"):
            (tmp_path / name).mkdir()
        (tmp_path / "disk" / "a.nor").write_bytes((network / "synthetic.nor").read_bytes())
        for link, target in (("base/2024", "disk"), ("base/again", "disk"), ("disk/loop", "base"), ("disk/up", ".")):
            (tmp_path / link).symlink_to(tmp_path / target)
        assert run("export", tmp_path / "base").data == (network / "synthetic.nor").read_bytes()

    def test_show_says_when_the_output_has_another_result(self, network, tmp_path):
        flags = "-c", network / "pickdeck.toml", "--out", tmp_path, "--locator", "builtin"
        run("pick", *flags, "--method", "kurtosis")
        assert "picked afresh" in run("show", *flags).out
        assert "picked afresh" not in run("show", *flags, "--method", "kurtosis").out

    def test_an_origin_that_was_only_kept_is_not_counted_as_located(self, network, tmp_path):
        run("pick", "-c", network / "pickdeck.toml", "--out", tmp_path / "first", "--locator", "builtin")
        again = run("pick", tmp_path / "first", "--waveforms", network / "WAV", "--out", tmp_path / "second")
        assert "3  picked" in again.out
        assert "located by" not in again.out

    def test_a_closed_pipe_is_no_failure_of_events(self, network, tmp_path):
        (tmp_path / "long.nor").write_bytes((network / "synthetic.nor").read_bytes() * 200)
        with start("export", tmp_path / "long.nor") as process:
            process.stdout.close()
            assert (process.stderr.read(), process.wait()) == ("", 141)
