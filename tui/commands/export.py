"""`pickdeck export`."""

import io
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO, Literal

import typer

from .messages import SOME_FAILED, say

if TYPE_CHECKING:
    from ...engine.formats.nordic import Entry
    from ...engine.model import Event


def export(
    input: Annotated[
        Path, typer.Argument(metavar="INPUT", help="A Nordic file, or a folder such as the output of `pick`.")
    ],
    format: Annotated[
        Literal["nordic", "nordic2", "quakeml", "csv"], typer.Option(help="nordic leaves each event as it is.")
    ] = "nordic",
) -> None:
    """Write a catalogue to standard output.

    QuakeML and CSV of an output folder also carry what its review store knows, such as uncertainties.
    """
    from ...engine.formats.nordic import format_event, to_nordic2
    from .readable import Readable

    catalogue, output = Readable(input), sys.stdout.buffer
    events = iter(catalogue)
    if format == "nordic":
        output.writelines(_unchanged(events, keep_bom=input.is_file()))
    elif format == "nordic2":
        output.writelines(format_event(to_nordic2(event)) for _, event in events)
    else:
        _write_with_store(events, format, output)
    output.flush()
    raise typer.Exit(SOME_FAILED if catalogue.failures else 0)


def _write_with_store(events: Iterator[tuple["Entry", "Event"]], format: str, output: BinaryIO) -> None:
    from ...engine.formats.tables import READING_COLUMNS, reading_rows, write_csv
    from ...engine.review.bulletins import Bulletins

    with closing(Bulletins()) as source:
        bulletins = (source.of(entry, event) for entry, event in events)
        if format == "quakeml":
            from ...engine.formats.quakeml import write_quakeml

            write_quakeml(bulletins, output)
        else:
            text = io.TextIOWrapper(output, "utf-8", newline="")
            write_csv(READING_COLUMNS, (row for bulletin in bulletins for row in reading_rows(bulletin)), text)
            text.detach()
        for problem in source.problems:
            say(f"note: {problem}, so the export lacks what only the store knows")


def _unchanged(events: Iterator[tuple["Entry", "Event"]], keep_bom: bool) -> Iterator[bytes]:
    """Each file's own bytes, with a blank line added where one file's last event would run into the next."""
    previous, text = None, b""
    for entry, _ in events:
        if previous is None and keep_bom and entry.file.has_bom:
            yield "\ufeff".encode()
        if previous and previous.file != entry.file:
            yield b"\n" * max(0, 2 - text[len(text.rstrip()) :].count(b"\n"))
        previous, text = entry, entry.read()
        yield text
