"""The names of the keys that terminals send, as keymaps spell them. Whatever is not listed here is no key."""

import re
import sys

CSI, SS3 = "\x1b[", "\x1bO"

_CONTROLS = {
    **{chr(code): f"ctrl+{chr(code + 96)}" for code in range(1, 27)},
    **{"\t": "tab", "\r": "enter", "\x1b": "escape", " ": "space", "\x08": "backspace", "\x7f": "backspace"},
    **{"\x00": "ctrl+@", "\x1c": "ctrl+backslash", "\x1d": "ctrl+right_square_bracket"},
    **{"\x1e": "ctrl+circumflex_accent", "\x1f": "ctrl+underscore"},
}
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
# F3 would be R, but that also ends a report of the cursor's position.
_BY_LETTER = _ARROWS | {"H": "home", "F": "end", "P": "f1", "Q": "f2", "S": "f4"}
_FUNCTION_NUMBERS = (11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24, 25, 26, 28, 29, 31, 32, 33, 34)
_BY_NUMBER = {
    **dict(enumerate(("home", "insert", "delete", "end", "pageup", "pagedown", "home", "end"), 1)),
    **{number: f"f{at}" for at, number in enumerate(_FUNCTION_NUMBERS, 1)},
}
_WITHOUT_FIELDS = {
    **{SS3 + letter: name for letter, name in (_BY_LETTER | {"R": "f3", "M": "enter"}).items()},
    **{SS3 + letter: key for letter, key in zip("jkmnopqrstuvwxy", "*+-./0123456789", strict=True)},  # The keypad.
    **{f"{CSI}[{letter}": f"f{at}" for at, letter in enumerate("ABCDE", 1)},  # The Linux console.
    **{CSI + letter.lower(): f"shift+{name}" for letter, name in _ARROWS.items()},  # rxvt, as is the next.
    **{SS3 + letter.lower(): f"ctrl+{name}" for letter, name in _ARROWS.items()},
    CSI + "Z": "shift+tab",
}
_RXVT_MODIFIERS = {"~": "", "$": "shift+", "^": "ctrl+", "@": "ctrl+shift+"}
_MODIFIER_BITS = {"alt": 2, "ctrl": 4, "hyper": 16, "meta": 32, "shift": 1, "super": 8}

# https://sw.kovidgoyal.net/kitty/keyboard-protocol/, which Textual turns on where the terminal has it.
_KITTY_KEYPAD = (*"0123456789./*-+", "enter", "=", ",", "left", "right", "up", "down", "pageup", "pagedown")
_KITTY_KEYS = {
    **{ord(char): _CONTROLS[char] for char in "\t\r\x1b \x7f"},
    **{57376 + at: f"f{13 + at}" for at in range(12)},
    **dict(enumerate((*_KITTY_KEYPAD, "home", "end", "insert", "delete"), 57399)),
}
# The key; its modifiers, and whether it was pressed or repeats; the text that it types.
_KEY_SEQUENCE = re.compile(
    r"\x1b[\[O](?P<number>\d{1,7})?(?::\d*){0,2}(?:;(?P<modifiers>\d{1,3})?(?::[12])?(?:;(?P<text>[\d:]{1,200}))?)?"
    r"(?P<final>.)",
    re.ASCII,
)


def name_of_character(char: str) -> str | None:
    return _CONTROLS.get(char, char if char.isprintable() else None)


def names_of_sequence(sequence: str) -> list[str]:
    """One key or none, but for an input method, which may send several letters as one sequence."""
    if sequence in _WITHOUT_FIELDS:
        return [_WITHOUT_FIELDS[sequence]]
    if not (found := _KEY_SEQUENCE.fullmatch(sequence)):
        return []
    number, final, bits = int(found["number"] or 1), found["final"], max(int(found["modifiers"] or 1) - 1, 0)
    held = "".join(f"{name}+" for name, bit in _MODIFIER_BITS.items() if bits & bit)
    if final == "u":
        return _kitty_names(number, held, found["text"])
    if final in _RXVT_MODIFIERS and found["number"] and number in _BY_NUMBER:
        return [held + _RXVT_MODIFIERS[final] + _BY_NUMBER[number]]
    return [held + _BY_LETTER[final]] if final in _BY_LETTER and number == 1 else []


def _kitty_names(number: int, held: str, text: str | None) -> list[str]:
    if text and "ctrl" not in held:
        return [name for code in text.split(":") if code and (name := _printable(int(code)))]
    name = _KITTY_KEYS.get(number) or _printable(number)
    if name and held == "shift+" and len(name) == 1 and name.isalpha():
        return [name.upper()]
    return [held + name] if name else []


def _printable(code: int) -> str | None:
    return name_of_character(chr(code)) if code <= sys.maxunicode and chr(code).isprintable() else None
