"""The files that tuning leaves: pickdeck.toml, and beside it the ranker."""

from dataclasses import replace
from pathlib import Path

from ..files.atomic import write_atomically
from ..model import WAVES
from ..model.errors import InputError
from ..settings import EVERYWHERE, Settings
from ..settings.load import FLAGS
from ..settings.write import FILE_NAME, format_settings
from .changes import changed
from .ranker.adapt import SECTION
from .tune import Tuning


def settings_path(out: Path) -> Path:
    """`out` names the file, or the folder for it."""
    return out if out.suffix.lower() == ".toml" and not out.is_dir() else out / FILE_NAME


def ranker_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}-ranker.json")


def refuse_to_replace(path: Path, settings: Settings) -> None:
    """Raise if tuning might write over a file."""
    has_ranker = any(
        settings.picker_section(station, wave) == SECTION for station in settings.stations for wave in WAVES
    )
    for target in (path, ranker_path(path)) if has_ranker else (path,):
        if target.exists():
            raise InputError("is already there; name another place with --out, or replace it with --force", target)


def write_tuning(tuning: Tuning, settings: Settings, path: Path) -> None:
    """Write the settings with what was fitted; or, where that was no gain, as they are."""
    changes = dict(tuning.fit.changes) if tuning.is_gain else {}
    if tuning.is_gain and tuning.fit.ranker:
        write_atomically(ranker_path(path), tuning.fit.ranker.encode())
        changes[EVERYWHERE, "ranker"] = ranker_path(path)
    text = format_settings(changed(_without_catalogue(settings), changes), path.parent)
    write_atomically(path, text.encode(errors="replace"))


def _without_catalogue(settings: Settings) -> Settings:
    """The reviewed catalogue on the command line is not what the tuned settings are meant to pick."""
    return Settings(
        replace(layer, assignments=[it for it in layer.assignments if (it.name, it.source) != ("input", FLAGS)])
        for layer in settings.layers
    )
