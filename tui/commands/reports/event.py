"""The report of `pickdeck show`: the console's own views, one under the other."""

from dataclasses import replace

from ....engine.model.errors import InputError
from ....engine.review.repick import attempt_both
from ....engine.review.target import Target
from ....engine.settings import Settings
from ...plots.figure import Area
from ...plots.sheet import Ink, Line, line, spread
from ...views import onsets, parameters, words
from ...views.display import DisplayOptions
from ...views.loaded import LoadedEvent
from ...views.quality import draw_quality, page_count
from ...views.section import draw_section, section_span
from ...views.station import draw_station, framing
from .printing import Printer

_CHART_ROWS = 26


def print_event(printer: Printer, loaded: LoadedEvent) -> None:
    width, display, sites = printer.width, DisplayOptions(), list(loaded.stations.values())
    columns = onsets.Columns.fitting(width, loaded)
    printer.lines(
        [
            *_heading(loaded, width),
            onsets.header(columns),
            *(onsets.row(loaded, site, columns, width) for site in sites),
        ]
    )
    if recorded := [site for site in sites if site.recording]:
        area = Area(width, 4 * len(recorded) + 1)
        span = section_span(loaded, recorded, "origin", whole=False)
        printer.lines([Line(), *draw_section(loaded, recorded, "origin", span, display, area, None)])
    area = Area(width, _CHART_ROWS)
    for page in range(page_count(area)) if loaded.event.origin else ():
        charts = draw_quality(loaded, "", area, page)
        printer.lines([Line(), *(drawn for drawn in charts if drawn.text.strip())])
    printer.lines([Line(), *words.dossier(loaded, width)])


def print_station(printer: Printer, loaded: LoadedEvent, wanted: str, settings: Settings) -> None:
    site = next((site for code, site in loaded.stations.items() if code.upper() == wanted.upper()), None)
    if site is None:
        raise InputError(f"this event has no station {wanted}; it has {', '.join(loaded.stations) or 'none'}")
    width, code, lines = printer.width, site.code, _heading(loaded, printer.width)
    if site.recording:
        display = DisplayOptions()
        attempts = attempt_both(site.recording, loaded.guide(code, settings, loaded.event.pick(code, "P")), settings)
        loaded = replace(loaded, signals=replace(loaded.signals, attempts={code: attempts}))
        frame = framing(loaded, Target(code, "P"), display)
        lines.append(line((f" {code}", Ink.STRONG), f"  {frame.filter.name(frame.active.rate)}"))
        lines += draw_station(loaded, frame, display, width, 7 * len(frame.traces) + 24).lines
    else:
        lines.append(line(f" {code} has no waveforms."))
    for target in loaded.targets_at(code):
        lines.append(line(" ", words.pick_line(loaded, target)))
        lines += [row for text, ink in words.reasons(loaded, target) for row in words.wrapped(f"   {text}", width, ink)]
    lines += [line(" ", words.joined(words.amplitudes_at(loaded, code))), Line(), parameters.header(width, "")]
    listed = (found for found in parameters.relevant(settings, code) if found.group not in parameters.FIXED_GROUPS)
    printer.lines([*lines, *(parameters.row(found, settings, code, width) for found in listed)])


def _heading(loaded: LoadedEvent, width: int) -> list[Line]:
    return [spread(*words.title(loaded, ""), width), words.origin_line(loaded, width), Line()]
