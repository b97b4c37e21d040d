"""`pickdeck report`."""

import math
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Exit, Option

from .flags import Flags, Force, settings_from, with_flags
from .messages import SOME_FAILED, say
from .saving import destination_from


@with_flags("config", "stations")
def report(
    flags: Flags,
    out: Annotated[
        Path | None,
        Argument(
            metavar="[OUT]",
            help="An output folder, or any Nordic catalogue. [default: that of ./pickdeck.toml, or pickdeck-out]",
        ),
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="Events from this time on: 2015-05, or 2015-05-10T06:00.")
    ] = None,
    end: Annotated[str | None, Option("--before", metavar="TIME", help="Events before this time.")] = None,
    accepted: Annotated[bool, Option("--accepted", help="Only events that an operator has accepted.")] = False,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .html page with a map, or a .txt file, and print nothing.")
    ] = None,
    force: Force = False,
) -> None:
    """Print a bulletin: a summary, the events and the stations' performance."""
    from ...engine.formats.network import read_network
    from ...engine.review.seismicity import Scope, seismicity_of
    from ..paper.bulletin import write_bulletin
    from ..paper.contents import overview
    from ..paper.destination import BULLETIN_ENDINGS
    from ..paper.text import bulletin_text
    from ..plots.glyphs import needs_ascii, to_ascii

    scope = Scope(_time(start, "--from", -math.inf), _time(end, "--before", math.inf), accepted)
    if scope.start >= scope.end:
        raise BadParameter("--from must be earlier than --before")
    settings = settings_from(**flags)
    out = out or settings.general.out
    file = save and destination_from(save, BULLETIN_ENDINGS, force, settings, out)
    # A catalogue in a SEISAN tree has its station file beside it.
    stations = settings.general.stations or (out.exists() and settings_from(input=out, **flags).general.stations)
    found = seismicity_of(out, scope, read_network(stations).file if stations else None)
    if file:
        write_bulletin(found, file)
        say(f"Wrote {file.path}: {overview(found)}")
    else:
        text = bulletin_text(found)
        sys.stdout.write(to_ascii(text) if needs_ascii() else text)
        sys.stdout.flush()
    for problem in found.problems:
        say(f"note: {problem}, so their review is unknown")
    for failure in found.failures:
        say(f"failed: {failure}")
    raise Exit(SOME_FAILED if found.failures else 0)


def _time(text: str | None, flag: str, otherwise: float) -> float:
    """A year, a month or a day stands for its start."""
    from ...engine.model.errors import PickdeckError
    from ...engine.review.lookup import parse_period

    try:
        return otherwise if text is None else parse_period(text.strip())[0]
    except PickdeckError:
        raise BadParameter(
            f"{text!r} is no date; write 2015-05, 2015-05-10 or 2015-05-10T06:00", param_hint=flag
        ) from None
