"""`pickdeck tune`."""

from pathlib import Path
from typing import Annotated

import typer

from .flags import Flags, Force, settings_from, with_flags
from .messages import SOME_FAILED, say


@with_flags("config", "waveforms", "stations", "model", "responses", "method", "locator")
def tune(
    flags: Flags,
    input: Annotated[
        Path | None, typer.Argument(metavar="[INPUT]", help="Reviewed picks: a Nordic file or folder.")
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="The folder for pickdeck.toml, or a name ending in .toml.")
    ] = Path(),
    force: Force = False,
) -> None:
    """Fit the settings to a network's reviewed picks, and write them as pickdeck.toml.

    Events that are left out of trial fits show how the settings pick before and after.
    """
    from ...engine.review.workspace import input_of
    from ...engine.tuning import files
    from ...engine.tuning.tune import tune as fit
    from .readable import Readable
    from .reports.tuning import print_tuning, status_line

    settings = settings_from(**flags, input=input)
    catalogue, path = Readable(input_of(settings)), files.settings_path(out)
    if not force:
        files.refuse_to_replace(path, settings)
    for note in (note for layer in settings.layers for note in layer.notes):
        say(f"note: {note}")
    with status_line() as report:
        tuning = fit((event for _, event in catalogue), settings, report)
    files.write_tuning(tuning, settings, path)
    print_tuning(tuning, settings, path)
    raise typer.Exit(SOME_FAILED if catalogue.failures else 0)
