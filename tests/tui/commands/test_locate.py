"""`pickdeck locate`, alone and on an output folder that `pick` and the console use too."""

import re
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.model import Amplitude
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review.actions import Review
from pickdeck.engine.review.workspace import Workspace, entries_of
from support.commands import run
from support.networks import output_of, settings_for
from support.quakes import fake_hyp


@pytest.fixture
def project(network, tmp_path, monkeypatch):
    """A working folder whose in.nor has the true picks under origins that lie 20 km off."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(network / "STATION0.HYP", tmp_path)
    pairs = zip(read_events(network / "truth.nor"), read_events(network / "synthetic.nor"), strict=True)
    save(
        replace(event, origin=replace(event.origin, latitude=event.origin.latitude + 0.18), waveforms=rough.waveforms)
        for event, rough in pairs
    )
    return tmp_path


def save(events):
    Path("in.nor").write_bytes(b"".join(map(format_event, events)))


def locate(*more, source="in.nor", out="out"):
    return run("locate", source, "--stations", "STATION0.HYP", "--locator", "builtin", "--out", out, *more)


def pick(network, out="out"):
    return run("pick", "in.nor", "-c", network / "pickdeck.toml", "--locator", "builtin", "--out", out)


def readings(event):
    return [(it.station, it.phase, it.time, it.weight, it.automatic) for it in event.picks]


def test_it_finds_the_true_origins_and_changes_no_reading(project, network):
    result = locate()
    assert (result.code, result.err) == (0, "")
    assert "3  located\n" in result.out
    assert "3  located by the built-in locator" in result.out
    for ours, truth in zip(read_events("out"), read_events(network / "truth.nor"), strict=True):
        here, there = ours.origin, truth.origin
        assert distance(here.latitude, here.longitude, there.latitude, there.longitude) < 0.5
        assert readings(ours) == readings(truth)


def test_a_wild_pick_keeps_its_weight(project):
    event = next(read_events("in.nor"))
    event = replace(event, picks=(replace(event.picks[0], time=event.picks[0].time - 9), *event.picks[1:]))
    save([event])
    assert "large residual" in locate().out
    assert readings(next(read_events("out"))) == readings(event)


def test_it_gives_ml(project):
    event = next(read_events("in.nor"))
    amplitude = Amplitude("ALFA", "IAML", event.pick("ALFA", "S").time + 1, 1000.0, 0.3)
    save([replace(event, amplitudes=(amplitude,), magnitudes=())])
    locate()
    # 12.2 km from the source: log 1000 + 1.11 log 12.2 + 0.00189 * 12.2 - 2.09.
    assert next(read_events("out")).magnitude.value == pytest.approx(2.1, abs=0.051)


def test_an_origin_that_is_only_kept_is_named_and_not_counted(project):
    locate(out="first")
    first, second, third = read_events("first")
    save([replace(first, picks=first.picks[:1]), replace(second, locatable=False), third])
    result = locate()
    assert result.code == 0
    assert re.search(r"2  not located\n +1  located\n", result.out)
    assert re.search(r"not located: in.nor, line 1: .*\nnot located: in.nor, line \d+: .*flagged with \*", result.err)
    assert [event.origin for event in read_events("out")][:2] == [first.origin, second.origin]


def test_readings_at_unlisted_stations_are_named_and_not_counted(project):
    def with_stranger(event, code):
        return replace(event, picks=(*event.picks, replace(event.picks[0], station=code, line=None)))

    save(map(with_stranger, read_events("in.nor"), ("XXX", "YYY", "XXX")))
    out = locate().out
    assert "10 phases in use" in out
    assert re.search(r"\n +3  .* \(XXX.*; YYY.*\)\n", out)


def test_short_names_are_listed_once(project):
    event = next(read_events("in.nor"))
    save([replace(event, picks=(*event.picks, replace(event.picks[0], station="NODE001", network="XX", line=None)))])
    out = locate().out
    assert re.search(rf"\n{next(read_events('out')).sites[0].nordic_name} +XX.NODE001\n", out)
    assert out.lower().count("short names") == 1


def test_a_rerun_does_only_what_changed(project):
    locate()
    (project / "picker.toml").write_text('method = "kurtosis"\nwaveforms = "elsewhere"\nresponses = "elsewhere"\n')
    assert "3  located before" in locate("-c", "picker.toml").out
    assert "3  located\n" in locate("--redo").out
    stations = project / "STATION0.HYP"
    stations.write_text("RESET TEST(78)=-2.0\n" + stations.read_text())
    assert "3  located, as the input or settings changed" in locate().out


def test_two_jobs_write_the_same(project):
    locate()
    locate("--jobs", "2", out="two")
    assert output_of(project / "two") == output_of(project / "out")


def test_s_files_say_that_they_were_updated(project):
    locate("--layout", "seisan")
    assert [b"OP:auto" in data for data in output_of(project / "out").values()] == [True] * 3


def test_a_broken_hyp_is_a_failure_and_is_tried_again(project):
    (project / "hyp.toml").write_text(f'hyp = "{fake_hyp(project, "sys.exit(3)")}"\n')
    for _ in range(2):
        result = locate("-c", "hyp.toml", "--locator", "hyp")
        assert (result.code, result.err.count("failed: "), "before" in result.out) == (1, 3, False)


def test_it_asks_for_a_station_file(project):
    result = run("locate", "in.nor")
    assert (result.code, "--stations" in result.err, (project / "pickdeck-out").exists()) == (2, True, False)


def test_the_last_batch_decides_what_an_unreviewed_event_holds(project, network):
    locate(out="located")
    pick(network, "picked")
    locate()
    assert "3  picked, in place of the result of `pickdeck locate`" in pick(network).out
    assert output_of(project / "out") == output_of(project / "picked")
    assert "3  located, in place of the result of `pickdeck pick`" in locate().out
    assert output_of(project / "out") == output_of(project / "located")


def test_the_console_shows_the_relocation_and_its_verdicts_stand(project, network):
    locate()
    before, settings = output_of(project / "out"), settings_for(network, project / "out", input=project / "in.nor")
    with closing(Workspace(settings)) as workspace:
        review = Review(workspace, Pipeline(settings))
        records = [review.open(entry)[0] for entry in entries_of(settings)]
        assert [record.proposal.task for record in records] == ["locate"] * 3
        assert output_of(project / "out") == before
        review.reject(records[0])
    assert "1  reviewed, and left as they are" in locate("--redo").out
    assert len(output_of(project / "out")) == 2
