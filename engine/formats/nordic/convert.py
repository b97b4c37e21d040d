"""Classic events to Nordic2, in which a coda, an amplitude and a back azimuth each get their own line."""

from dataclasses import replace

from ...model import Arrival, Event, Pick
from . import readings
from .layout import BACK_AZIMUTH_PHASE, BLANK, CLASSIC, NORDIC2, NORDIC2_TITLES, layout_of
from .reader import parse_event, parse_lines
from .writer import format_event, line_end


def to_nordic2(event: Event) -> Event:
    """The same event in the Nordic2 layout."""
    if event.nordic2:
        return event
    event, outline = parse_lines(parse_event(format_event(event)).lines)
    end, lines = line_end(event.lines[0]), list(event.lines)
    for index in outline.phases:
        lines[index] = "".join(line + end for line in _convert(outline.lines[index], event.listed_time))
    if outline.titles is not None:
        lines[outline.titles] = NORDIC2_TITLES + end
    elif outline.phases:
        lines.insert(outline.phases[0], NORDIC2_TITLES + end)
    return replace(parse_event("".join(lines).encode("latin-1", errors="replace")), nordic2=True)


def _convert(line: str, header_time: float) -> list[str]:
    pick, amplitude = readings.read_line(line, 0, False, header_time)
    lines = []
    if pick:
        lines.append(readings.write_line(pick, True, header_time))
        if pick.coda is not None:
            lines.append(readings.write_coda(pick, header_time))
    if amplitude:
        lines.append(readings.write_line(readings.on_its_own(amplitude), True, header_time))
    back_azimuth = CLASSIC.back_azimuth.number_or_none(line)
    if pick and back_azimuth is not None:
        name = f"{BACK_AZIMUTH_PHASE}-{pick.phase}".rstrip("-")
        where = Arrival(pick.arrival.distance, pick.arrival.azimuth)
        cells: readings.Cells = {
            NORDIC2.back_azimuth: back_azimuth,
            NORDIC2.velocity: CLASSIC.velocity.number_or_none(line),
            NORDIC2.azimuth_residual: CLASSIC.azimuth_residual.number_or_none(line),
        }
        direction = Pick(pick.station, name, pick.time, pick.weight, pick.channel, arrival=where)
        lines.append(readings.put_cells(readings.write_line(direction, True, header_time), cells))
    return lines or [_move_fields(line)]


def _move_fields(line: str) -> str:
    """For a line that holds no reading, such as an amplitude with no value."""
    layout = layout_of(line, False)
    names = ("station", "channel", "phase", "weight", "hour", "minute", "seconds", "distance", "azimuth")
    return readings.put_cells(BLANK, {getattr(NORDIC2, name): getattr(layout, name).raw(line) for name in names})
