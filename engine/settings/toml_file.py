"""pickdeck.toml."""

import difflib
import re
import tomllib
from typing import Any

from ..model import limits
from .layers import EVERYWHERE, Layer, Scope
from .schema import SECTIONS

STATION_TABLE = "station"
_TABLES = {section.table for section in SECTIONS.values()} - {""}
_HEADER = re.compile(r"\s*\[([^\[\]=]+)\]\s*(#.*)?")
_KEY = re.compile(r"""\s*([\w."' -]+)=""")
_KEY_PART = re.compile(r"""(?:"[^"]*"|'[^']*'|[^."'])+""")

KeyPath = tuple[str, ...]


def read_toml(lines: list[str], layer: Layer) -> None:
    """Fill a layer. Keys may stand at the top, in their section, or under [P], [S], [station.X] or [station.X.S]."""
    try:
        document = tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        line = int(match[1]) if (match := re.match(r"line (\d+)", place)) else len(lines)
        # Quoted, the line shows what cannot be seen in an editor, such as a no-break space.
        raise layer.error(f"not valid TOML: {cause}, in {lines[line - 1][:60]!r}", line) from None
    except (RecursionError, ValueError):
        raise layer.error(f"a value is too long, or nested deeper than the limit of {limits.NESTING}") from None
    _read_table(document, (), EVERYWHERE, _key_lines(lines), layer)


def _read_table(table: dict[str, Any], path: KeyPath, scope: Scope, lines: dict[KeyPath, int], layer: Layer) -> None:
    for key, value in table.items():
        here = (*path, key)
        line = next((lines[here[:depth]] for depth in range(len(here), 0, -1) if here[:depth] in lines), None)
        if len(here) > limits.NESTING or _depth(value) > limits.NESTING:
            raise layer.error(f"nested deeper than the limit of {limits.NESTING}", line)
        if path and path[-1].lower() == STATION_TABLE and not scope.station:
            if not isinstance(value, dict):
                raise layer.error(f"settings for a station go under [{STATION_TABLE}.CODE]", line)
            _read_table(value, here, Scope(key, scope.wave), lines, layer)
        elif not isinstance(value, dict):
            layer.assign(key, value, line, scope)
        elif key.upper() in ("P", "S"):
            _read_table(value, here, Scope(scope.station, key.upper()), lines, layer)
        elif key.lower().replace("_", "-") in (*_TABLES, STATION_TABLE):
            _read_table(value, here, scope, lines, layer)
        else:
            close = difflib.get_close_matches(key.lower()[:100], [*_TABLES, STATION_TABLE], n=1)
            raise layer.error(f"unknown table {key[:60]!r}" + (f"; did you mean {close[0]!r}?" if close else ""), line)


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for items in level if isinstance(items, list) for item in items]:
        depth += 1
    return depth


def _key_lines(lines: list[str]) -> dict[KeyPath, int]:
    """TOML parsers do not say where a key stood, and an error message should."""
    found: dict[KeyPath, int] = {}
    table: KeyPath = ()
    for number, line in enumerate(lines, 1):
        if match := _HEADER.fullmatch(line):
            table = _split(match[1])
            for depth in range(1, len(table) + 1):
                found.setdefault(table[:depth], number)
        elif match := _KEY.match(line):
            found.setdefault(table + _split(match[1]), number)
    return found


def _split(dotted: str) -> KeyPath:
    return tuple(part.strip().strip("\"'") for part in _KEY_PART.findall(dotted))
