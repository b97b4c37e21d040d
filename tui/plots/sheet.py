"""Text with one ink per cell. A theme turns inks into colours, so nothing that draws knows any colour."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from rich.cells import cell_len

from ...engine.files.text import printable


class Ink(StrEnum):
    """Each is one letter, so that a line's inks are a string that slices like its text. Capitals are highlighted."""

    TEXT = "t"
    DIM = "d"
    STRONG = "b"
    KEY = "k"
    TRACE = "r"
    CURVE = "f"
    P = "p"
    S = "s"
    OTHER = "o"
    GUIDE = "g"
    CURSOR = "c"
    GOOD = "y"
    DOUBT = "q"
    BAD = "x"


class Line(NamedTuple):
    text: str = ""
    inks: str = ""

    def then(self, other: "Line") -> "Line":
        return Line(self.text + other.text, self.inks + other.inks)

    def fitted(self, width: int) -> "Line":
        """Padded, or cut with an ellipsis."""
        if len(self.text) > width:
            text = (
                self.text[: width - 1] + "…" if self.text[width:].strip() and width > 0 else self.text[: max(width, 0)]
            )
            return Line(text, self.inks[: max(width, 0)])
        return Line(self.text.ljust(width), self.inks.ljust(width, Ink.TEXT))

    def highlighted(self) -> "Line":
        return Line(self.text, self.inks.upper())


Part = str | tuple[str, str] | Line


def line(*parts: Part) -> Line:
    """Join plain strings, (string, ink) pairs and lines. Text from files passes through here, and stays text."""
    texts, inks = [], []
    for part in parts:
        if isinstance(part, Line):
            text, ink = part
        else:
            text = _one_cell_each(part if isinstance(part, str) else part[0])
            ink = (Ink.TEXT if isinstance(part, str) else part[1]) * len(text)
        texts.append(text)
        inks.append(ink)
    return Line("".join(texts), "".join(inks))


def spread(left: Line, right: Line, width: int) -> Line:
    """One line to the left and another to the right. The left one gives way."""
    return left.fitted(max(width - len(right.text), 0)).then(right).fitted(width)


def _one_cell_each(text: str) -> str:
    text = printable(text)
    return (
        text
        if cell_len(text) == len(text) and text.isprintable()
        else "".join(char if cell_len(char) == 1 else "?" for char in text)
    )


class Sheet:
    """A rectangle to draw on. Whatever falls outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(width, 0), max(height, 0)
        self.lines = [Line().fitted(self.width)] * self.height

    def write(self, x: int, y: int, *parts: Part) -> None:
        text, inks = line(*parts)
        if x < 0:
            text, inks, x = text[-x:], inks[-x:], 0
        if 0 <= y < self.height and x < self.width:
            old, end = self.lines[y], min(x + len(text), self.width)
            self.lines[y] = Line(
                old.text[:x] + text[: end - x] + old.text[end:], old.inks[:x] + inks[: end - x] + old.inks[end:]
            )

    def paste(self, x: int, y: int, lines: Iterable[Line]) -> None:
        for row, pasted in enumerate(lines, y):
            self.write(x, row, pasted)

    def is_free(self, x: int, y: int, length: int = 1) -> bool:
        return (
            0 <= y < self.height
            and x >= 0
            and x + length <= self.width
            and not self.lines[y].text[x : x + length].strip()
        )

    def rule(self, x: int, rows: Iterable[int], glyph: str, ink: Ink, over: str = " │╎") -> None:
        """A vertical mark. Where it crosses a trace it only colours it: the onset must stay visible."""
        for y in rows if 0 <= x < self.width else ():
            if 0 <= y < self.height:
                under = self.lines[y].text[x]
                self.write(x, y, Line(glyph if under in over else under, ink))


def first_visible(selected: int, count: int, rows: int) -> int:
    """Lists turn by the page: a scroll would resend every row for each key."""
    return min(selected // max(rows, 1) * rows, max(count - rows, 0))


def blank_to(lines: Sequence[Line], height: int) -> list[Line]:
    return [*lines[: max(height, 0)], *[Line()] * (height - len(lines))]
