"""Writing pickdeck.toml: a whole commented one, or one value into a file that keeps the operator's comments."""

import os
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ..files.atomic import write_atomically
from ..files.text import printable, read_lines
from ..model import WAVES
from ..model.errors import InputError
from .layers import EVERYWHERE, Scope, Settings
from .schema import SECTIONS, Parameter, is_known, lookup, parameters
from .toml_file import STATION_TABLE

FILE_NAME = "pickdeck.toml"
_INTRODUCTION = """\
# Settings for pickdeck. A line that is commented out shows the default.
# To set a value for one phase or station, repeat it under [S], [station.CODE] or [station.CODE.S].
"""


def format_settings(settings: Settings, folder: Path) -> str:
    """A commented pickdeck.toml that, kept in `folder`, gives the same picks as these settings."""
    given = _flatten(settings)
    everywhere = given.pop(EVERYWHERE, {})
    parts = [_INTRODUCTION]
    for group, section in sorted(SECTIONS.items(), key=lambda item: bool(item[1].table)):
        title = (section.__doc__ or "").strip().splitlines()[0]
        parts.append(f"\n# ---- {title}\n" + (f"[{section.table}]\n" if section.table else ""))
        for parameter in (found for found in parameters() if found.group == group):
            parts.append(_entry(parameter, everywhere, settings.method(), folder))
    for scope, values in given.items():
        parts.append(f"\n[{'.'.join(tomlkit.key(part).as_string() for part in _table_path(scope))}]\n")
        parts += [f"{name} = {_literal(value, folder)}\n" for name, value in values.items()]
    if unused := sorted({key for layer in settings.layers for key in layer.unused}, key=str.lower):
        parts.append("\n" + _comment(f"Not carried over, because pickdeck does not use them: {', '.join(unused)}"))
    return "".join(parts)


def file_to_save_in(settings: Settings) -> Path:
    files = [Path(layer.source) for layer in settings.layers if layer.folder]
    return files[-1] if files and files[-1].suffix.lower() == ".toml" else Path(FILE_NAME)


def save_changes(settings: Settings, changes: Iterable[tuple[Scope, str, Any]]) -> tuple[Path, bool]:
    """Put values that `settings` already holds into the run's last TOML file, or else into ./pickdeck.toml.

    Returns the file, and whether the same command will read it next time.
    """
    files, path = [Path(layer.source) for layer in settings.layers if layer.folder], file_to_save_in(settings)
    if path.exists():
        for scope, name, value in changes:
            _save_value(path, name, value, scope)
    else:
        write_atomically(path, format_settings(settings, path.parent).encode(errors="replace"))
    return path, not files or path == files[-1]


def _save_value(path: Path, name: str, value: Any, scope: Scope = EVERYWHERE) -> None:
    """Set a parameter in a pickdeck.toml, so that it holds throughout the scope, and leave the rest as it is."""
    try:
        document = tomlkit.parse("\n".join(read_lines(path)))
    except TOMLKitError as error:
        raise InputError(f"not valid TOML: {error}", path) from None
    parameter, plain = lookup(name), _plain(value, path.parent)
    places = [it for it in _entries(document) if is_known(it[1]) and lookup(it[1]) is parameter and scope.covers(it[2])]
    for table, key, _ in places:
        if value is None:  # TOML has no word for it.
            del table[key]
        else:
            table[key] = plain
    if value is not None and all(here != scope for *_, here in places):
        table = document
        keys = _table_path(scope) or [key for key in [parameter.section.table] if key]
        for key in keys:
            table = table.setdefault(key, tomlkit.table(is_super_table=key == STATION_TABLE))
        table[parameter.name] = plain
    write_atomically(path, tomlkit.dumps(document).encode())


def _entries(table: Any, scope: Scope = EVERYWHERE) -> Iterator[tuple[Any, str, Scope]]:
    """Each value's table and key, and where it holds."""
    for key, item in table.items():
        if not isinstance(item, dict):
            yield table, key, scope
        elif key.lower() == STATION_TABLE:
            for code, inner in item.items():
                yield from _entries(inner, Scope(code.upper(), scope.wave)) if isinstance(inner, dict) else ()
        else:
            yield from _entries(item, Scope(scope.station, key.upper()) if key.upper() in WAVES else scope)


def _flatten(settings: Settings) -> dict[Scope, dict[str, Any]]:
    """The fewest assignments that say in one layer what the settings say in several."""
    names = [it.name for it in parameters() if it.name != "s_method"]
    flat: dict[Scope, dict[str, Any]] = {}
    for scope in (Scope(station, wave) for station in settings.stations for wave in ("", *WAVES)):
        wider = scope.wider()
        for name in names:
            made = settings.origin_of(name, scope.station, scope.wave)
            value = settings.method(scope.station, scope.wave) if name == "method" else made and made.value
            inherited = next((flat[other][name] for other in wider if name in flat.get(other, {})), None)
            if value is not None and value != inherited:
                flat.setdefault(scope, {})[name] = value
    return flat


def _entry(parameter: Parameter, given: dict[str, Any], method: str, folder: Path) -> str:
    about = parameter.about
    comment = _comment(about.meaning + (f" ({about.unit})" if about.unit else ""))
    if parameter.name in given:
        return f"\n{comment}{parameter.name} = {_literal(given[parameter.name], folder)}\n"
    default = parameter.default(method)
    return f"\n{comment}# {parameter.name} = {'' if default is None else _literal(default, Path())}".rstrip() + "\n"


def _comment(text: str) -> str:
    return textwrap.fill(printable(text), 100, initial_indent="# ", subsequent_indent="# ") + "\n"


def _table_path(scope: Scope) -> list[str]:
    return [*([STATION_TABLE, scope.station] if scope.station else []), *([scope.wave] if scope.wave else [])]


def _literal(value: Any, folder: Path) -> str:
    return tomlkit.item(_plain(value, folder)).as_string()


def _plain(value: Any, folder: Path) -> Any:
    if isinstance(value, tuple | list):
        return [_plain(item, folder) for item in value]
    if isinstance(value, Path):
        is_on_path = len(value.parts) == 1 and not value.exists() and value.name.startswith("hyp")
        stays = is_on_path or (value.is_absolute() and not value.is_relative_to(folder.absolute()))
        return str(value) if stays else os.path.relpath(value.resolve(), folder.resolve())
    return value
