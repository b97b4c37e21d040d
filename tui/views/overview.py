"""Many events at once: an epicentre map, a depth section and magnitudes over time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...engine.model import Station
from ...engine.model.geodesy import KM_PER_DEGREE, distance_azimuth
from ...engine.review.record import Summary
from ...engine.signal import Samples
from ..plots.chart import CELL_ASPECT, Chart, inside_axes, limits_of, nothing, ticks
from ..plots.dates import date_ticks, first_date
from ..plots.figure import Area, Limits
from ..plots.sheet import Ink, Line, Part, Sheet, line

_SELECTED, _STATION, _REJECTED = "★", "▲", "×"
_NEAR_KM, _FAR_KM = 700.0, 2000.0
_STRAY, _MOST_EVENTS, _NEVER_STRAY_DEGREES = 4.0, 0.9, 1.0
"""An epicentre four times as far out as nine in ten lie is a stray, which zooming out brings into view."""
_LEAST_DEGREES = 0.02
_STATIONS_IN_FRAME, _NAMED_STATIONS = 5, 40


@dataclass(frozen=True, eq=False)
class Seismicity:
    """A column for each quantity, with NaN where an event lacks it."""

    time: Samples
    latitude: Samples
    longitude: Samples
    depth: Samples
    magnitude: Samples
    is_rejected: NDArray[np.bool_]
    is_swapped: NDArray[np.bool_]

    @classmethod
    def of(cls, rows: Iterable[Summary], stations: Sequence[Station] = ()) -> "Seismicity":
        """Some catalogues swap latitude and longitude. Picking mends that, and until then the stations tell."""
        table = [(it.time, it.latitude, it.longitude, it.depth, it.magnitude, it.status == "rejected") for it in rows]
        time, north, east, depth, magnitude, is_rejected = np.array(table, float).reshape(-1, 6).T.copy()
        time[time == 0] = np.nan  # An unreadable event's.
        is_swapped = np.zeros(len(time), bool)
        if stations:
            site = stations[0].latitude, stations[0].longitude
            is_far = (distance_azimuth(*site, north, east)[0] > _FAR_KM) | (np.abs(north) > 90)
            is_swapped = is_far & (np.abs(east) <= 90) & (distance_azimuth(*site, east, north)[0] < _NEAR_KM)
        north, east = np.where(is_swapped, (east, north), (north, east))
        is_nowhere = ~(np.abs(north) <= 90)
        north[is_nowhere] = east[is_nowhere] = depth[is_nowhere] = np.nan
        return cls(time, north, east, depth, magnitude, is_rejected > 0, is_swapped)

    def __len__(self) -> int:
        return len(self.time)

    def where(self, wanted: NDArray[np.bool_]) -> "Seismicity":
        return Seismicity(*(getattr(self, column.name)[wanted] for column in fields(self)))


@dataclass(frozen=True, eq=False)
class Overview:
    events: Seismicity
    stations: Sequence[Station]
    """The most often read first."""

    @cached_property
    def _seam(self) -> float:
        """The map is cut where it is emptiest, so that events on both sides of the date line lie together."""
        longitudes = np.sort(_known(np.append(self.events.longitude, [it.longitude for it in self.stations])) % 360)
        if not len(longitudes):
            return -180.0
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        return float(longitudes[gaps.argmax()] + gaps.max() / 2)

    def east(self, longitude: Samples | float) -> Samples:
        """Degrees that run on across the date line."""
        return np.remainder(np.subtract(longitude, self._seam), 360) + self._seam

    @cached_property
    def bounds(self) -> tuple[Limits, Limits] | None:
        """East and north, around the epicentres and their nearest stations. A few far ones would shrink the rest."""
        east, north = _known(self.east(self.events.longitude)), _known(self.events.latitude)
        if not len(east):
            return None
        x, y = float(np.median(east)), float(np.median(north))
        away = np.hypot((east - x) * math.cos(math.radians(y)), north - y)
        is_kept = away <= max(_STRAY * np.quantile(away, _MOST_EVENTS), _NEVER_STRAY_DEGREES)
        east, north = east[is_kept], north[is_kept]
        sites = [(float(self.east(it.longitude)), it.latitude) for it in self.stations]
        sites.sort(key=lambda site: math.hypot((site[0] - x) * math.cos(math.radians(y)), site[1] - y))
        corners = [(east.min(), north.min()), (east.max(), north.max()), *sites[:_STATIONS_IN_FRAME]]
        return limits_of((it[0] for it in corners), _LEAST_DEGREES), limits_of(
            (it[1] for it in corners), _LEAST_DEGREES
        )


@dataclass(frozen=True)
class Viewpoint:
    zoom: float = 1.0
    """Above 1, the map is centred on the selected event, and the other charts hold only what is on it."""
    is_south_to_north: bool = False


def draw_overview(overview: Overview, row: Summary, viewpoint: Viewpoint, area: Area) -> list[Line]:
    """`row` is the selected event's."""
    selected, events, sheet = Seismicity.of([row], overview.stations), overview.events, Sheet(area.width, area.height)
    left = Area(area.width * 11 // 20, area.height - 1)
    upper = Area(area.width - left.width, left.height // 2)
    lower = Area(upper.width, left.height - upper.height)
    frame = _frame(overview, selected, viewpoint.zoom, inside_axes(left))
    off_map = 0
    if frame:
        is_on_map = _within(overview.east(events.longitude), frame[0]) & _within(events.latitude, frame[1])
        off_map = len(_known(events.latitude[~is_on_map]))
        events = events.where(is_on_map) if viewpoint.zoom > 1 else events
    glyphs = _glyphs_for(len(events))
    dots = _Dots(events, selected, glyphs)
    if frame:
        sheet.paste(0, 0, _map(overview, dots, frame, left))
        sheet.paste(left.width, 0, _section(overview, dots, frame, viewpoint.is_south_to_north, upper))
    else:
        sheet.paste(0, 0, nothing("Map", "no event here has an epicentre"))
    sheet.paste(left.width, upper.height, _magnitudes(dots, lower))
    sheet.write(0, area.height - 1, _legend(glyphs, events, off_map).fitted(area.width))
    return sheet.lines


@dataclass(frozen=True)
class _Dots:
    """What each of the three charts draws, in its own coordinates."""

    events: Seismicity
    selected: Seismicity
    glyphs: dict[int, str]

    def draw(self, chart: Chart, x: Samples, y: Samples) -> None:
        rejected = self.events.is_rejected
        chart.scatter(x[rejected], y[rejected], {1: _REJECTED}, Ink.DIM)
        chart.scatter(x[~rejected], y[~rejected], self.glyphs, Ink.S)


def _frame(overview: Overview, selected: Seismicity, zoom: float, cells: Area) -> tuple[Limits, Limits] | None:
    """The map's limits, with as many km to a mm across as up."""
    if overview.bounds is None:
        return None
    (west, east), (south, north) = overview.bounds
    x, y = (west + east) / 2, (south + north) / 2
    if zoom > 1 and not np.isnan(selected.latitude[0]):
        x, y = float(overview.east(selected.longitude)[0]), float(selected.latitude[0])
    shape = cells.width / (CELL_ASPECT * cells.height) / max(math.cos(math.radians(y)), 0.05)
    reach = max(north - south, (east - west) / shape) / zoom / 2
    return (x - reach * shape, x + reach * shape), (y - reach, y + reach)


def _map(overview: Overview, dots: _Dots, frame: tuple[Limits, Limits], area: Area) -> list[Line]:
    km = (frame[1][1] - frame[1][0]) * KM_PER_DEGREE
    scale = f"  {km:,.{0 if km >= 10 else 1}f} km from top to bottom" if km < 10_000 else ""
    title = _title("Map", scale)
    chart = Chart(title, *frame, area).with_ticks(_meridians, _parallels)
    dots.draw(chart, overview.east(dots.events.longitude), dots.events.latitude)
    places = {it.code: (float(overview.east(it.longitude)), it.latitude) for it in overview.stations}
    places = {code: place for code, place in places.items() if chart.holds(*place)}
    for place in places.values():
        chart.mark(*place, _STATION, Ink.P)
    _mark_selected(chart, overview.east(dots.selected.longitude), dots.selected.latitude)
    for code, place in list(places.items())[:_NAMED_STATIONS]:
        chart.label(*place, code, Ink.P)
    return chart.lines


def _section(
    overview: Overview, dots: _Dots, frame: tuple[Limits, Limits], is_south_to_north: bool, area: Area
) -> list[Line]:
    def along(events: Seismicity) -> Samples:
        return events.latitude if is_south_to_north else overview.east(events.longitude)

    depths = dots.events.depth
    if np.isnan(depths).all():
        return nothing("Depth", "no event here has one")
    title = _title("Depth", f"  km, {'south to north' if is_south_to_north else 'west to east'}")
    chart = Chart(title, frame[is_south_to_north], _around(np.append(-depths, 0), 2), area)
    chart.with_ticks(_parallels if is_south_to_north else _meridians, _depths)
    dots.draw(chart, along(dots.events), -depths)
    _mark_selected(chart, along(dots.selected), -dots.selected.depth)
    return chart.lines


def _magnitudes(dots: _Dots, area: Area) -> list[Line]:
    times, magnitudes = dots.events.time, dots.events.magnitude
    if np.isnan(times + magnitudes).all():
        return nothing("Magnitude", "no event here has one")
    title = _title("Magnitude", f"  {first_date(float(np.nanmin(times)))}")
    chart = Chart(title, _around(times, 60), _around(magnitudes, 1), area).with_ticks(date_ticks)
    dots.draw(chart, times, magnitudes)
    _mark_selected(chart, dots.selected.time, dots.selected.magnitude)
    return chart.lines


def _mark_selected(chart: Chart, x: Samples, y: Samples) -> None:
    if chart.holds(x[0], y[0]):
        chart.mark(x[0], y[0], _SELECTED, Ink.CURSOR)


def _title(name: str, remark: str) -> list[Part]:
    return [(name, Ink.STRONG), (remark, Ink.DIM)]


def _legend(glyphs: dict[int, str], events: Seismicity, off_map: int) -> Line:
    marks = [(glyph, Ink.S, f"{count:,}+" + " events" * (glyph == "■")) for count, glyph in glyphs.items()]
    marks += [(_REJECTED, Ink.DIM, "rejected")] * bool(events.is_rejected.any())
    columns = {"origin": events.latitude, "depth": events.depth[~np.isnan(events.latitude)], "mag": events.magnitude}
    lacking = [f"{off_map:,} off the map"] * bool(off_map)
    lacking += [f"{count:,} no {name}" for name, column in columns.items() if (count := np.isnan(column).sum())]
    lacking += [f"{count:,} lat/lon swapped"] if (count := events.is_swapped.sum()) else []
    keys = (line(" ", (glyph, ink), (f" {meaning} ", Ink.DIM)) for glyph, ink, meaning in marks)
    return line(*keys, f" {', '.join(lacking)}")


def _glyphs_for(events: int) -> dict[int, str]:
    """By how many events a cell must hold."""
    counts = (1, 2, 5) if events < 1000 else (1, 5, 25) if events < 10_000 else (1, 20, 400)
    return dict(zip(counts, "·○■", strict=True))


def _meridians(limits: Limits, most: int) -> list[tuple[float, str]]:
    """Round numbers are sought between ±180, whichever turn of the globe the limits are on."""
    turns = 360 * math.floor((sum(limits) / 2 + 180) / 360)
    found = ticks((limits[0] - turns, limits[1] - turns), most + 1)
    return [(value + turns, _degrees((value + 180) % 360 - 180, "EW")) for value in found]


def _parallels(limits: Limits, most: int) -> list[tuple[float, str]]:
    found = ((value, _degrees(value, "NS")) for value in ticks(limits, most) if abs(value) <= 90)
    return [(value, label) for value, label in found if len(label) <= len("12.34N")]


def _degrees(value: float, hemispheres: str) -> str:
    size = round(abs(value), 6)
    return f"{size:.9g}" + hemispheres[value < 0] * (size not in (0, 180))


def _depths(limits: Limits, most: int) -> list[tuple[float, str]]:
    return [(value, f"{-value:zg}") for value in ticks(limits, most + 1)]


def _known(values: Samples) -> Samples:
    return values[~np.isnan(values)]


def _within(values: Samples, limits: Limits) -> NDArray[np.bool_]:
    return (limits[0] <= values) & (values < limits[1])


def _around(values: Samples, least_span: float) -> Limits:
    return limits_of((float(np.nanmin(values)), float(np.nanmax(values))), least_span, pad=0.03)
