"""plotext, asked only for the dots. Axes, marks and colours are laid over them, so a cursor costs no redraw."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotext

from ...engine.signal import Samples

Limits = tuple[float, float]

# plotext has one figure for the whole process.
_LOCK = threading.Lock()
_BLANK_BRAILLE = "\u2800"


@dataclass(frozen=True)
class Area:
    """The cells to draw in."""

    width: int
    height: int


def polyline(x: Samples, y: Samples, x_limits: Limits, y_limits: Limits, area: Area) -> list[str]:
    """Joined points. Values past the limits are drawn at the edge."""
    if len(x) < 2 or area.width < 2 or area.height < 1:
        return [" " * area.width] * area.height
    inset = 1e-3 * (y_limits[1] - y_limits[0])
    y = np.clip(y, y_limits[0] + inset, y_limits[1] - inset)
    with _LOCK:
        try:
            return _polyline(x, y, x_limits, y_limits, area, is_hurried=True)
        except Exception:  # The shortcut rests on a private part of plotext.
            return _polyline(x, y, x_limits, y_limits, area, is_hurried=False)


def _polyline(x: Samples, y: Samples, x_limits: Limits, y_limits: Limits, area: Area, is_hurried: bool) -> list[str]:
    figure = _figure(x_limits, y_limits, area)
    signal = figure.signal(x.tolist(), y.tolist(), marker="braille").lines()
    if is_hurried:  # plotext spends half its time listing each point's colour, and none is used here.
        signal._get_unique_pixels = list
    figure.draw(signal)
    return _rows(figure, area)


def bars(heights: Sequence[float], top: float, area: Area) -> list[str]:
    """Bars side by side, each as wide as a whole number of cells."""
    each = area.width // max(len(heights), 1)
    columns = [
        (at * each + part + 0.5, height)
        for at, height in enumerate(heights)
        for part in range(max(each - 1, 1))
        if height
    ]
    if not columns or not each or area.height < 1:
        return [" " * area.width] * area.height
    with _LOCK:
        figure = _figure((0, area.width), (0, top * 1.001), area)
        figure.draw(figure.signal(*map(list, zip(*columns, strict=True)), marker="█").fillx())
        return _rows(figure, area)


def _figure(x_limits: Limits, y_limits: Limits, area: Area) -> Any:
    figure: Any = plotext.figure
    plotext.terminal.limit(False, False)
    figure.clear()
    figure.plot_size(area.width, area.height)
    figure.axes(False)
    for axis, limits in (("x", x_limits), ("y", y_limits)):
        ruler = figure.ruler(axis)
        ruler.frequency(0)
        ruler.alignment(lim="edge")
        ruler.lim(*map(float, limits))
    return figure


def _rows(figure: Any, area: Area) -> list[str]:
    text = figure.build().string(colorless=True).replace(_BLANK_BRAILLE, " ")
    return [row.ljust(area.width)[: area.width] for row in text.split("\n")[: area.height]]
