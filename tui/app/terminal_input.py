"""From a terminal's bytes to keys, clicks and pastes. It knows nothing of Textual, and is told the time.

A slow link can cut an escape sequence anywhere, and its pieces are keys: Up is Esc, `[` and `A`. So whatever could
begin a sequence is held until the sequence ends, until a byte rules it out, or until the line has been silent for
`PATIENCE`. What is then left unfinished counts as keys only if it came as a hand types, one key at a time.
"""

import codecs
import re
from dataclasses import dataclass

from .key_codes import CSI, SS3, name_of_character, names_of_sequence

PATIENCE = 1.3
"""Seconds of silence after which the rest of a sequence is no longer expected."""
_PASTE_PATIENCE = 5.0
_ESCAPE_SHOWN_AFTER = 0.03
_DOUBLE_CLICK = 0.5
_LONGEST_TYPED = 256
_LONGEST_HELD = 1 << 16

ESC = "\x1b"


@dataclass(frozen=True)
class Key:
    name: str


@dataclass(frozen=True)
class AltKey:
    """Esc and a key in one piece. Alt sends that, and so does tmux when the two are typed quickly."""

    name: str


@dataclass(frozen=True)
class EscapePending:
    """Esc has probably been pressed, or that doubt is over. Its effect may be shown, but must not be had yet."""

    is_pending: bool


@dataclass(frozen=True)
class Click:
    x: int
    y: int
    is_double: bool


@dataclass(frozen=True)
class Wheel:
    step: int


@dataclass(frozen=True)
class Paste:
    text: str


@dataclass(frozen=True)
class Report:
    """A whole sequence that is no key: an answer to a query, a change of focus, a move of the mouse."""

    sequence: str


@dataclass(frozen=True)
class Dropped:
    """What followed an Esc, and may have been typed, but cannot be told from a sequence."""

    text: str


Input = Key | AltKey | EscapePending | Click | Wheel | Paste | Report | Dropped

_EIGHT_BIT = {0xDC00 + code: code for code in range(0x80, 0xA0)}
"""A raw C1 control is not UTF-8, and is decoded to a surrogate."""
_CSI, _ST = r"(?:\x1b\[|\x9b)", r"\x1b\\|\x9c"
# What terminals written in JavaScript or C can print where a whole number belongs, by what may stand before it.
_SPELLINGS = {
    "": ("NaN",),
    r"(?<=[\[\x9b;-])": ("undefined", "null", "nan", "inf"),
    "(?<=[;-])": ("Infinity",),
    r"(?<=\d)": ("e+", "e-"),
}
_NOT_A_NUMBER = "|".join(before + re.escape(word) for before, words in _SPELLINGS.items() for word in words)
_ITS_START = "|".join(
    before + word[:length] for before, words in _SPELLINGS.items() for word in words for length in range(1, len(word))
)
_FORMS = [
    re.compile(f"(?:{body})(?P<end>{end})?", re.DOTALL)
    for body, end in (
        (rf"{_CSI}200~(?P<pasted>(?:[^\x1b\x9b]++|(?!{_CSI}201~).)*+)", rf"{_CSI}201~"),
        # The oldest mouse reports end in a count of raw bytes.
        (rf"{_CSI}(?:M[^\x1b]{{0,2}}|t[^\x1b]?|T[^\x1b]{{0,5}})", r"[^\x1b]"),
        (rf"{_CSI}<[^Mm\x00-\x1f\x9b]*+", "[Mm]"),
        (rf"{_CSI}\[", "[A-E]"),
        (rf"{_CSI}(?:[2-8]|2[34])(?=\$)", r"\$"),
        (rf"{_CSI}(?:[ -?]|{_NOT_A_NUMBER})*+(?:(?:{_ITS_START})\Z)?", "[@-~]"),
        (r"(?:\x1bO|\x8f)[0-9;]*+", "[ @-~]"),
        # OSC; then DCS, SOS, PM and APC. Ctrl-C, CAN and SUB break them off.
        (r"(?:\x1b\]|\x9d)[^\x1b\x9c\x03\x18\x1a\x07]*+(?:\x1b\Z)?", rf"{_ST}|\x07"),
        (r"(?:\x1b[PX^_]|[\x90\x98\x9e\x9f])[^\x1b\x9c\x03\x18\x1a]*+(?:\x1b\Z)?", _ST),
        (r"\x1b", r"\\"),
    )
]
"""Each kind of sequence, as what may stand before its end, and that end. The first that fits counts."""
_INTRODUCERS = frozenset("\x1b\x8f\x90\x98\x9b\x9d\x9e\x9f")
_STRING_LETTERS = frozenset("]PX^_")
_MOUSE = re.compile(r"\x1b\[<(\d{1,3});([1-9]\d{0,4});([1-9]\d{0,4})([Mm])", re.ASCII)


class InputDecoder:
    def __init__(self) -> None:
        self._utf8 = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        self._held = ""
        self._cuts: set[int] = set()
        """Where in `_held` a read ended."""
        self._given_up = ""
        self._heard_at = 0.0
        self._is_escape_shown = self._is_button_down = False
        self._last_click: tuple[int, int, float] | None = None

    def feed(self, data: bytes, now: float) -> list[Input]:
        """Take one read. It never gives up on what is held, since the reader itself may have been kept waiting."""
        self._heard_at = now
        if text := self._utf8.decode(data).translate(_EIGHT_BIT):
            self._held += self._without_late_tail(text)
            self._cuts.add(len(self._held))
        return self._take(is_final=False)

    def wait(self, now: float) -> list[Input]:
        """Say that there is nothing to read."""
        silence = now - self._heard_at
        if silence >= (_PASTE_PATIENCE if _FORMS[0].match(self._held) else PATIENCE):
            self._utf8.reset()
            return self._take(is_final=True)
        if silence >= _ESCAPE_SHOWN_AFTER and not self._is_escape_shown and self._is_typed(0, len(self._held)):
            self._is_escape_shown = True
            return [EscapePending(True)]
        return []

    def _take(self, is_final: bool) -> list[Input]:
        found: list[Input] = []
        held, at = self._held, 0
        while at < len(held):
            if held[at] not in _INTRODUCERS:
                found += [Key(name)] if (name := name_of_character(held[at])) else []
                at += 1
                continue
            piece = next(match for form in _FORMS if (match := form.match(held, at)))
            if not piece["end"] and piece.end() == len(held) and not is_final:
                break
            inputs, at = self._read(piece)
            found += inputs
            if is_final and at == len(held) and (piece[0] == ESC or at == piece.end() > piece.start() + 1):
                self._given_up = piece[0]
        self._held = held[at:]
        self._cuts = {cut - at for cut in self._cuts if 0 < cut - at <= _LONGEST_TYPED}
        if len(self._held) > _LONGEST_HELD:
            self._held = self._held[: _LONGEST_HELD // 2] + self._held[-_LONGEST_TYPED:]
        if self._is_escape_shown and (at or not self._is_typed(0, len(self._held))):
            self._is_escape_shown = False
            found.append(EscapePending(False))
        return found

    def _read(self, piece: re.Match[str]) -> tuple[list[Input], int]:
        """What a sequence, whole or not, stands for, and where to read on."""
        start, stop = piece.span()
        is_typed = self._is_typed(start, stop)
        if "pasted" in piece.re.groupindex:
            return [Paste(piece["pasted"])], stop
        if piece["end"]:
            inputs = self._whole(_seven_bit(piece[0]))
            # Typed, Esc O u would be the keypad's 5.
            is_keypad = piece[0].startswith(SS3) and "j" <= piece["end"] <= "y"
            is_doubtful = is_typed and (is_keypad or isinstance(inputs[0], Report))
            return [Dropped(piece[0][1:])] if is_doubtful else inputs, stop
        if piece[0] == ESC and len(self._held) == stop + 1 and stop not in self._cuts:
            name = name_of_character(self._held[stop])
            if name and name != "escape":
                return [AltKey(name)], stop + 1
        if piece[0] == ESC or is_typed:
            return [Key("escape")], start + 1
        return [Dropped(piece[0][1:])] if piece[0].startswith(ESC) else [], stop

    def _is_typed(self, start: int, stop: int) -> bool:
        """Whether this starts with Esc, came key by key, and has none of the marks of a report."""
        text = self._held[start : min(stop, start + _LONGEST_TYPED + 1)]
        if not text.startswith(ESC) or ";" in text or text[1:3] in ("[<", "[?", "[>", "[="):
            return False
        # tmux joins Esc to a key that follows at once. Nothing that the console asks is answered with a string.
        first = start + (2 if text[1:2] in _STRING_LETTERS else 1)
        return self._cuts.issuperset(range(first, stop + 1))

    def _without_late_tail(self, text: str) -> str:
        """A link that stalls for longer than our patience still sends the rest in one piece, as no hand does."""
        head, self._given_up = self._given_up, ""
        piece = next(match for form in _FORMS if (match := form.match(head + text))) if head else None
        if piece is None or not piece["end"] or piece.end() < len(head) + 2:
            return text
        is_sequence = ";" in piece[0] or (piece[0].startswith(CSI) and names_of_sequence(piece[0]))
        return text[piece.end() - len(head) :] if is_sequence else text

    def _whole(self, sequence: str) -> list[Input]:
        if mouse := _MOUSE.fullmatch(sequence):
            return [self._mouse(int(mouse[1]), int(mouse[2]) - 1, int(mouse[3]) - 1, mouse[4]) or Report(sequence)]
        return [Key(name) for name in names_of_sequence(sequence)] or [Report(sequence)]

    def _mouse(self, code: int, x: int, y: int, final: str) -> Click | Wheel | None:
        button = code & ~0b11100  # Without Shift, Alt and Ctrl.
        if button in (64, 65) and final == "M":
            return Wheel(-1 if button == 64 else 1)
        if button > 2:
            return None
        was_down, self._is_button_down = self._is_button_down, final == "M"
        if self._is_button_down or not was_down:
            return None
        last, self._last_click = self._last_click, (x, y, self._heard_at)
        return Click(x, y, last is not None and last[:2] == (x, y) and self._heard_at - last[2] <= _DOUBLE_CLICK)


def _seven_bit(sequence: str) -> str:
    return sequence if sequence.startswith(ESC) else ESC + chr(ord(sequence[0]) - 0x40) + sequence[1:]
