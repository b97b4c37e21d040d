"""7-bit stand-ins for every character that pickdeck draws. Each is one cell wide, so layouts stay as they are."""

import locale
import os
import sys
import unicodedata

_STAND_INS = {
    "▁▂▃▄▅▆▇█": "_.-=+*##",
    "▏▎▍▌▋▊▉▐▕▔▀░▒▓": "||||###||--.:#",
    "│┃║┆┊╎╏": '|!"::::',
    "─━═┄┈╌–—−": "--=..----",
    "┌┐└┘├┤┬┴┼╭╮╰╯┏┓┗┛╵╷": "+++++++++++++++++'.",
    "▲▼◀▶►←→↑↓△▽": "^v<>><>^v^v",
    "■√●○◆◇★·•…×±°✓✗≈“”‘’": "#/*o#o*.*~x~dvx~\"\"''",
}
_BRAILLE = 0x2800
_BRAILLE_ROWS = (0x09, 0x12, 0x24, 0xC0)


def _stroke(dots: int) -> str:
    """The character whose ink lies about where a braille cell's dots do, which keeps a wiggle's finer heights."""
    rows = [row for row, mask in enumerate(_BRAILLE_ROWS) if dots & mask]
    if not rows:
        return " "
    return "|" if rows[-1] - rows[0] >= 2 else "''---._"[rows[0] + rows[-1]]


_TABLE = {_BRAILLE + dots: _stroke(dots) for dots in range(256)} | {
    ord(glyph): plain for glyphs, plains in _STAND_INS.items() for glyph, plain in zip(glyphs, plains, strict=True)
}


def needs_ascii() -> bool:
    """Whether the locale is not UTF-8. Python quietly upgrades the C locale, but the terminal has not followed."""
    if os.environ.get("LC_ALL") in ("C", "POSIX") or (os.environ.get("LANG") in ("C", "POSIX") and sys.flags.utf8_mode):
        return True
    encodings = (locale.getencoding(), getattr(sys.__stdout__, "encoding", None) or "utf-8")
    return any("utf" not in encoding.lower() for encoding in encodings)


def to_ascii(text: str) -> str:
    if text.isascii():
        return text
    return "".join(char if char.isascii() else _nearest(char) for char in text.translate(_TABLE))


def _nearest(char: str) -> str:
    base = unicodedata.normalize("NFKD", char)[0]
    return base if base.isascii() else "?" * (1 + (unicodedata.east_asian_width(char) in "WF"))
