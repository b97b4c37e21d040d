"""The bulletin's maps: epicentres by magnitude, depth and review, and the stations."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.review.seismicity import EventRow, Seismicity, Standing
from ...engine.review.station_performance import StationPerformance
from .figures import BACKING, DPI, FAINT, plain, rendered
from .graticule import draw_graticule, draw_scale
from .projection import Points, Projection

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZE = (9.5, 6.6)
_FRAME = (0.075, 0.075, 0.73, 0.91)
_ASPECT = _FRAME[2] * _SIZE[0] / (_FRAME[3] * _SIZE[1])
_LEAST_HEIGHT = 4.0
_FAR, _WORTH_A_MAP = 3.0, 1.5
"""The first map leaves out what is this many times as far from its centre as most events and stations are."""
_MOST_AS_VECTORS, _MOST_NAMED = 2000, 60
_MARKERS: dict[Standing, str] = {"unknown": "s", "automatic": "o", "bulk-accepted": "D", "reviewed": "o"}
_MARKER_SCALES = {"o": 1.0, "s": 0.886, "D": 0.886}
"""So that all shapes of one magnitude have one area."""
_NO_MAGNITUDE, _ALL_ALIKE, _SMALLEST, _LARGEST = 2.5, 6.5, 4.5, 19.0
"""Diameters in points."""
_NO_DEPTH, _STATION = "#999999", "#1b7837"
_SIDES = (
    ((5, 0), "left", "center"),
    ((-5, 0), "right", "center"),
    ((0, 5), "center", "bottom"),
    ((0, -5), "center", "top"),
)


@dataclass(frozen=True)
class Map:
    events: list[EventRow]
    stations: list[StationPerformance]

    def svg(self) -> bytes:
        return rendered(partial(draw_map, self), ".svg")


def maps_of(found: Seismicity) -> list[Map]:
    """The network's own area; and everything, if a distant event or a wild origin would shrink that to a dot."""
    events = [row for row in found.events if row.origin and abs(row.origin.latitude) <= 90 and not row.is_swapped]
    stations = [row for row in found.stations if row.place]
    if not events:
        return []
    epicentres, sites = _epicentres(events), _sites(stations)
    is_local = np.array([row.distance_class != "D" for row in events])
    core = epicentres[is_local] if is_local.any() else epicentres
    projection = Projection.amid(core)

    events_away, sites_away, core_away = (np.hypot(*projection.km(*it.T).T) for it in (epicentres, sites, core))
    usual = np.quantile(core_away, 0.8, method="lower"), np.median(sites_away) if stations else 0.0
    reach, whole = _FAR * max(*usual, _LEAST_HEIGHT), Map(events, stations)
    if max(events_away.max(), sites_away.max(initial=0)) <= _WORTH_A_MAP * reach:
        return [whole]
    return [Map(list(compress(events, events_away <= reach)), list(compress(stations, sites_away <= reach))), whole]


def draw_map(shown: Map, figure: "Figure") -> None:
    figure.set_size_inches(_SIZE)
    axes = figure.add_axes(_FRAME)
    epicentres, sites = _epicentres(shown.events), _sites(shown.stations)
    places = np.concatenate([epicentres, sites])
    projection = Projection.amid(places)
    _frame(axes, projection.km(*places.T))
    draw_graticule(axes, projection)
    sizes = _Sizes.of(shown.events)
    _draw_events(figure, axes, shown.events, projection.km(*epicentres.T), sizes)
    _draw_stations(axes, shown.stations, projection.km(*sites.T))
    draw_scale(axes)
    _draw_key(figure, shown, sizes)


@dataclass(frozen=True)
class _Sizes:
    """Symbols grow evenly between two whole magnitudes."""

    low: int
    high: int
    without: float
    """The diameter of an event that has none."""

    @classmethod
    def of(cls, events: list[EventRow]) -> "_Sizes":
        values = [row.magnitude.value for row in events if row.magnitude]
        low, high = math.floor(min(values, default=0)), math.ceil(max(values, default=0))
        return cls(low, max(high, low + 2), _NO_MAGNITUDE if values else _ALL_ALIKE)

    def diameter(self, magnitude: float | None) -> float:
        if magnitude is None:
            return self.without
        return _SMALLEST + (_LARGEST - _SMALLEST) * ((magnitude - self.low) / (self.high - self.low)) ** 1.5


def _epicentres(events: list[EventRow]) -> Points:
    return np.reshape([(row.origin.latitude, row.origin.longitude) for row in events if row.origin], (-1, 2))


def _sites(stations: list[StationPerformance]) -> Points:
    return np.reshape([row.place for row in stations if row.place], (-1, 2))


def _frame(axes: "Axes", points: Points) -> None:
    """A km is as long across as up."""
    low, high = points.min(axis=0), points.max(axis=0)
    (x, y), (width, height) = (low + high) / 2, high - low
    half = 0.6 * max(height, width / _ASPECT, _LEAST_HEIGHT)
    axes.set(xlim=(x - half * _ASPECT, x + half * _ASPECT), ylim=(y - half, y + half), aspect="equal")


def _draw_events(figure: "Figure", axes: "Axes", events: list[EventRow], points: Points, sizes: _Sizes) -> None:
    from matplotlib import cm, colormaps, colors

    depths = np.array([row.origin and row.origin.depth for row in events], float)
    known = depths[np.isfinite(depths)]
    # One wild depth must not give all the others one colour.
    top, bottom = known.min(initial=0), max(np.quantile(known, 0.98, method="higher") if len(known) else 0, 1)
    shades = colors.ListedColormap(colormaps["plasma"](np.linspace(0.8, 0, 256))).with_extremes(bad=_NO_DEPTH)
    scale = cm.ScalarMappable(colors.Normalize(top, bottom), shades)
    inks = scale.to_rgba(np.ma.masked_invalid(depths))
    diameters = np.array([sizes.diameter(row.magnitude and row.magnitude.value) for row in events])
    is_crowded = len(events) > _MOST_AS_VECTORS
    # Small symbols go on top, where they hide little; but a crowd of them would bury the large ones.
    order = np.argsort(diameters if is_crowded else -diameters, kind="stable")
    for standing, marker in _MARKERS.items():
        own = [at for at in order if events[at].standing == standing]
        areas = (diameters[own] * _MARKER_SCALES[marker]) ** 2
        paint: dict[str, Any] = {"facecolors": inks[own], "edgecolors": "#222222", "linewidths": 0.4, "alpha": 0.85}
        if standing == "automatic":
            paint = {"facecolors": "none", "edgecolors": inks[own], "linewidths": 1.1}
        axes.scatter(*points[own].T, s=areas, marker=marker, rasterized=is_crowded, label=standing, **paint)
    if len(known):
        place = figure.add_axes((0.845, _FRAME[1], 0.02, 0.24))
        bar = figure.colorbar(scale, place, extend="max" if known.max() > bottom else "neither")
        bar.set_label("Depth, km" + ("; grey: none" if len(known) < len(depths) else ""))
        place.invert_yaxis()


def _draw_stations(axes: "Axes", stations: list[StationPerformance], points: Points) -> None:
    """The busiest are named first, each on a side where that covers no station and no other name."""
    from matplotlib.transforms import Bbox

    axes.scatter(*points.T, s=55, marker="^", facecolors=_STATION, edgecolors="white", linewidths=0.6, zorder=3)
    taken = [Bbox([place, place]).padded(2.5 * DPI / 72) for place in axes.transData.transform(points)]
    for at in sorted(range(len(stations)), key=lambda at: -stations[at].events)[:_MOST_NAMED]:
        name = axes.annotate(plain(stations[at].name), tuple(points[at]), (0, 0), textcoords="offset points", size=7.5)
        name.set_bbox(BACKING)
        for offset, across, up in _SIDES:
            name.set(position=offset, horizontalalignment=across, verticalalignment=up)
            if not (box := name.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
        else:
            name.remove()


def _draw_key(figure: "Figure", shown: Map, sizes: _Sizes) -> None:
    from matplotlib.lines import Line2D

    def symbol(label: str, marker: str, diameter: float, face: str, edge: str = "#222222") -> Line2D:
        return Line2D([], [], label=label, marker=marker, markersize=diameter, mfc=face, mec=edge, mew=0.6, ls="none")

    whole = range(sizes.low, sizes.high + 1, 1 + (sizes.high - sizes.low) // 5)
    has_magnitude = {bool(row.magnitude) for row in shown.events}
    key = [symbol(f"M {it}", "o", sizes.diameter(it), "#dddddd") for it in whole if True in has_magnitude]
    key += [symbol("no magnitude", "o", sizes.without, "#dddddd")] * (False in has_magnitude)
    standings = {row.standing for row in shown.events}
    for standing, marker in reversed(_MARKERS.items()):
        label = "review unknown" if standing == "unknown" else standing
        face = "none" if standing == "automatic" else FAINT
        key += [symbol(label, marker, 8 * _MARKER_SCALES[marker], face)] * (standing in standings)
    key += [symbol("station", "^", 8, _STATION, "white")] * bool(shown.stations)
    figure.legend(handles=key, loc="upper left", bbox_to_anchor=(0.82, 0.99), labelspacing=1.35, handletextpad=1.1)
