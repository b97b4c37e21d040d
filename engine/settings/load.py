"""Settings from files and flags."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..files.text import read_lines
from .layers import Layer, Settings
from .mainfile import looks_like_mainfile, read_mainfile
from .pylot import looks_like_pylot, read_pylot
from .seiscomp import looks_like_seiscomp, read_seiscomp
from .toml_file import read_toml

FLAGS = "command line"
_MOST_LINES = 50_000


def read_layer(path: Path, earlier: Sequence[Layer] = ()) -> Layer:
    """Read a settings file, to go on top of `earlier`. Its content tells its format, as people rename these freely."""
    lines, layer = read_lines(path), Layer(str(path), path.parent)
    if len(lines) > _MOST_LINES:
        raise layer.error(f"a settings file may have at most {_MOST_LINES} lines")
    if path.suffix.lower() in (".txt", ".in") and not any(map(str.strip, lines)):
        layer.note("the file is empty, so it only chooses the picker")
    match _format_of(lines, path.suffix.lower()):
        case ".txt":
            read_mainfile(lines, layer)
        case ".in":
            read_pylot(lines, layer)
        case ".cfg":
            chosen = Settings(map(_pickers_only, earlier))
            read_seiscomp(lines, layer, chosen.origin_of("method", wave="P") is not None, chosen.method(wave="S"))
        case _:
            read_toml(lines, layer)
    return layer


def _pickers_only(layer: Layer) -> Layer:
    """Its other values may be in conflict until a later file mends them."""
    return Layer(layer.source, assignments=[it for it in layer.assignments if it.name in ("method", "s_method")])


def _format_of(lines: list[str], suffix: str) -> str:
    """The suffix that such a file usually has. Where the content does not tell, it is the file's own."""
    tests = {".in": looks_like_pylot, ".cfg": looks_like_seiscomp, ".txt": looks_like_mainfile}
    return suffix if suffix == ".toml" else next((usual for usual, test in tests.items() if test(lines)), suffix)


def load_settings(*files: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Settings:
    """Read settings files of any supported format. A later file beats an earlier one, and `overrides` beat all."""
    flags = Layer(FLAGS)
    for name, value in (overrides or {}).items():
        if value is not None:
            flags.assign(name, value)
    layers: list[Layer] = []
    for file in files:
        layers.append(read_layer(Path(file), layers))
    return Settings([*layers, flags])
