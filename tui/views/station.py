"""A station's components and characteristic functions on one time axis."""

from dataclasses import dataclass
from functools import lru_cache

from ...engine.magnitude.tilted import is_tilted
from ...engine.model import Wave, wave_of
from ...engine.model.errors import PickdeckError
from ...engine.model.geodesy import distance_azimuth
from ...engine.pickers.protocol import Curve
from ...engine.review.edits import candidates
from ...engine.review.repick import Attempts
from ...engine.review.target import Target
from ...engine.waveforms.recording import Sensor, Trace
from ...engine.waveforms.viewing import rotated, sensor_of
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, Sheet
from ..plots.timeline import Span, time_axis
from .display import BEST_BAND, RAW, DisplayOptions, Filter
from .loaded import LoadedEvent, StationRow, span_of
from .panels import NEARBY, curve_panel, marks_row, rule_picks, size_in_words, trace_panel
from .words import WAVE_INK

_TRACE_ROWS, _CURVE_ROWS, _TALLEST_CURVE, _MOST_CURVES = 4, 3, 7, 4
_CURSOR_CELLS = 12
"""The cursor is a broken line, since each of its cells costs about 100 bytes on the link whenever it moves."""

_rotated = lru_cache(maxsize=8)(rotated)


@dataclass(frozen=True)
class Framing:
    """What to show of one station."""

    site: StationRow
    target: Target
    span: Span
    sensor: Sensor
    """As recorded."""
    traces: tuple[Trace, ...]
    active: Trace
    """The trace that a pick by hand is made on."""
    filter: Filter
    cursor: float | None = None
    attempts: Attempts | None = None
    """A trial's, in place of the event's own."""

    @property
    def wave(self) -> Wave:
        return self.target.wave


@dataclass(frozen=True)
class Picture:
    lines: list[Line]
    rows_of: dict[Trace, range]


def whole_span(site: StationRow) -> Span:
    assert site.recording
    return span_of(site.recording)


def opening_span(loaded: LoadedEvent, target: Target) -> Span:
    """Both onsets and the target, with room before and after that follows S−P."""
    site, time = loaded.stations[target.station], loaded.time_of(target)
    # A distant event's S is minutes away, and a wrong pick may be anywhere.
    times = [time, *(other for other in site.expected.values() if abs(other - time) <= 2 * site.scale)]
    return Span(min(times) - 0.6 * site.scale, max(times) + 0.8 * site.scale).inside(whole_span(site))


def framing(
    loaded: LoadedEvent,
    target: Target,
    display: DisplayOptions,
    span: Span | None = None,
    channel: str = "",
) -> Framing:
    """`channel` is a name as recorded. Without one, the active trace is the pick's, or one that suits the wave."""
    site, in_nm = loaded.stations[target.station], display.is_wood_anderson
    assert site.recording
    pick = target.find(loaded.event)
    sensors = site.recording.sensors()
    chosen = next((sensor for sensor in sensors if channel in _names(sensor)), None)
    sensor = chosen or sensor_of(site.recording, pick or loaded.event.pick(site.code, "P"))
    simulated = loaded.signals.wood_anderson.get(site.code, {}) if in_nm else {}
    found = {name: trace for name, trace in simulated.items() if isinstance(trace, Trace)}
    if found and not chosen:
        sensor = next(it for it in (sensor, *sensors) if any(trace.name in found for trace in it.traces))
    traces = sensor.traces
    if display.rotate and not in_nm and not why_not_rotated(loaded, site, sensor):
        traces = _rotated(sensor, back_azimuth(loaded, site) or 0.0).traces
    if chosen:
        active = traces[_names(chosen).index(channel)]
    elif in_nm:
        active = next((trace for trace in traces if trace.name in found), traces[0])
    else:
        usual = traces[-1] if target.wave == "S" else traces[0]
        active = next((trace for trace in traces if pick and pick.channel and trace.matches([pick.channel])), usual)
    filter = display.filter.resolved(loaded.signals.envelopes[site.code].band)
    if active.name in found:
        traces, active = tuple(found[trace.name] for trace in traces if trace.name in found), found[active.name]
        filter = RAW if display.filter == BEST_BAND else display.filter
    shown = traces if display.all_components else (active,)
    return Framing(site, target, span or opening_span(loaded, target), sensor, shown, active, filter)


def _names(sensor: Sensor) -> list[str]:
    return [trace.name for trace in sensor.traces]


def channel_of(frame: Framing) -> str:
    """The active one. Radial and transverse have the places of the two horizontals."""
    names, name = _names(frame.sensor), frame.active.name
    return name if name in names else names[-1 - name.endswith("R")]


def next_channel(frame: Framing) -> str:
    """Through every component of every sensor in turn."""
    assert frame.site.recording
    channels = [name for sensor in frame.site.recording.sensors() for name in _names(sensor)]
    return channels[(channels.index(channel_of(frame)) + 1) % len(channels)]


def back_azimuth(loaded: LoadedEvent, site: StationRow) -> float | None:
    origin, model = loaded.event.origin, loaded.model
    if origin is None or model is None or site.code not in model.stations:
        return None
    station = model.stations[site.code]
    return round(float(distance_azimuth(station.latitude, station.longitude, origin.latitude, origin.longitude)[1]))


def why_not_rotated(loaded: LoadedEvent, site: StationRow, sensor: Sensor) -> str:
    direction = back_azimuth(loaded, site)
    if direction is None:
        return "rotation needs an origin and the station's coordinates"
    try:
        _rotated(sensor, direction)
    except PickdeckError as error:
        return str(error)
    return ""


def is_simulated(loaded: LoadedEvent, frame: Framing) -> bool:
    return frame.active in loaded.signals.wood_anderson.get(frame.site.code, {}).values()


def draw_station(loaded: LoadedEvent, frame: Framing, display: DisplayOptions, width: int, height: int) -> Picture:
    site, span, sheet = frame.site, frame.span, Sheet(width, height)
    in_nm = is_simulated(loaded, frame)
    attempts = {} if in_nm else frame.attempts or loaded.signals.attempts.get(site.code, {})
    windows = _window_rows(attempts, frame, width, most=0 if height < 14 else 1 if height < 30 else 2)
    room = height - 2 - len(windows)
    traces = frame.traces if room >= _CURVE_ROWS * len(frame.traces) + bool(attempts) * _CURVE_ROWS else (frame.active,)
    curves = _curves(attempts, frame.wave, display.first_curve)
    curves = curves[
        : min(max((room - len(traces) * (_TRACE_ROWS + 2)) // (_CURVE_ROWS + 2), int(room >= 6)), _MOST_CURVES)
    ]
    curve_rows = min(max(room // (2 * len(traces) + len(curves)), min(_CURVE_ROWS, room // 3)), _TALLEST_CURVE)
    trace_rows = (room - curve_rows * len(curves)) // len(traces)

    expected = loaded.time_of(frame.target)
    onset = None if in_nm or span.length > 6 * site.scale else Span(expected, expected + max(0.2 * site.scale, 0.1))
    is_combined = frame.sensor.vertical and is_tilted(frame.sensor.vertical, frame.sensor)
    unit = "" if not in_nm else " nm, the combined vertical" if is_combined else " nm"
    y, rows_of, labels = 1, {}, []
    for trace in traces:
        lines, reach = trace_panel(trace, frame.filter, span, onset, display.gain, Area(width, trace_rows))
        sheet.paste(0, y, lines)
        is_active = trace is frame.active and len(traces) > 1
        name = (f"{'▶' if is_active else ' '}{trace.name} ", Ink.STRONG if trace is frame.active else Ink.DIM)
        faults = " clipped" * bool(trace.clipped) + " reversed" * trace.is_reversed
        size = f"±{size_in_words(reach)}{unit}{faults} " if reach else "no data here "
        labels.append((y, name, (size, Ink.DIM)))
        rows_of[trace], y = range(y, y + trace_rows), y + trace_rows
    for at, (wave, curve) in enumerate(curves):
        rows = curve_rows if at < len(curves) - 1 else room + 1 - y
        sheet.paste(0, y, curve_panel(curve, span, Area(width, rows)))
        name = curve.name if wave in curve.name.split() else f"{wave} {curve.name}"
        labels.append((y, (f" {name} ", WAVE_INK[wave_of(wave)])))
        y += rows

    rule_picks(sheet, loaded, site.code, span, range(1, room + 1))
    for row, *parts in labels:
        sheet.write(0, row, *parts)
    sheet.write(0, 0, marks_row(loaded, site, span, width, display.predicted, _candidates(loaded, frame)))
    sheet.paste(0, room + 1, [*windows, time_axis(span, width)])
    if frame.cursor is not None:
        x, every = span.column(frame.cursor, width), -(-room // _CURSOR_CELLS) if room > _CURSOR_CELLS + 4 else 1
        sheet.rule(x, range(1, room + 1, max(every, 1)), "┃", Ink.CURSOR, over=f" │╎{NEARBY}")
        sheet.rule(x, [height - 1], "▲", Ink.CURSOR, over="─")
    return Picture(sheet.lines, rows_of)


def _candidates(loaded: LoadedEvent, frame: Framing) -> dict[float, str]:
    """Numbered as the operator steps through them; a trial's picks are starred."""
    numbered = enumerate(candidates(loaded.attempt(frame.target)), 1)
    marks = {pick.time: str(rank) for rank, pick in reversed(list(numbered))}
    return marks | {attempt.pick.time: f"★{wave}" for wave, attempt in (frame.attempts or {}).items() if attempt.pick}


def _waves(attempts: Attempts, first: Wave) -> list[Wave]:
    order: tuple[Wave, Wave] = ("P", "S") if first == "P" else ("S", "P")
    return [wave for wave in order if wave in attempts]


def _curves(attempts: Attempts, wave: Wave, first: int) -> list[tuple[str, Curve]]:
    """The two waves' stages by turns, starting with the wave in hand."""
    stages = [(at, other, curve) for other in _waves(attempts, wave) for at, curve in enumerate(attempts[other].curves)]
    curves = [(other, curve) for _, other, curve in sorted(stages, key=lambda stage: stage[0])]
    first %= max(len(curves), 1)
    return curves[first:] + curves[:first]


def _window_rows(attempts: Attempts, frame: Framing, width: int, most: int) -> list[Line]:
    """The search windows first, then the stages of the wave in hand, each in the first row with room for it."""
    sheet = Sheet(width, most if attempts else 0)
    waves = _waves(attempts, frame.wave)
    windows = [(wave, window) for wave in waves for window in attempts[wave].windows[:1]]
    windows += [(frame.wave, window) for window in attempts[frame.wave].windows[1:]] if attempts else []
    for wave, window in windows:
        first, last = (frame.span.column(time, width) for time in (window.start, window.end))
        if last < 0 or first >= width:
            continue
        name = window.name if window.name.startswith(wave) else f"{wave} {window.name}"
        text = _bracket(name, first, last, width)
        row = next((y for y in range(sheet.height) if sheet.is_free(max(first, 0), y, len(text))), None)
        if row is not None:
            sheet.write(max(first, 0), row, (text, Ink.GUIDE))
    return sheet.lines


def _bracket(name: str, first: int, last: int, width: int) -> str:
    """What is in view of a window between two columns. One too short to draw is a mark."""
    start = max(first, 0)
    inside = min(last, width - 1) - start - 1
    if inside <= 0:
        return f"△{name}"[: width - start]
    label = name if len(name) <= inside else name[0]
    return ("[" if first >= 0 else "─") + label.center(inside, "─") + ("]" if last < width else "─")
