"""Station corrections, against the same network without the fault."""

import random
import shutil
from dataclasses import replace

import obspy
import pytest

from pickdeck.engine import format_event, load_settings, pick_events, read_events
from pickdeck.engine.demo import write_demo
from pickdeck.engine.model.correction import Correction
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.times import format_time
from pickdeck.engine.settings import Scope
from support import DATA, needs_data
from support.bases import files_in, settings_of_base, write_base
from support.commands import run
from support.console import bare_console
from support.networks import SMALL_SITES, SMALL_SOURCES, many_sources, output_of, settings_for

LATE = 3.2


@pytest.fixture(scope="module")
def late(tmp_path_factory):
    """As the small network, but for BRAV's clock."""
    sites = tuple(replace(site, clock_error=LATE * (site.code == "BRAV")) for site in SMALL_SITES)
    return write_demo(tmp_path_factory.mktemp("late"), sites, SMALL_SOURCES).parent


def picked(network, *corrections, station="BRAV", events=None, **values):
    settings = settings_for(network, network / "out", **values)
    settings = settings.with_values("test", Scope(station), corrections=corrections)
    return list(pick_events(events or read_events(network / "synthetic.nor"), settings))


def is_on_time(event, truth, station="BRAV"):
    picks = [(event.pick(station, wave), truth.pick(station, wave)) for wave in "PS"]
    return all(pick and pick.used and abs(pick.time - true.time) < 0.1 for pick, true in picks)


def comments_of(event):
    return [it for it in event.comments if "corrected" in it]


def at_brav(operator, keys):
    operator.session.select("BRAV")
    operator.press(f"D {keys}")


@pytest.mark.parametrize(
    ("text", "normal"),
    [
        ("Clock 2.50s  LATE", "clock 2.5 s late"),
        ("clock .3 early to 2015-05-10", "clock 0.3 s early to 2015-05-11 00:00:00"),
        ("reverse hhz from 2015-05-10T03:00Z", "reverse HHZ from 2015-05-10 03:00:00"),
        ("leave out from 2015-05-10 05:45+05:45", "leave out from 2015-05-10 00:00:00"),
        (
            "clock 1 early to 20 late from 2015-05-10 to 2015-05-10",
            "clock 1 s early to 20 s late from 2015-05-10 00:00:00 to 2015-05-11 00:00:00",
        ),
    ],
)
def test_a_correction_reads_back_as_it_is_written(text, normal):
    assert str(Correction.parse(text)) == normal
    assert Correction.parse(normal) == Correction.parse(text)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["clock 2.5"], "write a correction as"),
        (["clock -2.5 s late"], "write a correction as"),
        (["clock 0 s late"], "over 0"),
        (["clock 1 s late to 2 s late"], "needs both"),
        (["reverse from yesterday"], "'yesterday' is no time"),
        (["reverse to 9999-12-31"], "too far off"),
        (["reverse from 2015-05-11 to 2015-05-10"], "must end after"),
        (["clock 1 s late", "clock 2 s late from 2015-05-10"], "overlaps"),
    ],
)
def test_a_bad_correction_is_refused_with_its_line(tmp_path, texts, cause):
    (tmp_path / "pickdeck.toml").write_text(f"[station.BRAV]\ncorrections = {texts!r}\n")
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        settings_for(tmp_path, tmp_path)


def test_a_drifting_clock_is_interpolated_and_a_span_has_no_end_point():
    rng, drift = (
        random.Random(0),
        Correction.parse("clock 1 s early to 3 s late from 1970-01-01 to 1970-01-01 00:16:40"),
    )
    for time in (rng.uniform(0, 1000) for _ in range(50)):
        assert drift.at(time).late[0] == pytest.approx(time / 250 - 1, abs=0.001)
    assert drift.at(-1) is drift.at(1000) is drift.at(250) is None


@pytest.mark.parametrize(
    ("pattern", "covered", "spared"),
    [
        ("HHZ", ("HHZ", "HZ", "H Z", ""), ("HHE", "BHZ", "SZ")),
        ("??E", ("HHE", "SE"), ("HHZ", "")),
        ("SZ", ("SHZ",), ("BHZ",)),
    ],
)
def test_a_channel_is_known_under_nordics_shorter_names(pattern, covered, spared):
    assert all(map(Correction("reverse", pattern).covers, covered))
    assert not any(map(Correction("reverse", pattern).covers, spared))


def test_a_corrected_clock_gives_the_true_times_within_its_span_only(late, network):
    truths = list(read_events(network / "truth.nor"))
    events = picked(late, f"clock {LATE} s late from {format_time(truths[1].time - 60, 0)}")
    assert list(map(is_on_time, events, truths)) == [False, True, True]
    assert list(map(comments_of, events)) == [[], *[["pickdeck corrected BRAV: clock 3.2 s late"]] * 2]


@pytest.mark.parametrize("again", [(), (f"clock {LATE} s late",)])
def test_an_analysts_readings_are_shifted_once_however_often_they_pass_through(late, network, tmp_path, again):
    once = picked(late, f"clock {LATE} s late", events=read_events(late / "truth.nor"), keep_manual=True)
    (tmp_path / "once.nor").write_bytes(b"".join(map(format_event, once)))
    for keep_manual in True, False:
        twice = picked(late, *again, events=read_events(tmp_path / "once.nor"), keep_manual=keep_manual)
        assert all(map(is_on_time, twice, read_events(network / "truth.nor")))
        assert all(len(comments_of(event)) == 1 for event in twice)


def test_a_reversed_channel_gives_the_true_first_motions(network, tmp_path):
    folder = shutil.copytree(network, tmp_path / "network")
    for path in (folder / "WAV").iterdir():
        stream = obspy.read(path)
        stream.select(station="BRAV", channel="HHZ")[0].data *= -1
        stream.write(path, "MSEED")
    true, wrong, mended = (
        [event.pick("BRAV", "P").polarity for event in events]
        for events in (picked(network), picked(folder), picked(folder, "reverse HHZ"))
    )
    assert mended == true != wrong and all(true)


def test_what_is_left_out_gives_no_reading(network):
    for event in picked(network, "leave out"):
        assert not any(it.weight < 4 for it in (*event.picks, *event.amplitudes) if it.station == "BRAV")
    for event in picked(network, "leave out HHE", "leave out HHN"):
        assert {it.channel for it in event.picks if it.station == "BRAV" and it.used} == {"HHZ"}
    assert not any(map(comments_of, picked(network, "leave out", station="NONE")))


def test_a_batch_does_again_only_the_events_in_the_span_and_so_does_locate(late, network, tmp_path):
    first = next(read_events(network / "truth.nor"))
    (tmp_path / "more.toml").write_text(
        f'station.BRAV.corrections = "clock {LATE} s late to {format_time(first.time + 99, 0)}"'
    )
    flags = "-c", late / "pickdeck.toml", "--locator", "builtin", "--out"
    run("pick", *flags, tmp_path / "out")
    assert (
        "1  picked, as a station's corrections changed"
        in run("pick", *flags, tmp_path / "out", "-c", tmp_path / "more.toml").out
    )
    run("locate", late / "truth.nor", *flags, tmp_path / "located", "-c", tmp_path / "more.toml")
    for out in "out", "located":
        assert is_on_time(next(read_events(tmp_path / out)), first)


def test_the_console_corrects_untouched_events_at_once_and_reviewed_ones_when_asked(late, network, tmp_path):
    truths = list(read_events(network / "truth.nor"))
    with bare_console(settings_for(late, tmp_path)) as operator:
        operator.press("A")
        operator.press("y" * bool(operator.console.dialog))
        operator.session.go(1)
        operator.settle()
        written = output_of(tmp_path)
        at_brav(operator, f"c ={LATE}_s_late enter")
        assert "1 reviewed event has other corrections" in operator.text and output_of(tmp_path) == written
        assert is_on_time(operator.event, truths[1])
        operator.press("c =1_s_late enter")
        assert "remove that first" in operator.text
        operator.press("escape a y")
        assert is_on_time(next(read_events(tmp_path)), truths[0]) and "other corrections" not in operator.text
        operator.press("a")
        assert operator.notice == "every reviewed event has its corrections"
        operator.press("u")
        assert output_of(tmp_path) == written
    with bare_console(settings_for(late, tmp_path)) as operator:
        assert "still applied, and not saved" in operator.notice
        operator.session.go(1)
        operator.settle()
        assert is_on_time(operator.event, truths[1])
        operator.press("u")
        assert not is_on_time(operator.event, truths[1]) and not comments_of(operator.event)


def test_picks_stay_on_their_onsets_whichever_corrections_their_event_has(late, network, tmp_path):
    true = next(read_events(network / "truth.nor")).pick("BRAV", "P").time

    def onset_on_show():
        trace = operator.loaded.stations["BRAV"].recording.trace("HHZ")
        return trace.time_at((abs(trace.samples) > 8 * trace.samples[:500].std()).argmax())

    with bare_console(settings_for(late, tmp_path)) as operator:
        operator.session.select("BRAV")
        operator.press("enter")
        operator.put_cursor(true + LATE)
        operator.press(f"P escape D c ={LATE}_s_late enter")
        assert onset_on_show() == pytest.approx(operator.event.pick("BRAV", "P").time, abs=0.1)
        operator.press("a y escape")
        assert onset_on_show() == pytest.approx(true, abs=0.1)
        assert operator.event.pick("BRAV", "P").time == pytest.approx(true, abs=0.01)
        operator.press("O")
        assert operator.event.pick("BRAV", "P").time == pytest.approx(true, abs=0.5)
        operator.press("u D d escape l")
        assert any("corrections have changed" in note for note in operator.loaded.notes)
        operator.press("D a y")
        assert operator.event.pick("BRAV", "P").time == pytest.approx(true + LATE, abs=0.01)
        assert onset_on_show() == pytest.approx(true + LATE, abs=0.1) and not comments_of(operator.event)


def test_one_key_takes_the_suggested_correction_and_another_saves_it(tmp_path):
    sites = tuple(replace(site, clock_error=LATE * (site.code == "BRAV")) for site in SMALL_SITES)
    folder = write_demo(tmp_path / "network", sites, many_sources(5)).parent
    with bare_console(settings_for(folder, tmp_path / "out")) as operator:
        operator.press("D t t")
        assert operator.notice == "no fault of BRAV waits for a correction"
        operator.press("w")
    events = pick_events(read_events(folder / "synthetic.nor"), settings_for(folder, tmp_path))
    for event, truth in zip(events, read_events(folder / "truth.nor"), strict=True):
        pick = event.pick("BRAV", "P")
        assert pick.used and pick.time == pytest.approx(truth.pick("BRAV", "P").time - LATE, abs=0.15)


def test_in_place_a_correction_reaches_an_accepted_s_file_only_when_asked(late, network, tmp_path):
    base = write_base(late, tmp_path, "truth.nor")
    with bare_console(settings_of_base(base), in_place=True) as operator:
        operator.console.run("accept")
        operator.settle()
        operator.press("y" * bool(operator.console.dialog))
        accepted = files_in(base)
        at_brav(operator, f"c ={LATE}_s_late enter")
        assert files_in(base) == accepted
        operator.press("a y")
        assert is_on_time(next(read_events(base)), next(read_events(network / "truth.nor")))
        operator.press("u")
    assert files_in(base) == accepted


def test_correcting_a_reviewed_event_does_not_bring_back_a_rejected_station(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.session.select("BRAV", "S")
        operator.press("d left B")
        at_brav(operator, "c =0.1_s_late enter a y")
        assert comments_of(operator.event) and not any(it.used for it in operator.event.picks if it.station == "BRAV")


def test_colleagues_corrections_are_kept_by_saving_and_named_before_they_go(network, tmp_path):
    folder = shutil.copytree(network, tmp_path / "network")
    with (
        bare_console(settings_for(folder, tmp_path / "out", operator="ann")) as ann,
        bare_console(settings_for(folder, tmp_path / "out", operator="bob")) as bob,
    ):
        at_brav(ann, "c =0.1_s_late enter w escape A")
        at_brav(bob, "a")
        assert "That takes off: BRAV clock 0.1 s late" in bob.text
        bob.press("n c =2_s_late enter w")
        assert "overlaps" in bob.notice
        bob.press("u ^ =Z enter w")
    assert settings_for(folder, tmp_path).at("BRAV").corrections.corrections == ("clock 0.1 s late", "reverse Z")


def test_unsaved_corrections_outlast_a_change_of_others_in_the_file(network, tmp_path):
    folder = shutil.copytree(network, tmp_path / "network")
    with bare_console(settings_for(folder, tmp_path / "out")) as operator:
        at_brav(operator, "^ =BHZ enter")
        assert "it has only HH" in operator.notice
    with (folder / "pickdeck.toml").open("a") as file:
        file.write('station.BRAV.corrections = ["leave out HHE"]\nstation.ALFA.corrections = ["reverse"]\n')
    with bare_console(settings_for(folder, tmp_path / "out")) as operator:
        assert operator.session.review.settings.at("BRAV").corrections.corrections == ("leave out HHE", "reverse BHZ")


@needs_data
def test_a_corrected_stations_new_picks_must_fit_the_event(tmp_path):
    """At Nepal's DANN, the likeliest S of this event is the P of the next, 15 s too early."""
    nepal = DATA / "nepal"
    event = next(it for it in read_events(nepal / "initial.nor") if format_time(it.time)[11:16] in ("04:56", "04:57"))
    (tmp_path / "one.nor").write_bytes(format_event(event))
    places = {"input": tmp_path / "one.nor", "waveforms": nepal / "SDS", "stations": nepal / "STATION0.HYP"}
    with bare_console(load_settings(overrides=places | {"out": tmp_path / "out", "locator": "builtin"})) as operator:
        operator.press("A")
        operator.session.select("DANN")
        operator.press("D c =0.3_s_late enter a y")
        assert comments_of(operator.event) and operator.event.origin.rms < 0.4
