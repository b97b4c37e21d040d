"""`pickdeck compare`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .flags import Ascii
from .messages import SOME_FAILED


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="The reference: a Nordic file or folder.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The catalogue to compare with it.")],
    csv: Annotated[bool, typer.Option("--csv", help="One row per pick, in place of the tables.")] = False,
    tolerance: Annotated[
        float,
        typer.Option(min=0, metavar="SECONDS", help="Events without a common ID match if they agree within this."),
    ] = 5.0,
    ascii: Ascii = False,
) -> None:
    """Show how B's picks differ from A's, by phase, station and weight."""
    from ...engine.batch.compare import compare_catalogues
    from ...engine.formats.tables import write_csv
    from .readable import Readable
    from .reports.comparison import PAIR_COLUMNS, pair_rows, print_comparison

    catalogues = Readable(a), Readable(b)
    events_a, events_b = ([replace(event, lines=()) for _, event in catalogue] for catalogue in catalogues)
    compared = compare_catalogues(events_a, events_b, tolerance)
    if csv:
        write_csv(PAIR_COLUMNS, pair_rows(compared), sys.stdout)
    else:
        print_comparison(compared, ascii)
    raise typer.Exit(SOME_FAILED if any(catalogue.failures for catalogue in catalogues) else 0)
