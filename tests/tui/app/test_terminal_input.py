"""Bytes and times to keys, without a terminal."""

import random

import pytest

from pickdeck.tui.app.terminal_input import (
    PATIENCE,
    AltKey,
    Click,
    Dropped,
    EscapePending,
    InputDecoder,
    Key,
    Paste,
    Report,
    Wheel,
)
from support.terminal_bytes import KEYS, cut, report


def decode(*script):
    """Bytes are reads, and numbers are seconds of silence, in which the decoder is polled as the driver does."""
    decoder, now, found = InputDecoder(), 100.0, []
    for step in script:
        if isinstance(step, bytes):
            found += decoder.feed(step, now)
        else:
            for _ in range(4):
                now += step / 4
                found += decoder.wait(now)
    return found


def keys(*script):
    names = []
    for item in decode(*script):
        names += ["escape", item.name] if isinstance(item, AltKey) else [item.name] if isinstance(item, Key) else []
    return names


def typed(text, gap=0.2):
    return [step for char in text for step in (char.encode(), gap)]


def with_gaps(pieces, chance):
    return [step for piece in pieces for step in (piece, chance.choice((0, 0.01, 0.25, chance.random(), 1.0)))]


@pytest.mark.parametrize("seed", range(10))
def test_what_a_terminal_sends_by_itself_is_no_key_wherever_it_is_cut(seed):
    chance = random.Random(seed)
    for _ in range(200):
        stream = b"".join(report(chance) for _ in range(chance.randint(1, 6)))
        script = with_gaps(cut(stream, chance), chance)
        assert keys(*script, 10) == [], script


@pytest.mark.parametrize("seed", range(10))
def test_real_keys_among_reports_all_arrive_in_order(seed):
    chance = random.Random(seed)
    for _ in range(200):
        stream, wanted = b"", []
        for _ in range(chance.randint(1, 10)):
            sent, name = chance.choice(list(KEYS.items()))
            stream += report(chance) if chance.random() < 0.5 else b""
            # Esc before a key that introduces a sequence has tests of its own.
            if chance.random() < 0.2 and sent not in b"[O]PX^_\\":
                stream, wanted = stream + b"\x1b", [*wanted, "escape"]
            stream, wanted = stream + sent, [*wanted, name]
        script = with_gaps(cut(stream, chance), chance)
        assert keys(*script) == wanted, script


def test_a_report_that_loses_its_tail_is_no_key_and_the_next_key_works():
    chance = random.Random(1)
    for _ in range(300):
        sent = report(chance)
        for stop in range(3, len(sent)):
            assert keys(sent[:stop], 10, b"n") == ["n"], sent[:stop]


def test_noise_never_raises_or_leaves_the_keyboard_dead():
    chance = random.Random(2)
    for _ in range(1000):
        noise = bytes(chance.choices(b"\x1b\x1b\x1b[[O]P<;:019uM~\\\x9b\x9c\x90\xc3\xff\x07N", k=chance.randint(1, 30)))
        assert keys(*with_gaps(cut(noise, chance), chance), 10, b"n")[-1] == "n", noise


def test_a_split_arrow_is_that_arrow_and_never_an_escape():
    assert decode(b"\x1b", 0.25, b"[A") == [EscapePending(True), Key("up"), EscapePending(False)]


def test_escape_is_shown_at_once_and_acts_when_it_is_certain():
    assert decode(b"\x1b", 0.05) == [EscapePending(True)]
    assert decode(b"\x1b", PATIENCE + 0.1) == [EscapePending(True), Key("escape"), EscapePending(False)]
    assert decode(b"\x1b", 0.1, b"l") == [EscapePending(True), Key("escape"), Key("l"), EscapePending(False)]
    assert decode(b"\x1b", 0.1, b"\x1b", 0.1)[1:] == [Key("escape"), EscapePending(False), EscapePending(True)]
    assert decode(b"\x1b", 0.1, b"[<3") == [EscapePending(True), EscapePending(False)]
    assert decode(b"\x1b[27u") == [Key("escape")]


@pytest.mark.parametrize(
    "after", ["l", "A", "]", "[", "P", "X", "O", "^", "_", "]]", "]lA", "X#blast", "[2", "[[", "Pq"]
)
@pytest.mark.parametrize("gap", [0.02, 0.5, 2])
def test_keys_typed_after_escape_all_act(after, gap):
    assert keys(*typed("\x1b" + after, gap), 2) == ["escape", *after]


def test_an_arrow_escape_or_ctrl_c_ends_the_wait():
    assert keys(*typed("\x1b]"), b"\x1b[B") == ["escape", "]", "down"]
    assert keys(*typed("\x1b["), b"\r") == ["escape", "[", "enter"]
    assert keys(*typed("\x1bX\x03")) == ["escape", "X", "ctrl+c"]
    assert keys(*typed("\x1b]\x1b]\x1b"), 2) == ["escape", "]", "escape", "]", "escape"]
    assert keys(b"\x1b]11;rgb", b"\x03") == ["ctrl+c"]


def test_escape_that_tmux_joined_to_the_next_key():
    assert decode(b"\x1bl") == [AltKey("l")]
    assert keys(b"\x1b]", 2) == ["escape", "]"]
    assert keys(b"\x1bP", 0.3, b"l", 2) == ["escape", "P", "l"]
    assert decode(b"\x1b[", 2) == [Dropped("[")]


@pytest.mark.parametrize("after", ["[l", "[2A", "Ou", "Ol"])
def test_typed_keys_that_spell_a_sequence_do_nothing_and_say_so(after):
    assert [item for item in decode(*typed("\x1b" + after), 2) if not isinstance(item, EscapePending)] == [
        Dropped(after)
    ]


def test_a_tail_that_comes_too_late_is_still_no_key():
    assert keys(b"\x1b", 3, b"[An") == ["escape", "n"]
    assert keys(b"\x1b[<35;1", 3, b"2;4Mn") == ["n"]
    assert keys(b"\x1b", 3, b"[", 0.2, b"A") == ["escape", "[", "A"]
    assert keys(b"\x1b", 3, b"[x") == ["escape", "[", "x"]


def test_a_reader_that_was_kept_waiting_does_not_give_up():
    decoder = InputDecoder()
    assert decoder.feed(b"\x1b", 0) + decoder.feed(b"[A", 60) == [Key("up")]


def test_a_paste_is_text_whatever_it_holds_and_however_long():
    assert decode(b"\x1b[200~A\x1b[Aq", 3, "é\r".encode(), b"\x1b[20", b"1~n") == [Paste("A\x1b[Aqé\r"), Key("n")]
    assert decode(b"\x1b[200~AX", 10, b"n") == [Paste("AX"), Key("n")]
    assert keys(b"\x1b[200~", *[b"A" * 4096] * 100, b"\x1b[2", b"01~n") == ["n"]


def test_the_mouse():
    click = b"\x1b[<0;5;3M\x1b[<0;5;3m"
    found = decode(click, 0.2, click, 1, click, b"\x1b[<64;1;1M\x1b[<69;1;1M\x1b[<0;5;3m\x1b[<0;-5;3M\x1b[<0;-5;3m")
    wanted = [Click(4, 2, False), Click(4, 2, True), Click(4, 2, False), Wheel(-1), Wheel(1)]
    assert [item for item in found if not isinstance(item, Report)] == wanted


@pytest.mark.parametrize("sent", [b"\x1b[57441;2u", b"\x1b[97;1:3u", b"\x1b[9999999u", b"\x1b[1;2R", b"\x1b[E"])
def test_a_bare_modifier_or_a_released_key_is_no_key(sent):
    assert keys(sent, 2) == []
