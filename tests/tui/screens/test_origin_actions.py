"""Picking a whole event again, from its origin, from a trial one, and from one that is searched for."""

import shutil
from dataclasses import replace

import obspy
import pytest

from pickdeck.engine import format_event, load_settings
from pickdeck.engine.formats.nordic import scan
from pickdeck.engine.model import UNUSED, Origin
from pickdeck.engine.model.geodesy import distance, moved
from pickdeck.engine.model.times import format_clock
from support import DATA, needs_data, needs_hyp
from support.console import bare_console
from support.networks import settings_for


@pytest.fixture
def truth(network):
    return next(scan(network / "truth.nor")).load()


@pytest.fixture
def listed(network, tmp_path, truth):
    """Gives the settings for a catalogue that has the first event somewhere else, with picks to match."""

    def listing(km=60, late=9.0, has_picks=True, is_archived=False, automatic=True, **values):
        folder = shutil.copytree(network, tmp_path / "project")
        origin = Origin(truth.time + late, *moved(truth.origin.latitude, truth.origin.longitude, km, 0), 10.0)
        picks = (
            replace(it, time=it.time + late + at, automatic=automatic, line=None)
            for at, it in enumerate(truth.picks[::2])
        )
        event = replace(truth, listed_time=origin.time, origin=origin, picks=tuple(picks) * has_picks, lines=())
        for trace in obspy.read(folder / "WAV" / truth.waveforms[0]) if is_archived else ():
            it, day = trace.stats, trace.stats.starttime.strftime("%Y.%j")
            path = folder / "SDS" / day[:4] / it.network / it.station / f"{it.channel}.D" / f"{trace.id}.D.{day}"
            path.parent.mkdir(parents=True)
            trace.write(path, "MSEED")
        (folder / "synthetic.nor").write_bytes(format_event(event))
        return settings_for(folder, tmp_path / "out", **values, **{"waveforms": folder / "SDS"} if is_archived else {})

    return listing


def km_off(event, truth):
    return distance(event.origin.latitude, event.origin.longitude, truth.origin.latitude, truth.origin.longitude)


def assert_mended(event, truth):
    assert km_off(event, truth) < 1.5
    used = [pick for pick in event.picks if pick.used]
    assert len(used) >= 8
    assert all(abs(pick.time - truth.pick(pick.station, pick.wave).time) < 0.3 for pick in used)
    assert event.magnitude.value == pytest.approx(2.1, abs=0.3)


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_the_search_mends_an_event_in_one_step(listed, truth, locator):
    settings = listed(locator=locator)
    with bare_console(settings, (80, 24)) as operator:
        wrong = operator.event
        assert km_off(wrong, truth) > 10
        operator.press("*")
        assert "found an origin with 10 onsets at 5 stations" in operator.notice
        assert "→ 10 phases" in operator.notice and "moved" in operator.notice
        mended = operator.event
        assert_mended(mended, truth)
        assert len(operator.loaded.record.steps) == 1 and "not relocated" not in operator.text
        assert not any(doubt.station for doubt in operator.loaded.stops)
        operator.press("u")
        assert operator.event == wrong
        operator.press("U l p s *")
        assert "found the origin where it was" in operator.notice
        assert not any("moved" in " ".join(it.evidence) for it in operator.loaded.proposal.attempts)
    with bare_console(settings) as operator:
        assert_mended(operator.event, truth)
        operator.press("A")
        assert operator.notice.startswith("accepted")
    assert_mended(next(scan(settings.general.out)).load(), truth)


@pytest.mark.parametrize("km", [150, 900])
def test_stations_and_times_that_the_wrong_origin_left_out_are_read(listed, truth, km):
    settings = listed(km, 0.0, has_picks=False, is_archived=True, max_distance=150, extract_time=(10, 10))
    with bare_console(settings) as operator:
        assert len(operator.loaded.signals.waveforms.guides) < 5
        operator.press("*")
        assert_mended(operator.event, truth)
    with bare_console(settings) as operator:
        for code, row in operator.loaded.stations.items():
            assert row.recording.traces[0].start < truth.pick(code, "P").time - 4
        assert operator.session.listing.row(0).has_waveforms
        operator.press("l p A")
    assert_mended(next(scan(settings.general.out)).load(), truth)


@pytest.mark.parametrize("typed", ["=ALFA", "=44.52N,6.70E", "=44.52_6.7_8_TIME"])
def test_a_trial_origin(listed, truth, typed):
    with bare_console(listed()) as operator:
        operator.press("@")
        assert f"Trial origin: {operator.session.station}" in operator.text
        operator.press(f"{typed.replace('TIME', format_clock(truth.time))} enter")
        assert_mended(operator.event, truth)
        assert len(operator.loaded.record.steps) == 1


def test_a_typing_error_stays_open_and_an_origin_without_picks_is_marked(listed, truth):
    with bare_console(listed(has_picks=False)) as operator:
        operator.press("@ =144_6 enter")
        assert "144 is no latitude" in operator.text and "Trial origin: 144 6" in operator.text
        operator.press(f"=44.5_6.7_5_{format_clock(truth.time - 17)} enter")
        assert "too few picks to locate" in operator.notice and "trial origin" in operator.text
        assert (operator.event.origin.latitude, operator.event.origin.depth) == (44.5, 5)


def test_the_operators_work_outlasts_every_picking(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        moved_, deleted, rejected, unused = list(operator.loaded.stations)[:4]
        operator.press("enter ) ) escape down d down B down right x")

        def work():
            picks, amplitudes = operator.event.picks, operator.event.amplitudes
            places = (moved_, "P"), (deleted, "P"), (rejected, "P"), (rejected, "S"), (unused, "S")
            readings = [it for it in picks if (it.station, it.wave) in places]
            readings += [it for it in amplitudes if it.station == rejected]
            return sorted((it.station, it.phase, it.time, it.weight) for it in readings)

        done = work()
        assert [weight == UNUSED for *_, weight in done].count(True) == 4 and len(done) == 5
        for keys in ("R", "R", "Q * escape", "@ enter", "l R"):
            count = len(operator.loaded.record.steps)
            operator.press(keys)
            assert len(operator.loaded.record.steps) > count, operator.notice
            assert work() == done


def test_analysts_readings_that_are_kept_and_do_not_fit_are_named(listed):
    with bare_console(listed(automatic=False, keep_manual=True)) as operator:
        kept = [(it.time, it.weight) for it in operator.event.picks if not it.automatic]
        operator.press("*")
        assert "the analyst's ALFA P, BRAV P" in operator.notice and "do not fit" in operator.notice
        assert [(it.time, it.weight) for it in operator.event.picks if not it.automatic] == kept


def test_a_search_that_finds_nothing_changes_nothing(demo, tmp_path):
    (tmp_path / "knocks.nor").write_bytes(format_event(list(scan(demo / "synthetic.nor"))[3].load()))
    with bare_console(settings_for(demo, tmp_path / "out", input=tmp_path / "knocks.nor", keys="mulplt")) as operator:
        operator.press("s")
        assert operator.notice == "no origin explains more onsets than chance would; nothing is changed"
        assert not operator.loaded.record.steps


@needs_data
def test_nepals_third_event_takes_two_keys(tmp_path):
    folder = tmp_path / "nepal"
    shutil.copytree(DATA / "nepal", folder, ignore=shutil.ignore_patterns("SDS"), copy_function=shutil.copyfile)
    (tmp_path / "third.nor").write_bytes(format_event(list(scan(folder / "initial.nor"))[2].load()))
    values = {"input": tmp_path / "third.nor", "waveforms": DATA / "nepal" / "SDS", "out": tmp_path / "out"}
    with bare_console(load_settings(folder / "mainfile.txt", overrides=values | {"locator": "builtin"})) as operator:
        operator.press("*")
        origin = operator.event.origin
        assert distance(origin.latitude, origin.longitude, 27.97, 84.93) < 15 and origin.rms < 0.8
        operator.press("A")
        assert operator.notice.startswith("accepted")
