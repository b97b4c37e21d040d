"""All that is derived from the origin follows it: after a relocation, an undo, a redo and a restart."""

import re
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.review import edits
from pickdeck.engine.review.edits import Change
from pickdeck.engine.review.target import Target
from support import needs_hyp
from support.commands import run
from support.console import bare_console
from support.networks import settings_for

AFTERSHOCK = 7.0


@pytest.fixture
def doublet(demo, tmp_path):
    """The demo's event that has a second one 7 s later."""
    (tmp_path / "in.nor").write_bytes(format_event(list(read_events(demo / "synthetic.nor"))[5]))
    return lambda **values: settings_for(demo, tmp_path / "out", input=tmp_path / "in.nor", **values)


def move_picks(operator, seconds, without):
    def change(loaded):
        kept = (pick for pick in loaded.event.picks if pick.station != without)
        picks = tuple(replace(pick, time=pick.time + seconds, automatic=False) for pick in kept)
        return Change(replace(loaded.event, picks=picks), "moved")

    operator.session.edit(change)
    operator.session.select(without, "P")
    operator.settle()


def search_window(operator):
    (window, *_) = operator.loaded.signals.attempts[operator.session.station]["P"].windows
    return round(window.start, 2), round(window.end, 2)


@pytest.mark.parametrize("method", ["consensus", "kurtosis"])
def test_the_engine_searches_around_the_origin_as_it_stands(doublet, method):
    with bare_console(doublet(method=method)) as operator:
        first = operator.event.pick("BRAV", "P").time
        move_picks(operator, AFTERSHOCK, without="BRAV")
        old = search_window(operator)
        operator.press("l")
        new = search_window(operator)
        assert old[0] < first < old[1] < first + AFTERSHOCK and first < new[0] < first + AFTERSHOCK < new[1]
        for key in ("p", "]"):
            operator.press(key)
            assert operator.event.pick("BRAV", "P").time == pytest.approx(first + AFTERSHOCK, abs=0.3)
            operator.press("u")
        operator.press("u")
        assert search_window(operator) == old
        operator.press("U")
        assert search_window(operator) == new
    with bare_console(doublet(method=method)) as operator:
        assert search_window(operator) == new


def test_picking_all_stations_again_does_not_drag_the_event_back(doublet):
    with bare_console(doublet()) as operator:
        first, gone = operator.event.pick("BRAV", "P").time, Target("ALFA", "S")
        move_picks(operator, AFTERSHOCK, without="BRAV")
        operator.press("l p")
        operator.session.edit(lambda loaded: edits.delete_pick(loaded.event, gone))
        operator.press("m m =cons enter a")
        assert operator.event.pick("BRAV", "P").time == pytest.approx(first + AFTERSHOCK, abs=0.3)
        assert gone.find(operator.event) is None


def test_amplitudes_and_ml_follow_but_not_the_operators_own(doublet):
    def amplitudes():
        return {found.station: (found.time, found.weight) for found in operator.event.amplitudes}

    with bare_console(doublet()) as operator:
        start = amplitudes()
        operator.press("l")
        assert amplitudes() == start
        deleted, rejected = list(operator.loaded.stations)[:2]
        operator.press("enter W d W escape down B")
        move_picks(operator, AFTERSHOCK, without="GOLF")
        operator.press("l")
        moved = amplitudes()
        assert (deleted in moved, moved.pop(rejected)) == (False, (start[rejected][0], 4))
        assert all(time == pytest.approx(start[station][0] + AFTERSHOCK, abs=1) for station, (time, _) in moved.items())
        assert "GOLF" in moved


def test_the_selected_station_stays_when_another_becomes_the_nearest(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.session.edit(lambda it: Change(replace(it.event, picks=tuple(map(late_at_alfa, it.event.picks))), ""))
        operator.press("l")
        assert (next(iter(operator.loaded.stations)), operator.session.station) == ("BRAV", "ALFA")


def late_at_alfa(pick):
    delay = {"ALFA": 1.2, "BRAV": -1.0}.get(pick.station, 0) * (1 if pick.wave == "P" else 1.73)
    return replace(pick, time=pick.time + delay)


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_the_depth_shown_is_the_depth_written(network, tmp_path, locator):
    def depths():
        lines = {line[79]: line for line in reversed(operator.written()) if line.strip()}
        return lines["1"][38:44].strip(), float(lines["H"][44:52])

    with bare_console(settings_for(network, tmp_path, locator=locator)) as operator:
        operator.press("Z =5 enter y =blast enter")
        assert " 5.0 km (to be 0) " in operator.text
        operator.press("l A b")
        assert (" 0.0 km fixed " in operator.text, depths()) == (True, ("0.0F", 0))
        operator.press("y =earthq enter")
        assert " 0.0 km (to be 5) " in operator.text
        operator.press("A b")
        assert (" 5.0 km fixed " in operator.text, depths()) == (True, ("5.0F", 5))
        assert "held at" not in operator.text
        operator.press("Z backspace enter y =blast enter l y =earthq enter")
        assert " 0.0 km (to be freed) " in operator.text
        operator.press("A b")
        assert f" {depths()[0]} km  ML" in operator.text
        assert depths()[1] == pytest.approx(8, abs=1.5)


def test_fixing_the_depth_relocates_that_event_and_not_the_next(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("Z =5 enter n", burst=True)
        assert operator.loaded.record.steps == ()
        operator.press("b")
        assert operator.event.origin.depth == 5


def test_the_result_of_locate_can_be_reviewed(network, tmp_path):
    run("locate", "-c", network / "pickdeck.toml", "--out", tmp_path, "--locator", "builtin")
    with bare_console(settings_for(network, tmp_path)) as operator:
        assert "`pickdeck locate`, and not picked" in operator.text
        operator.press("s l")
        truth = next(read_events(network / "truth.nor")).pick(operator.session.station, "S")
        assert operator.event.pick(truth.station, "S").time == pytest.approx(truth.time, abs=0.1)
        assert re.search(r"by builtin$", operator.text, re.MULTILINE)


def test_edits_after_accepting_are_said_not_to_be_in_the_output(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("A b")
        assert "the output has it" not in operator.text
        operator.press("2")
        assert "the output has it as it was accepted" in operator.text


def test_a_depth_of_0_that_is_asked_of_a_blast_outlasts_its_type_and_a_restart(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("Z =5 enter y =blast enter l Z backspace =0 enter")
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("y =earthq enter l")
        assert (operator.event.kind, operator.event.fixed_depth, operator.event.origin.depth) == ("", 0, 0)
