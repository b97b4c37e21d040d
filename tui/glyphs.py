"""7-bit stand-ins for every character that pickdeck draws. Each is one cell wide, so layouts stay as they are."""

import locale
import os
import sys
import unicodedata

_STAND_INS = {
    "▁▂▃▄▅▆▇█": "_.,-=+*#",
    "▏▎▍▌▋▊▉▐▕▔▀░▒▓": "||||###||--.:#",
    "│┃║┆┊╎╏": "|!|::::",
    "─━═┄┈╌–—−": "--=..----",
    "┌┐└┘├┤┬┴┼╭╮╰╯┏┓┗┛╵╷": "+++++++++++++++++'.",
    "▲▼◀▶►←→↑↓△▽": "^v<>><>^v^v",
    "√●○◆◇★·•…×±°✓✗≈“”‘’": "/*o#o*.*~x~dvx~\"\"''",
}
_TABLE = {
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
