"""Small charts with a title and axes: scatter plots, curves and histograms."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from ...engine.signal import Samples
from .figure import Area, Limits, bars, polyline
from .sheet import Ink, Line, Part, Sheet, line

_MARGIN = 7
CELL_ASPECT = 2.0
"""How much taller than wide a cell is."""

Labeller = Callable[[Limits, int], list[tuple[float, str]]]
"""Gives at most about so many ticks between the limits, each with its label."""


def limits_of(values: Iterable[float], least_span: float, pad: float = 0.08) -> Limits:
    """Limits around some values, at least so far apart."""
    values = list(values) or [0.0]
    middle, reach = (max(values) + min(values)) / 2, max(max(values) - min(values), least_span) * (0.5 + pad)
    return middle - reach, middle + reach


def ticks(limits: Limits, most: int) -> list[float]:
    """Round numbers between the limits."""
    rough = (limits[1] - limits[0]) / max(most, 1)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [round(count * step, 10) for count in range(math.ceil(limits[0] / step), math.floor(limits[1] / step) + 1)]


def inside_axes(area: Area) -> Area:
    return Area(max(area.width - _MARGIN - 1, 2), max(area.height - 2, 1))


class Chart:
    """`area` includes the title and the axes. With `logarithmic`, coordinates are powers of ten."""

    def __init__(self, title: Sequence[Part], x: Limits, y: Limits, area: Area, logarithmic: bool = False) -> None:
        self.sheet, self._x, self._y = Sheet(area.width, area.height), x, y
        self.inner = inside_axes(area)
        self.sheet.write(1, 0, line(*title).fitted(area.width - 2))
        self.sheet.rule(_MARGIN - 1, range(1, self.inner.height + 1), "│", Ink.DIM)
        self.sheet.write(_MARGIN - 1, self.inner.height + 1, ("└" + "─" * self.inner.width, Ink.DIM))
        self._logarithmic = logarithmic

    @property
    def lines(self) -> list[Line]:
        return self.sheet.lines

    def with_ticks(self, across: Labeller | None = None, up: Labeller | None = None) -> "Chart":
        for value, label in (up or self._labels)(self._y, max(self.inner.height // 2, 2)):
            self.sheet.write(0, self._cell(0, value)[1], (f"{label:>{_MARGIN - 1}}┤"[-_MARGIN:], Ink.DIM))
        free_from = 0
        for value, label in (across or self._labels)(self._x, self.inner.width // 8):
            if free_from <= (x := self._cell(value, 0)[0]) < self.sheet.width - 1 - len(label):
                self.sheet.write(x, self.inner.height + 1, ("┴" + label, Ink.DIM))
                free_from = x + len(label) + 1
        return self

    def curve(self, x: Sequence[float] | Samples, y: Sequence[float] | Samples, ink: Ink) -> None:
        self._lay(polyline(np.asarray(x), np.asarray(y), self._x, self._y, self.inner), ink)

    def level(self, y: float) -> None:
        self.sheet.write(_MARGIN, self._cell(0, y)[1], ("┈" * self.inner.width, Ink.DIM))

    def mark(self, x: float, y: float, glyph: str, ink: Ink) -> None:
        """A point past the limits sits at the edge."""
        self.sheet.write(*self._cell(x, y), (glyph, ink))

    def scatter(self, x: Samples, y: Samples, glyphs: Mapping[int, str], ink: Ink) -> None:
        """Any number of points. A cell gets the glyph of the highest count that it reaches; those outside get none."""
        (left, right), (bottom, top), (width, height) = self._x, self._y, (self.inner.width, self.inner.height)
        inside = (left <= x) & (x < right) & (bottom <= y) & (y < top)
        columns = ((x[inside] - left) / (right - left) * width).astype(int).clip(max=width - 1)
        rows = ((y[inside] - bottom) / (top - bottom) * height).astype(int).clip(max=height - 1)
        counts = np.bincount(rows * width + columns, minlength=width * height).reshape(height, width)
        cells = np.array([" ", *glyphs.values()])[np.digitize(counts, list(glyphs))]
        self._lay(["".join(row) for row in cells[::-1].tolist()], ink)

    def holds(self, x: float, y: float) -> bool:
        return self._x[0] <= x < self._x[1] and self._y[0] <= y < self._y[1]

    def label(self, x: float, y: float, text: str, ink: Ink = Ink.DIM) -> None:
        """A name beside a point, where there is room."""
        column, row = self._cell(x, y)
        for left, top in ((column + 1, row), (column - len(text), row), (column - 1, row - 1), (column - 1, row + 1)):
            if left >= _MARGIN and 0 < top <= self.inner.height and self.sheet.is_free(left, top, len(text)):
                self.sheet.write(left, top, (text, ink))
                return

    def bars(self, heights: Sequence[float], names: Sequence[str], ink: Ink) -> None:
        self._lay(bars(heights, self._y[1], self.inner), ink)
        each, free_from = self.inner.width // len(heights), 0
        for at, name in enumerate(names):
            if name and (x := at * each + max((each - 1 - len(name)) // 2, 0)) >= free_from:
                self.sheet.write(_MARGIN + x, self.inner.height + 1, (name, Ink.DIM))
                free_from = x + len(name) + 1

    def _labels(self, limits: Limits, most: int) -> list[tuple[float, str]]:
        if not self._logarithmic:
            return [(value, f"{value:g}") for value in ticks(limits, most)]
        powers = range(math.ceil(limits[0]), math.floor(limits[1]) + 1)
        return [(power, f"{10.0**power:g}" if abs(power) < 4 else f"1e{power}") for power in powers]

    def _cell(self, x: float, y: float) -> tuple[int, int]:
        def index(value: float, limits: Limits, cells: int) -> int:
            return min(max(math.floor((value - limits[0]) / (limits[1] - limits[0]) * cells), 0), cells - 1)

        return _MARGIN + index(x, self._x, self.inner.width), self.inner.height - index(y, self._y, self.inner.height)

    def _lay(self, rows: list[str], ink: Ink) -> None:
        for y, row in enumerate(rows, 1):
            for match in re.finditer(r"\S+", row):
                self.sheet.write(_MARGIN + match.start(), y, (match[0], ink))


def histogram(title: Sequence[Part], counts: Sequence[int], names: Sequence[str], area: Area, ink: Ink) -> list[Line]:
    chart = Chart(title, (0, 1), (0, max(*counts, 2)), area)
    chart.sheet.write(0, 1, (f"{max(*counts, 2):>{_MARGIN - 1}}┤", Ink.DIM))
    chart.bars(counts, names, ink)
    return chart.lines


def nothing(title: str, why: str) -> list[Line]:
    """What stands in for a chart that has no points."""
    return [line(" ", (title, Ink.STRONG)), line(" ", (why, Ink.DIM))]
