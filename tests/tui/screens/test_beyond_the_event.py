"""Waveforms beyond an event's own window, and other events' picks on its traces."""

import random
import re
import threading

import pytest

from pickdeck.tui.plots.glyphs import to_ascii
from pickdeck.tui.plots.timeline import Span
from pickdeck.tui.screens import further_waveforms
from pickdeck.tui.screens.further_waveforms import window_around
from pickdeck.tui.views.loaded import span_of
from support.console import bare_console
from support.continuous import ECHOES, settings_on, write_archive
from support.networks import settings_for


@pytest.fixture(scope="module")
def root(network, tmp_path_factory):
    return write_archive(network, tmp_path_factory.mktemp("archive"))


def cursor_of(operator):
    return operator.console.screen.cursor


def is_drawn(operator):
    """Whether the trace on show has data all across the view."""
    frame = cursor_of(operator).frame
    return frame.active.start - 0.02 <= frame.span.start and frame.span.end <= frame.active.end + 0.02


@pytest.mark.parametrize("names_files", [False, True], ids=["archive", "event file and archive"])
@pytest.mark.parametrize(("key", "sign"), [("}", 1), ("{", -1), (">", 1), ("<", -1)])
def test_the_view_goes_on_past_the_window(network, root, tmp_path, key, sign, names_files):
    with bare_console(settings_on(network, root, tmp_path, names_files=names_files)) as operator:
        operator.press("enter c - -")
        port, own = cursor_of(operator).port, span_of(operator.session.site.recording)
        channel, length, record = cursor_of(operator).frame.active.name, port.span.length, operator.loaded.record
        while port.cursor in own.scaled(1.5, (own.start + own.end) / 2):
            before = port.cursor, port.span.start
            operator.press(key)
            assert 0 < max(sign * (port.cursor - before[0]), sign * (port.span.start - before[1])) < length
            assert is_drawn(operator) and not operator.notice
        assert cursor_of(operator).frame.active.name == channel and port.span.length == pytest.approx(length)
        assert span_of(operator.session.site.recording) == own and operator.loaded.record == record


def test_it_says_where_the_data_end_and_holds_a_bounded_stretch(network, root, tmp_path):
    with bare_console(settings_on(network, root, tmp_path)) as operator:
        operator.press("enter w")
        for key, words in (("}", "after"), ("{", "before")):
            operator.press("w w " + f"{key} " * 130, burst=True)
            assert re.fullmatch(rf"ALFA has no more data {words} [\d:.]+", operator.notice)
            assert is_drawn(operator) and 300 < cursor_of(operator).further.span.length <= 900.1


def test_an_event_file_with_no_archive_ends_where_it_ends(network, tmp_path):
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        operator.press("enter w }")
        assert "ALFA has no more data after" in operator.notice
        assert cursor_of(operator).port.span == span_of(operator.session.site.recording)


def test_an_event_file_is_read_beyond_chosen_margins(network, tmp_path):
    with bare_console(settings_for(network, tmp_path / "out", extract_time=[5, 5])) as operator:
        operator.press("enter w }")
        assert is_drawn(operator) and not operator.notice


def test_keys_act_while_the_data_are_read_and_a_pick_waits_for_them(network, root, tmp_path, monkeypatch):
    may_read, read = threading.Event(), further_waveforms.read_stretch
    monkeypatch.setattr(further_waveforms, "read_stretch", lambda *given: may_read.wait(60) and read(*given))
    with bare_console(settings_on(network, root, tmp_path)) as operator:
        operator.press("enter w")
        for key in "}}}}S":
            operator.console.press(key)
        time = cursor_of(operator).port.cursor
        assert "reading waveforms" in operator.text and time not in span_of(operator.session.site.recording)
        may_read.set()
        operator.settle()
        assert operator.event.pick("ALFA", "S").time == pytest.approx(time, abs=0.006)


def test_a_read_that_fails_says_why_and_leaves_the_view_on_the_data(network, root, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(further_waveforms, "read_stretch", fail)
    with bare_console(settings_on(network, root, tmp_path)) as operator:
        operator.press("enter w }")
        assert "Input/output error" in operator.notice and is_drawn(operator)


@pytest.mark.parametrize("delay", ECHOES[1:])
@pytest.mark.parametrize("key", "pPsS")
def test_a_pick_in_the_new_part_survives_relocation_undo_and_restart(network, root, tmp_path, key, delay):
    settings, wave = settings_on(network, root, tmp_path), key.upper()
    with bare_console(settings) as operator:
        operator.press("enter")
        onset = operator.event.pick("ALFA", wave).time + delay
        operator.put_cursor(onset + 0.1 * key.islower())
        operator.press(key)
        time = operator.event.pick("ALFA", wave).time
        assert time == pytest.approx(onset, abs=0.06)
        operator.press("l u u U U")
        assert time in [pick.time for pick in operator.event.picks]
    with bare_console(settings) as operator:
        operator.session.select("ALFA", wave)
        operator.press("enter")
        operator.settle()
        assert cursor_of(operator).port.cursor == time and is_drawn(operator)
        operator.press(")")
        assert operator.event.pick("ALFA", wave).time == pytest.approx(time + 0.01)


def test_a_pan_changes_no_result(network, root, tmp_path):
    outcomes = []
    for name, pans in (("still", ""), ("panned", "} " * 60 + "{ " * 130)):
        (tmp_path / name).mkdir()
        with bare_console(settings_on(network, root, tmp_path / name)) as operator:
            operator.press(f"enter {pans}", burst=True)
            assert (cursor_of(operator).further.span.length > 300) == bool(pans)
            for wave, keys in (("P", "p"), ("S", "s l W a W l")):
                operator.put_cursor(operator.event.pick("ALFA", wave).time + 0.05)
                operator.press(keys)
            outcomes.append(operator.event)
    assert outcomes[0] == outcomes[1] and any(not found.automatic for found in outcomes[0].amplitudes)


@pytest.mark.parametrize("order", ["W first", "pan first"])
def test_amplitudes_are_read_in_the_new_part(network, root, tmp_path, order):
    with bare_console(settings_on(network, root, tmp_path)) as operator:
        (engines,) = (found for found in operator.event.amplitudes if found.station == "ALFA")
        operator.press("enter" + " W" * (order == "W first"))
        operator.put_cursor(engines.time + ECHOES[1])
        operator.press("W" * (order != "W first"))
        assert "Wood-Anderson" in operator.text and is_drawn(operator)
        operator.press("a")
        (own,) = (found for found in operator.event.amplitudes if not found.automatic)
        assert (own.time - ECHOES[1], own.value) == (pytest.approx(engines.time), pytest.approx(engines.value, rel=0.1))


def test_a_window_takes_in_the_view_and_is_bounded():
    rng = random.Random(0)
    for _ in range(500):
        held, start = Span(0, rng.uniform(10, 900)), rng.uniform(-2000, 2000)
        view = Span(start, start + rng.uniform(0.1, held.length))
        if not held.covers(view):
            window = window_around(view, held, 900)
            assert window.covers(view) and window.length < 900.001


def marks(operator):
    return re.findall(r"║[PS]\d#\d", operator.text)


def test_another_events_picks_are_on_every_trace_and_follow_the_store(network, root, tmp_path):
    with bare_console(settings_on(network, root, tmp_path, (0, ECHOES[0]))) as operator:
        operator.press("w")
        detail = marks(operator)
        assert detail and detail[0][1::3] == "P2" and f'"{detail[0][1:]}' in to_ascii(operator.text)
        operator.press("v")
        assert len([mark for mark in marks(operator) if "P" in mark]) == 5
        operator.press("v n 3 b enter w")
        assert marks(operator)[0] == "║P3#2"
        operator.press("h n X")
        assert operator.session.index == 0
        operator.press("enter w")
        assert not marks(operator)
        operator.session.review.undo()
        operator.session.loader.refresh(operator.session.listing.entries[1].key)
        operator.settle()
        assert marks(operator)[0] == "║P3#2"


def test_an_event_that_is_not_picked_yet_shows_the_catalogues_picks(network, root, tmp_path, monkeypatch):
    monkeypatch.setattr("pickdeck.tui.state.listing.Listing.following", lambda *_: iter(()))
    with bare_console(settings_on(network, root, tmp_path, (0, ECHOES[0]))) as operator:
        other = operator.session.listing.entries[1]
        assert operator.session.review.store.record(other.key) is None
        assert [it.pick for it in operator.loaded.signals.nearby["ALFA"]] == list(other.load().picks[:2])


def test_a_pan_brings_the_picks_of_events_further_off(network, root, tmp_path):
    with bare_console(settings_on(network, root, tmp_path, (0, ECHOES[2]))) as operator:
        operator.press("enter")
        assert not operator.loaded.signals.nearby
        operator.put_cursor(operator.event.pick("ALFA", "P").time + ECHOES[2])
        operator.settle()
        assert [mark[1] for mark in marks(operator)] == ["P", "S"]


def test_a_duplicate_repeats_no_pick(network, root, tmp_path):
    with bare_console(settings_on(network, root, tmp_path, (0, 0))) as operator:
        operator.press("v")
        assert not marks(operator)
