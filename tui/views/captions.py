"""The words above and below a station's traces."""

from ...engine.model import WAVES
from ...engine.model.times import format_clock
from ...engine.review.target import Target
from ..plots.sheet import Ink, Line, line, spread
from . import words
from .display import DisplayOptions
from .loaded import LoadedEvent
from .panels import CATALOGUE, PREDICTED
from .station import Framing, is_simulated

_LEGEND = f"{PREDICTED} predicted {CATALOGUE} catalogue "


def heading(loaded: LoadedEvent, frame: Framing, display: DisplayOptions, width: int) -> Line:
    """The station, how its traces are shown, and the sample under the cursor."""
    site, active, cursor = frame.site, frame.active, frame.cursor
    assert cursor is not None
    km = "" if site.distance is None else f"  {site.distance:.{1 if site.distance < 10 else 0}f} km"
    shown = ["Wood-Anderson"] if is_simulated(loaded, frame) else []
    shown += [frame.filter.name(active.rate)] + ([f"gain ×{display.gain:g}"] if display.gain != 1 else [])
    sample = frame.filter.apply(active)[active.index_at(cursor)]
    readout = line(
        (f" ▲ {format_clock(cursor, 3)}", Ink.CURSOR),
        f"{sample:+10.{0 if abs(sample) >= 100 else 3}{'f' if 100 <= abs(sample) < 1e8 else 'g'}} ",
    )
    place = f" {list(loaded.stations).index(site.code) + 1}/{len(loaded.stations)}"
    return spread(line((f" {site.code}", Ink.STRONG), (place, Ink.DIM), f"{km}  {'  '.join(shown)}"), readout, width)


def details(
    loaded: LoadedEvent, frame: Framing, target: Target, display: DisplayOptions, width: int, roomy: bool
) -> list[Line]:
    """The station's readings. `target` is the one under the cursor, and takes the row of its wave."""
    code, is_reading_amplitudes, lines = frame.site.code, display.is_wood_anderson, []
    for wave in WAVES:
        shown = target if wave == target.wave else Target(code, wave)
        mark = ">" if shown is target and not is_reading_amplitudes else " "
        lines.append(line((mark, Ink.STRONG), words.pick_line(loaded, shown)))
        if roomy:
            lines.append(line("    ", words.joined(words.reasons(loaded, shown))))
    if is_reading_amplitudes:
        lines.append(line(" ", words.joined(words.amplitudes_at(loaded, code, frame.cursor))))
    elif not roomy:
        lines.append(line(" ", words.joined(words.reasons(loaded, target))))
    elif frame.site.recording and frame.site.recording.problems:
        lines.append(line(" ", ("; ".join(frame.site.recording.problems), Ink.DOUBT)))
    if width >= 110:
        lines[0] = spread(lines[0], line((_LEGEND, Ink.GUIDE)), width)
    return lines
