"""What makes a rerun do an event again, and what does not."""

import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import obspy
import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review import basis, edits, workspace
from pickdeck.engine.review.actions import Review
from pickdeck.engine.review.workspace import Workspace, entries_of
from support.commands import run
from support.networks import output_of, settings_for
from support.quakes import fake_hyp

FILES_CHANGED = "picked, as waveforms, responses or a station file changed"


@pytest.fixture(scope="module")
def picked(network, tmp_path_factory):
    folder = shutil.copytree(network, tmp_path_factory.mktemp("basis") / "project")
    run("pick", "-c", folder / "pickdeck.toml", "--locator", "builtin")
    return folder


@pytest.fixture
def project(picked, tmp_path, monkeypatch):
    """A picked project that has been moved, as the working folder."""
    monkeypatch.chdir(shutil.copytree(picked, tmp_path / "project"))
    return Path()


def pick(*more):
    return run("pick", "--locator", "builtin", *more).out


def written(folder="reviewed"):
    return output_of(Path(folder))


def delay(path, seconds):
    """The same size, and other content."""
    stream = obspy.read(path)
    for trace in stream:
        trace.stats.starttime += seconds
    stream.write(path, "MSEED")


def test_a_project_that_only_moved_is_done(project):
    assert "3  picked before" in pick()


def test_a_changed_event_file_redoes_its_event_alone(project):
    before = next(read_events("reviewed")).pick("BRAV", "P").time
    delay(min(Path("WAV").iterdir()), 0.3)
    out = pick()
    assert f"1  {FILES_CHANGED}" in out
    assert "2  picked before" in out
    assert next(read_events("reviewed")).pick("BRAV", "P").time == pytest.approx(before + 0.3, abs=0.02)
    pick("--out", "fresh")
    assert written() == written("fresh")


def test_a_station_that_reaches_the_archive_late_is_picked(project):
    first = next(read_events("synthetic.nor"))
    Path("one.nor").write_bytes(format_event(replace(first, waveforms=())))
    stream = obspy.read(Path("WAV", first.waveforms[0]))

    def archive(*stations):
        for trace in (trace for trace in stream if trace.stats.station in stations):
            folder = Path("SDS/2024", trace.stats.network, trace.stats.station, f"{trace.stats.channel}.D")
            folder.mkdir(parents=True)
            trace.write(folder / f"{trace.id}.D.2024.074", "MSEED")
        return folder / trace.id

    flags = "one.nor", "--waveforms", "SDS", "--out", "one"
    stem = archive("ALFA", "BRAV", "CHAR", "ECHO")
    pick(*flags)
    shutil.copy(f"{stem}.D.2024.074", f"{stem}.D.2024.200")
    assert "1  picked before" in pick(*flags)
    archive("DELT")
    assert f"1  {FILES_CHANGED}" in pick(*flags)
    assert next(read_events("one")).pick("DELT", "S")


def test_a_change_in_a_folder_of_responses_is_noticed_and_the_output_inside_it_is_not(project):
    Path("CAL").mkdir()
    flags = "--responses", "CAL", "--out", "CAL/out"
    pick(*flags)
    assert "3  picked before" in pick(*flags)
    shutil.copy("responses.txt", "CAL")
    assert f"3  {FILES_CHANGED}" in pick(*flags)
    assert all(event.amplitudes for event in read_events("CAL/out"))


@pytest.mark.parametrize("command", ["pick", "locate"])
def test_a_lettered_station_file_redoes_the_events_that_choose_it(project, command):
    first, *others = read_events("reviewed")
    Path("in.nor").write_bytes(b"".join(map(format_event, (replace(first, model="A"), *others))))
    shutil.copy("STATION0.HYP", "STATIONA.HYP")
    flags = command, "in.nor", "--locator", "builtin", "--out", "out"
    run(*flags)
    Path("STATIONA.HYP").write_text("RESET TEST(78)=-1.09\n" + Path("STATION0.HYP").read_text())
    assert "1  " + FILES_CHANGED.replace("picked", command.rstrip("e") + "ed") in run(*flags).out
    assert next(read_events("out")).magnitude.value == pytest.approx(first.magnitude.value + 1, abs=0.11)


def test_a_new_hyp_is_noticed_and_a_lost_one_undoes_nothing(project, monkeypatch):
    monkeypatch.delenv("SEISAN_TOP", raising=False)
    monkeypatch.setenv("PATH", str(Path("PRO").absolute()))
    Path("in.nor").write_bytes(format_event(replace(next(read_events("truth.nor")), locatable=False)))

    def locate():
        return run("locate", "in.nor", "--out", "out").out

    locate()
    hyp = fake_hyp(Path().absolute(), "pass")
    assert "as hyp was installed or changed" in locate()
    hyp.unlink()
    assert "changed" not in locate()


def test_a_touched_file_that_gives_the_same_picks_leaves_the_record_as_it_was(project):
    def stamps():
        with closing(sqlite3.connect("reviewed/pickdeck.db")) as sql:
            return sql.execute("SELECT proposed_at, revision FROM events ORDER BY key").fetchall()

    before = stamps()
    os.utime(min(Path("WAV").iterdir()), (0, 0))
    assert f"1  {FILES_CHANGED}" in pick()
    assert stamps() == before
    assert "3  picked before" in pick()


def test_picks_outlive_their_waveforms(project):
    before = written()
    min(Path("WAV").iterdir()).unlink()
    assert "1  picked before, and kept, as the waveforms have gone" in pick()
    assert written() == before


def test_a_file_that_another_program_changed_is_replaced_only_on_request(project):
    before, path = written(), min(Path("reviewed").rglob("*.nor"))
    (event,) = read_events(path)
    path.write_bytes(by_hand := format_event(replace(event, picks=event.picks[1:])))
    assert "1  changed in the output by another program" in pick("--method", "kurtosis")
    pick("--layout", "seisan")
    settings = settings_for(project, Path("reviewed"), method="hos-ar")
    with closing(Workspace(settings)) as opened:
        Review(opened, Pipeline(settings)).open(next(entries_of(settings)))
    assert path.read_bytes() == by_hand
    pick("--redo")
    assert written() == before


def test_a_release_that_mends_results_redoes_the_unreviewed(project, monkeypatch):
    settings = settings_for(project, Path("reviewed"))
    with closing(Workspace(settings)) as opened:
        review = Review(opened, Pipeline(settings))
        first, second, _ = entries_of(settings)
        review.accept(review.open(first)[0])
        review.edit(review.open(second)[0], lambda it: edits.set_weight(it.event, edits.Target("ALFA", "P"), 3))
        review.undo()
        monkeypatch.setattr(workspace, "EDITION", basis.EDITION + "a")
        record = opened.store.record(second.key)
        assert (opened.may_stand(record.basis, second), opened.is_current(record, second)) == (False, True)
    out = pick()
    assert "2  picked, as another release of pickdeck made the last result" in out
    assert "1  reviewed" in out


def test_the_first_releases_unreviewed_results_are_done_again(project):
    shutil.rmtree("reviewed")
    Path("reviewed").mkdir()
    shutil.copy(Path(__file__).with_name("store-format-1.db"), "reviewed/pickdeck.db")
    out = pick()
    assert "2  reviewed" in out
    assert "1  picked, as another release" in out


def test_a_code_that_the_first_release_cut_short_is_not_taken_for_another_programs_change(project):
    settings = settings_for(project, Path("reviewed"))
    with closing(Workspace(settings)) as opened:
        record = opened.store.record(next(entries_of(settings)).key)
        picks = tuple(replace(it, station=it.station.replace("ALFA", "NODE01")) for it in record.event.picks)
        event = replace(record.event, picks=picks, amplitudes=(), sites=())
        opened.store.propose(record.key, replace(record.proposal, event=event), replace(record.basis, edition=""))
        opened.output.write(record.key)
        cut = tuple(replace(it, station=it.station[:5]) for it in picks)
        opened.output.path_of(record.key).write_bytes(format_event(replace(event, picks=cut)))
    exported = run("export", "reviewed", "--format", "csv")
    assert (exported.err, exported.out.count(",NODE01,,HH")) == ("", 2)
    assert "1  picked, as another release" in pick()


def test_a_seisan_base_has_the_folders_that_update_needs_and_their_logs_are_no_events(project):
    pick("--layout", "seisan")
    assert Path("reviewed/CAT").is_dir()
    Path("reviewed/LOG/01-0000-00L.S202403").write_text(" 2024 03 abc  24-03-15 10:00\n")
    assert len(list(read_events("reviewed"))) == 3
