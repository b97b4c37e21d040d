"""`pickdeck show`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...engine.model.errors import InputError
from .flags import FOR_PICKING, Flags, Force, settings_from, with_flags
from .messages import say
from .saving import destination_from

if TYPE_CHECKING:
    from ..views.loaded import LoadedEvent


@with_flags(*FOR_PICKING, "keep_manual", "theme", "ascii")
def show(
    flags: Flags,
    event: Annotated[str, typer.Option(metavar="WHICH", help="Its number from 1, its ID, or a time near it.")] = "1",
    station: Annotated[str | None, typer.Option(metavar="CODE", help="Show this station and not the event.")] = None,
    width: Annotated[
        int | None,
        typer.Option(
            min=40, max=1000, metavar="N", help="In columns; a picture has ten an inch. [default: the terminal's]"
        ),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the traces and picks to a .png, .svg or .pdf instead.")
    ] = None,
    force: Force = False,
) -> None:
    """Print an event's or a station's plots and tables, as reviewed so far. Only --save writes anything."""
    from ...engine.review.lookup import find_entry, peek
    from ...engine.review.workspace import entries_of
    from ..paper.destination import PICTURE_ENDINGS
    from ..paper.traces import TracePicture
    from ..views.display import DisplayOptions
    from ..views.loaded import Signals, loaded_event
    from .reports.event import print_event, print_station
    from .reports.indexing import index_waveforms
    from .reports.printing import Printer

    settings = settings_from(**flags)
    file = save and destination_from(save, PICTURE_ENDINGS, force, settings)
    display = settings.at().console
    printer = Printer(display.ascii, width, display.theme)
    entry = find_entry(entries_of(settings), event)
    for note in index_waveforms(settings):
        say(f"note: {note}")
    record, waveforms, doubts, network = peek(entry, settings)
    loaded = loaded_event(record, Signals(waveforms, waveforms), doubts, network)
    if file:
        TracePicture(loaded, DisplayOptions(), _code_of(station, loaded) if station else "", width).write(file)
        say(f"Wrote {file.path}")
    elif station:
        print_station(printer, loaded, station, settings)
    else:
        print_event(printer, loaded)


def _code_of(wanted: str, loaded: "LoadedEvent") -> str:
    codes = [code for code in loaded.stations if code.upper() == wanted.upper()]
    if not codes:
        raise InputError(f"this event has no station {wanted}; it has {', '.join(loaded.stations) or 'none'}")
    return wanted if wanted in codes else codes[0]
