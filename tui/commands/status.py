"""`pickdeck status`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from .flags import settings_from


def status(
    out: Annotated[
        Path | None,
        Argument(metavar="[OUT]", help="An output folder. [default: that of ./pickdeck.toml, or pickdeck-out]"),
    ] = None,
    csv: Annotated[bool, Option("--csv", help="Print a row for each event.")] = False,
    delays: Annotated[
        Path | None, Option(metavar="FILE", help="Print this STATION0.HYP with the stations' delays added.")
    ] = None,
) -> None:
    """Show a review's progress, what needs a look and why, and the stations' faults. Nothing is written."""
    from ...engine.formats.station0 import with_delays
    from ...engine.formats.tables import write_csv
    from ...engine.model.errors import InputError
    from ...engine.review.status import status_of
    from ...engine.triage.learning import FEWEST_EVENTS
    from .reports.printing import Printer
    from .reports.status import COLUMNS, csv_rows, print_status

    if csv and delays:
        raise BadParameter("give either --csv or --delays")
    out = out or settings_from().general.out
    found = status_of(out)
    if csv:
        write_csv(COLUMNS, csv_rows(found, out), sys.stdout)
    elif delays:
        if not found.delays:
            raise InputError(f"no station has the {FEWEST_EVENTS} located events that a delay needs", out)
        sys.stdout.buffer.write(with_delays(delays, found.delays))
    else:
        print_status(Printer(), found)
