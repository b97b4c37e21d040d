"""Settings from files and flags."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..formats.text import read_lines
from .layers import Layer, Settings
from .mainfile import looks_like_mainfile, read_mainfile
from .toml_file import read_toml

FLAGS = "command line"


def read_layer(path: Path) -> Layer:
    """Read a settings file. Its content tells its format, since people rename these files freely."""
    lines, layer = read_lines(path), Layer(str(path), path.parent)
    if path.suffix.lower() == ".toml":
        read_toml(lines, layer)
    elif looks_like_mainfile(lines) or path.suffix.lower() == ".txt":
        read_mainfile(lines, layer)
    else:
        read_toml(lines, layer)
    return layer


def load_settings(*files: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Settings:
    """Read settings files of any supported format. A later file beats an earlier one, and `overrides` beat all."""
    flags = Layer(FLAGS)
    for name, value in (overrides or {}).items():
        if value is not None:
            flags.assign(name, value)
    return Settings([*(read_layer(Path(file)) for file in files), flags])
