"""`pickdeck init`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...engine.model.errors import InputError
from .flags import DEFAULT_SETTINGS, Flags, Force, with_flags
from .messages import say


@with_flags("waveforms", "stations", "model", "responses", "out", "method", "locator")
def init(
    flags: Flags,
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="Where to write; - for standard output.")
    ] = DEFAULT_SETTINGS,
    config: Annotated[
        list[Path] | None,
        typer.Option("--config", "-c", metavar="FILE", help="A mainfile.txt, pylot.in or SeisComP .cfg to convert."),
    ] = None,
    force: Force = False,
) -> None:
    """Write a commented pickdeck.toml, converted from any -c files."""
    from ...engine.files.atomic import write_atomically
    from ...engine.formats.kinds import Kind, kind_of_file
    from ...engine.settings import load_settings
    from ...engine.settings.write import format_settings

    settings = load_settings(*config or (), overrides=flags)
    if file.is_dir():
        file /= DEFAULT_SETTINGS
    content = format_settings(settings, file.parent).encode(errors="replace")  # TOML is UTF-8 in any locale.
    if str(file) == "-":
        sys.stdout.buffer.write(content)
        return
    if file.is_file() and file.suffix != ".toml" and (kind := kind_of_file(file)) not in (Kind.TEXT, Kind.EMPTY):
        raise InputError(f"is {kind.value}; `init` takes the name of the settings file to write", file)
    if file.exists() and not force:
        raise InputError("is already there; --force replaces it", file)
    write_atomically(file, content)
    for note in (note for layer in settings.layers for note in layer.notes):
        say(f"note: {note}")
    say(f"Wrote {file}")
