"""The one widget: it shows lines, and repaints only the cells that changed."""

from collections.abc import Iterator

from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ..plots.sheet import Line
from ..state.theme import Theme

_JOINED_GAP = 8
"""Resending this many unchanged cells costs no more than moving the terminal's cursor past them."""


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, theme: Theme, ascii_only: bool) -> None:
        super().__init__()
        self._theme, self._ascii_only = theme, ascii_only
        self.lines: list[Line] = []

    def show(self, lines: list[Line], theme: Theme) -> None:
        old, self.lines = self.lines, lines
        if theme is not self._theme or len(old) != len(lines) or (old and len(old[0].text) != len(lines[0].text)):
            self._theme = theme
            self.refresh()
            return
        rows = enumerate(zip(old, lines, strict=True))
        changed = [Region(x, y, end - x, 1) for y, pair in rows if pair[0] != pair[1] for x, end in _differences(*pair)]
        if changed:
            self.refresh(*changed)

    def render_line(self, y: int) -> Strip:
        line = (self.lines[y] if y < len(self.lines) else Line()).fitted(self.size.width)
        return Strip(self._theme.segments(line, self._ascii_only), self.size.width)


def _differences(old: Line, new: Line) -> Iterator[tuple[int, int]]:
    cells = enumerate(zip(old.text, new.text, old.inks, new.inks, strict=True))
    columns = [x for x, (was, now, was_ink, ink) in cells if was != now or was_ink != ink]
    start = columns[0]
    for last, following in zip(columns, [*columns[1:], None], strict=True):
        if following is None or following - last > _JOINED_GAP:
            yield start, last + 1
            start = following or 0
