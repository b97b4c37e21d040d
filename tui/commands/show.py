"""`pickdeck show`."""

from typing import Annotated

import typer

from .flags import FOR_PICKING, Flags, settings_from, with_flags


@with_flags(*FOR_PICKING, "keep_manual", "theme", "ascii")
def show(
    flags: Flags,
    event: Annotated[str, typer.Option(metavar="WHICH", help="Its number from 1, its ID, or a time near it.")] = "1",
    station: Annotated[str | None, typer.Option(metavar="CODE", help="Show this station and not the event.")] = None,
    width: Annotated[int | None, typer.Option(min=40, max=1000, metavar="N", help="[default: the terminal's]")] = None,
) -> None:
    """Print an event's or a station's plots and tables, as reviewed so far. Nothing is written."""
    from ...engine.review.lookup import find_entry, peek
    from ...engine.review.workspace import entries_of
    from ..views.loaded import Signals, loaded_event
    from .reports.event import print_event, print_station
    from .reports.printing import Printer

    settings = settings_from(**flags)
    display = settings.at().console
    printer = Printer(display.ascii, width, display.theme)
    record, waveforms, doubts, network = peek(find_entry(entries_of(settings), event), settings)
    loaded = loaded_event(record, Signals(waveforms, waveforms), doubts, network)
    if station:
        print_station(printer, loaded, station, settings)
    else:
        print_event(printer, loaded)
