"""The charts that show whether an event's picks agree with each other."""

import math
from bisect import bisect_right
from collections.abc import Callable

from ...engine.magnitude.local import KIND, is_used, station_magnitudes
from ...engine.model import DIFFERENCE_ONLY, UNUSED, Pick
from ...engine.model.geodesy import distance_azimuth
from ...engine.quality.wadati import fit_wadati
from ..plots.chart import CELL_ASPECT, Chart, histogram, limits_of, nothing
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, Part, Sheet
from .focal_sphere import draw_first_motions
from .loaded import LoadedEvent
from .words import WAVE_INK, why_unused

_SNR_EDGES = (2, 5, 10, 20, 50)
_SMALLEST_CHART = (38, 10)


def wadati(loaded: LoadedEvent, station: str, area: Area) -> list[Line]:
    fitted, event = fit_wadati(loaded.event), loaded.event
    if fitted is None:
        return nothing("Wadati diagram", "needs P and S at three stations")
    points = {code: (p - event.time, lag) for code, (p, lag) in fitted.points.items()}
    x, y = (limits_of((point[axis] for point in points.values()), 0.2) for axis in (0, 1))
    chart = Chart(
        [("Wadati ", Ink.STRONG), f"Vp/Vs {fitted.vp_vs:.2f}", ("  S−P against P, s", Ink.DIM)], x, y, area
    ).with_ticks()
    start, slope = fitted.intercept - event.time, fitted.vp_vs - 1
    ends = [max(x[0], start + y[0] / slope), min(x[1], start + y[1] / slope)]
    chart.curve(ends, [slope * (end - start) for end in ends], Ink.DIM)
    for code, point in points.items():
        in_use = all(pick and not why_unused(loaded, pick) for pick in (event.pick(code, "P"), event.pick(code, "S")))
        chart.mark(
            *point, "●" if in_use else "○", Ink.DOUBT if any(it.is_stop for it in loaded.doubts_at(code)) else Ink.S
        )
    for code in sorted(points, key=lambda code: (code != station, -abs(fitted.offsets[code])))[:12]:
        chart.label(*points[code], code, Ink.STRONG if code == station else Ink.DIM)
    return chart.lines


def residuals_by_distance(loaded: LoadedEvent, station: str, area: Area) -> list[Line]:
    reach = max((pick.arrival.distance or 0 for pick in loaded.event.picks), default=0)
    return _residuals(
        loaded, station, area, "distance, km", (0, max(1.08 * reach, 1)), lambda pick: pick.arrival.distance
    )


def residuals_by_azimuth(loaded: LoadedEvent, station: str, area: Area) -> list[Line]:
    return _residuals(loaded, station, area, "azimuth", (0, 360), lambda pick: pick.arrival.azimuth)


def _residuals(
    loaded: LoadedEvent,
    station: str,
    area: Area,
    name: str,
    x: tuple[float, float],
    place: Callable[[Pick], float | None],
) -> list[Line]:
    found = ((pick, place(pick), pick.arrival.residual) for pick in loaded.event.picks if pick.phase)
    points = [(pick, across, up) for pick, across, up in found if across is not None and up is not None]
    if not points:
        return nothing("Residuals", "needs a location")
    reach = 1.3 * max((abs(up) for pick, _, up in points if pick.counts), default=0) + 0.05
    chart = Chart([("Residuals", Ink.STRONG), (f"  s against {name}", Ink.DIM)], x, (-reach, reach), area).with_ticks()
    chart.level(0)
    for pick, across, up in sorted(points, key=lambda point: point[0].counts):
        letter = pick.phase[0].upper() if pick.counts else pick.phase[0].lower()
        chart.mark(across, up, letter, WAVE_INK[pick.wave] if pick.counts else Ink.DIM)
    for pick, across, up in points:
        if (pick.station == station and pick.wave == "P") or (pick.counts and abs(up) > 0.55 * reach):
            chart.label(across, up, f" {pick.station} ", Ink.STRONG if pick.station == station else Ink.DIM)
    return chart.lines


def station_map(loaded: LoadedEvent, station: str, area: Area) -> list[Line]:
    origin, model = loaded.event.origin, loaded.model
    if origin is None or model is None or abs(origin.latitude) > 90:
        return nothing("Map", "needs a location and a station file")
    places = {"": (0.0, 0.0)}
    for site in (model.stations[code] for code in loaded.stations if code in model.stations):
        km, azimuth = map(float, distance_azimuth(origin.latitude, origin.longitude, site.latitude, site.longitude))
        places[site.code] = km * math.sin(math.radians(azimuth)), km * math.cos(math.radians(azimuth))
    east, north = ([place[axis] for place in places.values()] for axis in (0, 1))
    # The same km across as up, so that the gap looks as wide as it is.
    shape = (area.width - 8) / (CELL_ASPECT * max(area.height - 2, 1))
    across = max(max(east) - min(east), shape * (max(north) - min(north)), 1)
    title: list[Part] = [("Map", Ink.STRONG), ("  km from the epicentre ", Ink.DIM), ("★", Ink.BAD)]
    chart = Chart(title, limits_of(east, across), limits_of(north, across / shape), area).with_ticks()
    in_use = {pick.station for pick in loaded.event.picks if pick.counts}
    for code, place in reversed(places.items()):
        chart.mark(*place, *(("★", Ink.BAD) if not code else ("▲", Ink.P) if code in in_use else ("○", Ink.DIM)))
    for code in sorted(places, key=lambda code: code != station)[:30]:
        chart.label(*places[code], code, Ink.STRONG if code == station else Ink.DIM)
    return chart.lines


def weights_and_snr(loaded: LoadedEvent, station: str, area: Area) -> list[Line]:
    picks, sheet = [pick for pick in loaded.event.picks if pick.wave], Sheet(area.width, area.height)
    effective = [UNUSED if why_unused(loaded, pick) else pick.weight % DIFFERENCE_ONLY for pick in picks]
    weights = [effective.count(weight) for weight in range(UNUSED + 1)]
    classes = [bisect_right(_SNR_EDGES, pick.snr) for pick in picks if pick.snr is not None]
    names = [f"<{_SNR_EDGES[0]}", *map(str, _SNR_EDGES)]
    left = Area(area.width * 4 // 9, area.height)
    right = Area(area.width - left.width, area.height)
    sheet.paste(0, 0, histogram([("Weights", Ink.STRONG)], weights, "01234", left, Ink.P))
    sheet.paste(
        left.width,
        0,
        histogram([("SNR", Ink.STRONG)], [classes.count(at) for at in range(len(names))], names, right, Ink.S),
    )
    return sheet.lines


def magnitudes(loaded: LoadedEvent, station: str, area: Area) -> list[Line]:
    found = station_magnitudes(loaded.event, loaded.model)
    if not found:
        return nothing("Station magnitudes", "no amplitudes (see --responses)")
    places = {
        amplitude: (loaded.stations[amplitude.station].distance or 0, value) for amplitude, value in found.items()
    }
    first = loaded.event.magnitude
    overall = first.value if first and first.kind == KIND and loaded.has_own_magnitude else None
    x, y = (
        (0, 1.08 * max(km for km, _ in places.values()) + 1),
        limits_of([*found.values(), *filter(None, [overall])], 0.6),
    )
    title: list[Part] = [
        ("ML ", Ink.STRONG),
        "none" if overall is None else f"{overall:z.1f}",
        (": too few amplitudes" if overall is None else "  stations against km", Ink.DIM),
    ]
    chart = Chart(title, x, y, area).with_ticks()
    if overall is not None:
        chart.level(overall)
    for amplitude, place in places.items():
        chart.mark(*place, "●" if is_used(amplitude) else "○", Ink.OTHER)
    for amplitude, place in places.items():
        chart.label(*place, amplitude.station, Ink.STRONG if amplitude.station == station else Ink.DIM)
    return chart.lines


_CHARTS = (wadati, station_map, residuals_by_distance, residuals_by_azimuth, weights_and_snr, magnitudes)


def _grid(area: Area) -> tuple[int, int]:
    across = min(max(area.width // (_SMALLEST_CHART[0] + 12), 1 + (area.width >= 2 * _SMALLEST_CHART[0])), 3)
    return across, min(max(area.height // _SMALLEST_CHART[1], 1), len(_CHARTS) // across)


def page_count(area: Area) -> int:
    return math.ceil(len(_CHARTS) / math.prod(_grid(area))) + 1


def draw_quality(loaded: LoadedEvent, station: str, area: Area, page: int = 0) -> list[Line]:
    """As many charts as fit. The focal sphere has the last page to itself."""
    if page == page_count(area) - 1:
        return draw_first_motions(loaded.event, station, area)
    across, down = _grid(area)
    charts = _CHARTS[page * across * down :][: across * down]
    each = Area(area.width // across, area.height // math.ceil(len(charts) / across))
    sheet = Sheet(area.width, area.height)
    for at, chart in enumerate(charts):
        sheet.paste(at % across * each.width, at // across * each.height, chart(loaded, station, each))
    return sheet.lines
