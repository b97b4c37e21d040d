"""Themes and keymaps are TOML files: ours, the user's under ~/.config/pickdeck, or any named by its path."""

import os
import tomllib
from pathlib import Path
from typing import Any

from ... import themes
from ...engine.files.text import read_lines
from ...engine.model import limits
from ...engine.model.errors import InputError

_SHIPPED = Path(themes.__file__).parent


def _folders(kind: str) -> list[Path]:
    own = Path(os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"), "pickdeck", kind)  # noqa: PTH111 (no home is no error)
    return [own, _SHIPPED if kind == "themes" else _SHIPPED / kind]


def names(kind: str) -> list[str]:
    """`kind` is `themes` or `keys`."""
    return sorted({path.stem for folder in _folders(kind) for path in folder.glob("*.toml")})


def lineage(kind: str, name: str) -> list[tuple[Path, dict[str, Any]]]:
    """A file and those that it `extends`, the most basic first."""
    found: list[tuple[Path, dict[str, Any]]] = []
    while name and len(found) < limits.NESTING:
        path = _find(kind, name, [path for path, _ in found])
        try:
            content = tomllib.loads("\n".join(read_lines(path)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}", path) from None
        name = str(content.pop("extends", ""))
        found.append((path, content))
    return found[::-1]


def _find(kind: str, name: str, taken: list[Path]) -> Path:
    beside = [taken[-1].parent / name] if taken else []
    named = [folder / f"{name.lower().replace('color', 'colour')}.toml" for folder in _folders(kind)]
    for path in (*named, *beside, Path(name)):
        if path not in taken and os.path.isfile(path):  # noqa: PTH113 (an impossible name is no error)
            return path
    what = "theme" if kind == "themes" else "keymap"
    raise InputError(
        f"there is no {what} or file named {name!r}; choose from {', '.join(names(kind))}", taken[-1] if taken else None
    )
