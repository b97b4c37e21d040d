"""The editor's round trip: with scripts for editors, and then on a real terminal."""

import os
import signal
import termios
from dataclasses import replace

import pytest

from pickdeck.engine.model import Arrival
from support.commands import Terminal, wait_until
from support.console import bare_console
from support.networks import settings_for

PLANE = "     120.0      45.0     -90.0".ljust(79) + "F"
ADD_PLANE = f"sed -i '/^ STAT/i\\{PLANE}' \"$1\""
SPOIL = "sed -i '/^ STAT/a\\ XYZ  HZ IP       09x6 57.10' \"$1\""


@pytest.fixture
def editor(tmp_path, monkeypatch):
    """Each argument is what one opening does. What the editor was shown is kept in seen1, seen2 and so on."""

    def use(*openings):
        cases = "".join(f"{number}) {body};;\n" for number, body in enumerate(openings, 1))
        script = tmp_path / "my editor"
        count = f'cd "{tmp_path}"; shift; echo >> count; n=$(($(wc -l < count))); cp "$1" seen$n'
        script.write_text(f"#!/bin/sh\n{count}\ncase $n in\n{cases}esac\n")
        script.chmod(0o755)
        monkeypatch.setenv("VISUAL", f"'{script}' --wait")
        monkeypatch.setenv("EDITOR", "false")

    return use


@pytest.fixture
def settings(network, tmp_path):
    return settings_for(network, tmp_path / "out")


def drafts(tmp_path):
    return list((tmp_path / "out" / "drafts").glob("*.txt"))


def test_a_fault_reopens_the_text_and_the_mended_one_is_one_step(settings, editor, tmp_path):
    editor(f"{ADD_PLANE}; {SPOIL}", 'sed -i "/^ XYZ/d; /^ BRAV.* .S/d" "$1"')
    with bare_console(settings) as operator:
        operator.press("2 e", burst=True)
        first, *rows = (tmp_path / "seen2").read_text().split("\n")
        assert "is not a number" in first and PLANE in rows
        assert rows[int(first.split("line ")[1].split(":")[0]) - 2].startswith(" XYZ")
        assert operator.notice == "text edited: 1 pick deleted, 1 other line"
        before, after = operator.loaded.record.versions[-2:]
        assert after.picks == tuple(it for it in before.picks if it is not before.pick("BRAV", "S"))
        assert after.pick("ALFA", "P").weight == 2 and drafts(tmp_path) == []
        operator.press("u")
        assert operator.event == before
    with bare_console(settings) as operator:
        operator.press("U p A")
        assert PLANE in operator.written()
        assert [row[1:5] for row in operator.written() if row[10:11] == "S"].count("BRAV") == 0


def test_the_analysts_readings_come_back_after_an_edit_of_the_text(network, editor, tmp_path):
    editor(ADD_PLANE)
    with bare_console(settings_for(network, tmp_path / "out", input=network / "truth.nor")) as operator:
        replaced = operator.loaded.replaced_readings
        operator.press("e")
        assert replaced and operator.loaded.replaced_readings == replaced
        operator.press("&")
        ours, theirs = (
            {replace(it, arrival=Arrival()) for it in event.picks}
            for event in (operator.event, operator.loaded.catalogue)
        )
        assert theirs <= ours


def test_residuals_follow_a_typed_origin(settings, editor):
    editor("sed -i -E '/1$/s/^(.{38}).{5}/\\1 30.0/' \"$1\"")
    with bare_console(settings) as operator:
        operator.press("e")
        assert operator.event.origin.depth == 30 and operator.event.pick("ALFA", "P").arrival.residual < -2


@pytest.mark.parametrize(
    ("openings", "words"),
    [
        ((f"{ADD_PLANE}; exit 3",), "ended with status 3"),
        ((f"{ADD_PLANE}; kill -9 $$",), "ended by signal 9"),
        ((f"{ADD_PLANE}; {SPOIL}", ":"), "is not a number"),
        ((f"{ADD_PLANE}; {SPOIL}", 'touch "$1"'), "is not a number"),
        ((f"{ADD_PLANE}; sed -i -E '/1$/s/^(.{{20}})./\\1Z/' \"$1\"", ":"), "STATIONZ.HYP"),
    ],
)
def test_giving_up_changes_nothing_and_the_draft_is_offered_again(settings, editor, tmp_path, openings, words):
    editor(*openings, "sed -i -E '/^ XYZ/d; /1$/s/^(.{20})Z/\\1 /' \"$1\"")
    with bare_console(settings) as operator:
        operator.press("e")
        assert words in operator.notice and "draft is kept" in operator.notice
        assert operator.loaded.record.steps == ()
    with bare_console(settings) as operator:
        assert "your draft of event" in operator.notice
        operator.press("e enter")
        assert operator.notice == "text edited: 1 other line" and drafts(tmp_path) == []


def test_a_draft_of_an_older_version_says_so_and_can_be_dropped(settings, editor, tmp_path):
    editor(f"{ADD_PLANE}; false", ":")
    with bare_console(settings) as operator:
        operator.press("e 3 e")
        assert "undoes the changes made since" in operator.text
        operator.press("down enter")
        assert "not saved" in operator.notice and drafts(tmp_path) == []


@pytest.mark.parametrize(("value", "words"), [("nonesuch -x", "no such program"), ("vi 'a", "no closing quotation")])
def test_an_editor_that_cannot_be_run_is_named(settings, monkeypatch, value, words):
    monkeypatch.setenv("VISUAL", "")
    monkeypatch.setenv("EDITOR", value)
    with bare_console(settings) as operator:
        operator.press("e")
        assert "$EDITOR" in operator.notice and words in operator.notice


@pytest.fixture
def review(network, tmp_path):
    return "review", "-c", network / "pickdeck.toml", "--out", tmp_path / "out", "--locator", "builtin"


def test_the_editor_has_the_terminal_to_itself_and_gives_it_back(review, editor):
    editor(
        f'echo ready; read typed; [ "$typed" = yes ] && {ADD_PLANE}',
        "echo again; sleep 100",
        "stty raw -echo; kill -9 $$",
    )
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        terminal.send("eXX")
        terminal.wait_for("ready")
        terminal.resize(100, 30)
        for keys, words in (("yes\r", "text edited"), ("e", "again"), ("\x03", "by signal 2"), ("e", "by signal 9")):
            terminal.send(keys)
            terminal.wait_for(words)
        terminal.drain()
        assert terminal.text.split("\n")[29].endswith("keys") and "1/3" in terminal.text
        terminal.send("q")
        assert terminal.wait_for_exit() == 0 and b"0 of 3 reviewed" in terminal.received
        assert termios.tcgetattr(terminal.child.child_fd)[3] & termios.ECHO


@pytest.mark.parametrize("how", ["hang up", signal.SIGTERM, signal.SIGKILL])
def test_a_draft_outlasts_the_console(review, editor, tmp_path, how):
    editor(f"{ADD_PLANE}; echo ready; read typed", 'touch "$1"')
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        terminal.send("e")
        terminal.wait_for("ready")
        terminal.child.ptyproc.fileobj.close() if how == "hang up" else os.kill(terminal.child.pid, how)
        wait_until(lambda: not terminal.child.isalive() or (how != "hang up" and terminal.read(0.1) is None))
    with Terminal(*review) as terminal:
        terminal.wait_for("your draft")
        terminal.wait_for("by builtin")
        terminal.send("e\r")
        terminal.wait_for("text edited: 1 other line")
