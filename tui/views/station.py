"""A station's components and characteristic functions on one time axis."""

from dataclasses import dataclass, replace
from functools import lru_cache

from ...engine.errors import PickdeckError
from ...engine.location.geodesy import distance_azimuth
from ...engine.model import Wave, wave_of
from ...engine.pickers.protocol import Curve
from ...engine.review.edits import candidates
from ...engine.review.repick import Attempts
from ...engine.review.viewing import rotated, sensor_of
from ...engine.waveforms.recording import Sensor, Trace
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, Sheet
from ..plots.timeline import Span, time_axis
from .look import BEST_BAND, RAW, Filter, Look
from .panels import curve_panel, marks_row, rule_picks, size_in_words, trace_panel
from .subject import Site, Subject
from .words import WAVE_INK

_TRACE_ROWS, _CURVE_ROWS, _TALLEST_CURVE, _MOST_CURVES = 4, 3, 7, 4
_CURSOR_CELLS = 12
"""The cursor is a broken line, since each of its cells costs about 100 bytes on the link whenever it moves."""

_rotated = lru_cache(maxsize=8)(rotated)


@dataclass(frozen=True)
class Framing:
    """What to show of one station."""

    site: Site
    wave: Wave
    span: Span
    sensor: Sensor
    """Rotated, if the operator asked for that."""
    traces: tuple[Trace, ...]
    active: Trace
    """The trace that a pick by hand is made on."""
    filter: Filter
    cursor: float | None = None
    attempts: Attempts | None = None
    """A trial's, in place of the event's own."""


@dataclass(frozen=True)
class Picture:
    lines: list[Line]
    rows_of: dict[Trace, range]


def whole_span(site: Site) -> Span:
    assert site.recording
    return Span(min(trace.start for trace in site.recording.traces), max(trace.end for trace in site.recording.traces))


def opening_span(site: Site) -> Span:
    """Both onsets, with room before and after that follows S−P."""
    first, last = sorted(site.expected.values())
    if last - first > 2 * site.scale:  # A distant event's S is minutes away.
        last = first
    return Span(first - 0.6 * site.scale, last + 0.8 * site.scale).inside(whole_span(site))


def framing(
    subject: Subject, site: Site, wave: Wave, look: Look, span: Span | None = None, channel: str = ""
) -> Framing:
    """Unless a channel is named, the active one is that of the pick, or the one that suits the wave."""
    assert site.recording
    pick = subject.event.pick(site.code, wave)
    wanted = channel or (pick.channel if pick and site.recording.trace(pick.channel) else "")
    sensor = sensor_of(site.recording, wanted[:-1] + "?" if wanted[-1:] in ("R", "T") else wanted)
    if look.rotate and not why_not_rotated(subject, site, sensor):
        sensor = _rotated(sensor, back_azimuth(subject, site) or 0.0)
    usual = sensor.horizontals[-1] if wave == "S" and sensor.horizontals else sensor.traces[0]
    active = next((trace for trace in sensor.traces if wanted and trace.matches([wanted])), usual)
    traces, filter = sensor.traces, look.filter.resolved(subject.signals.envelopes[site.code].band)
    if look.mode == "wood-anderson":
        simulated = subject.signals.wood_anderson.get(site.code, {})
        found = {name: trace for name, trace in simulated.items() if isinstance(trace, Trace)}
        if found:
            traces = (
                tuple(found[trace.name] for trace in sensor.traces if trace.name in found) or tuple(found.values())[:3]
            )
            active = found[active.name] if active.name in found else traces[0]
            filter = RAW if look.filter == BEST_BAND else look.filter
    shown = traces if look.all_components else (active,)
    return Framing(site, wave, span or opening_span(site), sensor, shown, active, filter)


def channel_names(frame: Framing) -> list[str]:
    """All of the station's, with the sensor on show as it is shown."""
    assert frame.site.recording
    instrument = frame.sensor.traces[0].name[:-1]
    sensors = (frame.sensor if it.traces[0].name[:-1] == instrument else it for it in frame.site.recording.sensors())
    return [trace.name for sensor in sensors for trace in sensor.traces]


def back_azimuth(subject: Subject, site: Site) -> float | None:
    origin, model = subject.event.origin, subject.model
    if origin is None or model is None or site.code not in model.stations:
        return None
    station = model.stations[site.code]
    return round(float(distance_azimuth(station.latitude, station.longitude, origin.latitude, origin.longitude)[1]))


def why_not_rotated(subject: Subject, site: Site, sensor: Sensor) -> str:
    direction = back_azimuth(subject, site)
    if direction is None:
        return "rotation needs an origin and the station's coordinates"
    try:
        _rotated(sensor, direction)
    except PickdeckError as error:
        return str(error)
    return ""


def is_simulated(subject: Subject, frame: Framing) -> bool:
    return frame.active in subject.signals.wood_anderson.get(frame.site.code, {}).values()


def draw_station(subject: Subject, frame: Framing, look: Look, width: int, height: int) -> Picture:
    site, span, sheet = frame.site, frame.span, Sheet(width, height)
    in_nm = is_simulated(subject, frame)
    attempts = {} if in_nm else frame.attempts or subject.signals.attempts.get(site.code, {})
    windows = _window_rows(attempts, frame, width, most=0 if height < 14 else 1 if height < 30 else 2)
    room = height - 2 - len(windows)
    traces = frame.traces if room >= _CURVE_ROWS * len(frame.traces) + bool(attempts) * _CURVE_ROWS else (frame.active,)
    curves = _curves(attempts, frame.wave, look.first_curve)
    curves = curves[
        : min(max((room - len(traces) * (_TRACE_ROWS + 2)) // (_CURVE_ROWS + 2), int(room >= 6)), _MOST_CURVES)
    ]
    curve_rows = min(max(room // (2 * len(traces) + len(curves)), min(_CURVE_ROWS, room // 3)), _TALLEST_CURVE)
    trace_rows = (room - curve_rows * len(curves)) // len(traces)

    expected = site.expected[frame.wave]
    onset = None if in_nm or span.length > 6 * site.scale else Span(expected, expected + max(0.2 * site.scale, 0.1))
    y, rows_of, labels = 1, {}, []
    for trace in traces:
        lines, reach = trace_panel(trace, frame.filter, span, onset, look.gain, Area(width, trace_rows))
        sheet.paste(0, y, lines)
        is_active = trace is frame.active and len(traces) > 1
        name = (f"{'▶' if is_active else ' '}{trace.name} ", Ink.STRONG if trace is frame.active else Ink.DIM)
        size = (
            f"±{size_in_words(reach)}{' nm' * in_nm}{' clipped' * bool(trace.clipped)} " if reach else "no data here "
        )
        labels.append((y, name, (size, Ink.DIM)))
        rows_of[trace], y = range(y, y + trace_rows), y + trace_rows
    for at, (wave, curve) in enumerate(curves):
        rows = curve_rows if at < len(curves) - 1 else room + 1 - y
        sheet.paste(0, y, curve_panel(curve, span, Area(width, rows)))
        name = curve.name if wave in curve.name.split() else f"{wave} {curve.name}"
        labels.append((y, (f" {name} ", WAVE_INK[wave_of(wave)])))
        y += rows

    rule_picks(sheet, subject, site.code, span, range(1, room + 1))
    for row, *parts in labels:
        sheet.write(0, row, *parts)
    sheet.write(0, 0, marks_row(subject, site, span, width, look.predicted, _candidates(subject, frame)))
    sheet.paste(0, room + 1, [*windows, time_axis(span, width)])
    if frame.cursor is not None:
        x, every = span.column(frame.cursor, width), -(-room // _CURSOR_CELLS) if room > _CURSOR_CELLS + 4 else 1
        sheet.rule(x, range(1, room + 1, max(every, 1)), "┃", Ink.CURSOR)
        sheet.rule(x, [height - 1], "▲", Ink.CURSOR, over="─")
    return Picture(sheet.lines, rows_of)


def only_active(frame: Framing) -> Framing:
    return replace(frame, traces=(frame.active,))


def _candidates(subject: Subject, frame: Framing) -> dict[float, str]:
    """Numbered as the operator steps through them; a trial's picks are starred."""
    numbered = enumerate(candidates(subject.proposal, frame.site.code, frame.wave), 1)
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
