"""The installed command in a real pseudo-terminal."""

import random
import re
import signal
import sqlite3
import termios
import time
from contextlib import closing

import pytest

from pickdeck.engine import read_events
from support.commands import Terminal, wait_until
from support.terminal_bytes import cut, report

LEAVE_ALTERNATE_SCREEN, SHOW_CURSOR = b"\x1b[?1049l", b"\x1b[?25h"
RIGHT = "\x1b[C"


@pytest.fixture
def review(network, tmp_path):
    return "review", "-c", network / "pickdeck.toml", "--out", tmp_path, "--locator", "builtin"


def stored_steps(out):
    with closing(sqlite3.connect(next(out.rglob("*.db")))) as store:
        return store.execute("SELECT count(*) FROM steps").fetchone()[0]


def send_slowly(terminal, *pieces, gap=0.25):
    for piece in pieces:
        terminal.send(piece)
        time.sleep(gap)


def test_a_review_from_start_to_resume(review, tmp_path):
    with Terminal(*review, COLUMNS="80", LINES="24") as terminal:
        terminal.wait_for("by builtin")
        for keys, words in (("\r", "ALFA 1/5"), (RIGHT * 3 + "P", "ALFA P picked at"), ("u", "undone"), ("2A", "2/3")):
            terminal.send(keys)
            terminal.wait_for(words)
        terminal.resize(150, 45)
        terminal.wait_for("sure  SNR")
        terminal.send("q")
        assert terminal.wait_for_exit() == 0
        assert b"1 of 3 reviewed" in terminal.received.rpartition(LEAVE_ALTERNATE_SCREEN)[2]
        assert LEAVE_ALTERNATE_SCREEN in terminal.received
    assert next(read_events(tmp_path)).pick("ALFA", "P").weight == 2
    with Terminal(*review) as terminal:
        terminal.wait_for("2/3")


def test_the_demo_opens_and_says_that_it_is_synthetic():
    with Terminal("demo") as terminal:
        terminal.wait_for("synthetic")
        terminal.wait_for("ALFA")


@pytest.mark.parametrize("size", [(80, 24), (200, 60)])
def test_a_cursor_move_sends_little_and_an_idle_console_nothing(review, size):
    with Terminal(*review, size=size, COLORTERM="truecolor") as terminal:
        terminal.wait_for("by builtin")
        terminal.send("\r")
        terminal.wait_for("search")
        for _ in range(3):
            terminal.drain()
            before, readout = len(terminal.received), terminal.text.splitlines()[1]
            terminal.send(RIGHT)
            while terminal.text.splitlines()[1] == readout:
                terminal.read(1)
            terminal.drain()
            assert len(terminal.received) - before <= 2000
        assert terminal.read(1.5) == b""


def test_bytes_that_are_not_utf8_do_nothing(review, tmp_path):
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        terminal.send(b"\xff\xfe\x1b[M \xc3A\x1b[M#AX\x80n")
        terminal.wait_for("2/3")
        terminal.send("q")
        assert terminal.wait_for_exit() == 0
    assert not list(tmp_path.rglob("*.nor"))


def test_reports_and_cut_sequences_store_no_action(review, tmp_path):
    chance = random.Random(0)
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        send_slowly(terminal, "\x1b[<32;NaN;NaNM", "\x1b", "[A", "\x1b[", "A", "\x1b", "P", "1$r0m\x1b", "\\")
        for piece in cut(b"".join(report(chance) for _ in range(300)), chance):
            terminal.send(piece)
            terminal.read(0)
        terminal.send("?")
        terminal.wait_for("Keys of the")
        terminal.send("qq")
        assert terminal.wait_for_exit() == 0
    assert stored_steps(tmp_path) == 0


def test_a_cut_arrow_or_alt_b_leaves_a_dialog_open(review, tmp_path):
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        send_slowly(terminal, "#ac", "\x1b", "[D", "AX", "\x1bb", "2")
        terminal.wait_for("aAX2┃c")
    assert stored_steps(tmp_path) == 0


def test_escape_and_the_keys_after_it_act(review, tmp_path):
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        for keys, words in (("\r", "ALFA 1/5"), ("\x1b", "by builtin"), ("3", "weight 3"), ("\r", "ALFA 1/5")):
            terminal.send(keys)
            terminal.wait_for(words)
        terminal.send("\x1bA")
        terminal.wait_for("2/3")
        terminal.send("#")
        send_slowly(terminal, "\x1b", "X")
        terminal.wait_for("3/3")
    assert stored_steps(tmp_path) == 3


def test_the_mouse_and_a_paste_arrive(review):
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        row = 1 + next(y for y, text in enumerate(terminal.text.splitlines()) if "BRAV" in text[:10])
        terminal.send(f"\x1b[<0;20;{row}M\x1b[<0;20;{row}m" * 2)
        terminal.wait_for("BRAV 2/5")
        terminal.send("F\x1b[200~3\r9\x1b[201~")
        terminal.wait_for("3 9┃")


def test_a_locale_that_is_not_utf8_gets_seven_bits(review):
    with Terminal(*review, LC_ALL="C") as terminal:
        terminal.wait_for("by builtin")
        for keys, words in (("\r", "ALFA 1/5"), ("Q", "Wadati"), (":", "Command")):
            terminal.send(keys)
            terminal.wait_for(words)
        assert terminal.received.isascii()


def test_no_color_sends_no_colours(review):
    with Terminal(*review, NO_COLOR="1") as terminal:
        terminal.wait_for("by builtin")
        codes = {code for codes in re.findall(rb"\x1b\[([\d;]*)m", terminal.received) for code in codes.split(b";")}
        assert codes <= {b"", b"0", b"1", b"2", b"4", b"7", b"39", b"49"}


@pytest.mark.parametrize("how", ["ctrl-c", signal.SIGHUP, signal.SIGTERM])
def test_an_interrupted_console_restores_the_terminal_and_loses_nothing(review, how):
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        terminal.send("3")
        terminal.wait_for("weight 3")
        terminal.send(b"\x03") if how == "ctrl-c" else terminal.child.kill(how)
        while LEAVE_ALTERNATE_SCREEN not in terminal.received or SHOW_CURSOR not in terminal.received:
            assert terminal.read(1) is not None
        assert terminal.wait_for_exit() == 0
        assert termios.tcgetattr(terminal.child.child_fd)[3] & termios.ECHO
    with Terminal(*review) as terminal:
        terminal.wait_for("w3 manual")


def test_a_dropped_link_ends_the_console(review):
    with Terminal(*review) as terminal:
        terminal.wait_for("by builtin")
        terminal.send("3")
        terminal.wait_for("weight 3")
        terminal.child.ptyproc.fileobj.close()
        wait_until(lambda: not terminal.child.isalive())
    with Terminal(*review) as terminal:
        terminal.wait_for("w3 manual")


def test_unusable_input_is_one_line_after_the_terminal_is_restored(tmp_path):
    (tmp_path / "notes.txt").write_text("not a catalogue\n")
    with Terminal("review", "notes.txt", cwd=tmp_path) as terminal:
        assert terminal.wait_for_exit() == 2
        assert b"error: notes.txt, line 1: " in terminal.received.rpartition(LEAVE_ALTERNATE_SCREEN)[2]
