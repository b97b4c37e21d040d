"""Standard output for reports: styled on a terminal, plain in a pipe, and 7-bit where it must be."""

import sys
from collections.abc import Iterable, Sequence

from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from ....engine.files.text import printable
from ...plots.glyphs import needs_ascii, to_ascii
from ...plots.sheet import Line
from ...state.theme import load_theme

_PIPE_WIDTH = 120


class Printer:
    """Prints text as text: Rich's markup, highlighting and emoji codes are all off."""

    def __init__(self, ascii_only: bool = False, width: int | None = None, theme: str = "dark") -> None:
        self._ascii_only = ascii_only or needs_ascii()
        is_terminal = sys.stdout.isatty()
        width = width or (None if is_terminal else _PIPE_WIDTH)
        self._console = Console(markup=False, highlight=False, emoji=False, width=width, force_terminal=is_terminal)
        self.width = self._console.width
        self._theme = load_theme(theme, with_background=False)

    def print(self, *parts: RenderableType) -> None:
        """One part to a line. A plain string is never wrapped, so that a path in it can be copied."""
        with self._console.capture() as captured:
            for part in parts or ("",):
                is_plain = isinstance(part, str)
                self._console.print(printable(part) if is_plain else part, soft_wrap=is_plain)
        text = "".join(line.rstrip() + "\n" for line in captured.get().splitlines())
        sys.stdout.write(to_ascii(text) if self._ascii_only else text)

    def lines(self, lines: Iterable[Line]) -> None:
        rows = ([*self._theme.segments(line.fitted(self.width), ascii_only=False), Segment.line()] for line in lines)
        self.print(Segments([segment for row in rows for segment in row]))

    def heading(self, text: str) -> None:
        self.print("", Text(printable(text), "bold"))


def table(columns: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> Table:
    """A table without rules. A column whose title starts with > is set to the right."""
    grid = Table(box=None, pad_edge=False, header_style="dim")
    for title in columns:
        grid.add_column(
            Text(title.removeprefix(">")), justify="right" if title.startswith(">") else "left", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row))
    return grid


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
