"""What a map is read by: parallels, meridians and a scale bar."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .projection import ANTIPODE, Points, Projection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 45)
_MOST_LINES = 9
_SAMPLES = 361
_TRUE_TO = 3000.0
"""Within this many km of the centre, the scale holds in every direction to 4%."""


def draw_graticule(axes: "Axes", projection: Projection) -> None:
    """Each line is named where it leaves the frame, at the left or at the foot."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    grid = np.meshgrid(np.linspace(left, right, 41), np.linspace(bottom, top, 41))
    seen = projection.degrees(np.reshape(grid, (2, -1)).T)
    (south, west), (north, east) = seen.min(axis=0), seen.max(axis=0)
    margins = 0.05 * (north - south), 0.05 * (east - west)
    latitudes = np.linspace(max(south - margins[0], -90), min(north + margins[0], 90), _SAMPLES)
    longitudes = np.linspace(west - margins[1], east + margins[1], _SAMPLES)

    parallels = {_named(it, "NS"): projection.km(it, longitudes) for it in _round_between(south, north) if abs(it) < 90}
    meridians = {_named(it, "EW"): projection.km(latitudes, it) for it in _round_between(west, east)}
    for line in (*parallels.values(), *meridians.values()):
        line[np.hypot(*line.T) > 0.97 * ANTIPODE] = np.nan  # The antipode is the whole rim.
        axes.plot(*line.T, color="#dddddd", linewidth=0.5, zorder=0, scalex=False, scaley=False)
    up = _crossings(parallels, left, (bottom, top))
    along = _crossings({name: line[:, ::-1] for name, line in meridians.items()}, bottom, (left, right))
    axes.set_yticks(list(up), list(up.values()))
    axes.set_xticks(list(along), list(along.values()))
    if not (up and along):
        centre = f"{_named(round(projection.latitude, 1), 'NS')} {_named(round(projection.longitude, 1), 'EW')}"
        steps = f"parallels every {_step(south, north):g}°, meridians every {_step(west, east):g}°"
        axes.set_xlabel(f"Centred on {centre}; {steps}")


def draw_scale(axes: "Axes") -> None:
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    power = 10.0 ** math.floor(math.log10((right - left) / 4))
    km = max(length for length in (power, 2 * power, 5 * power) if length <= (right - left) / 4)
    is_true = math.hypot(max(-left, right), max(-bottom, top)) <= _TRUE_TO
    label = f"{km:,g} km" + ("" if is_true else " at the centre")
    bar = AnchoredSizeBar(axes.transData, km, label, "lower left", 0.5, frameon=False, label_top=True, sep=3)
    bar.size_bar.get_children()[0].set(linewidth=2.5)
    axes.add_artist(bar)


def _step(low: float, high: float) -> float:
    return next((step for step in _STEPS if (high - low) / step <= _MOST_LINES), _STEPS[-1])


def _round_between(low: float, high: float) -> list[float]:
    step = _step(low, high)
    return [round(count * step, 3) for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _named(angle: float, hemispheres: str) -> str:
    angle = round((angle + 180) % 360 - 180, 3)
    return f"{abs(angle):g}°" + ("" if abs(angle) in (0, 180) else hemispheres[angle < 0])


def _crossings(lines: dict[str, Points], edge: float, limits: tuple[float, float]) -> dict[float, str]:
    """The second coordinate wherever a line's first is `edge`."""
    found = {}
    for name, line in lines.items():
        beyond = line[:, 0] - edge
        for at in np.flatnonzero(beyond[:-1] * beyond[1:] < 0):
            share = beyond[at] / (beyond[at] - beyond[at + 1])
            place = float(line[at, 1] + share * (line[at + 1, 1] - line[at, 1]))
            if limits[0] <= place <= limits[1]:
                found[place] = name
    return found
