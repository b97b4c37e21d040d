"""The file in which an operator edits an event's text. It stays in the output folder until the store has the edit."""

import codecs
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..files.atomic import write_atomically
from ..files.text import decode, read_bytes, wide_encoding
from ..formats.nordic.typed import trimmed
from ..model.errors import InputError

_FOLDER = "drafts"
_REMARK = "#:"
_HEADING = (
    "Save and leave to have this taken. Leave without saving to give up.",
    "Lines that start like this one are dropped.",
)
_RULER = _REMARK + "".join(f"{column:.>10}" for column in range(10, 81, 10))[len(_REMARK) :]
_AGE = 5
"""A draft is dated back by so many seconds, so that a save shows on any file system."""


@dataclass(frozen=True)
class Draft:
    path: Path
    """It does not end in .nor, or it would pass for one of the output's events."""

    @classmethod
    def of(cls, out: Path, operator: str, key: str) -> "Draft":
        return cls(out.absolute() / _FOLDER / f"{key}{_ending(operator)}")

    def start(self, rows: Sequence[str]) -> None:
        self.discard()
        write_atomically(self._original, "\n".join(rows).encode())
        self.write(rows)

    def began_as(self) -> list[str]:
        return _rows_in(self._original) if self._original.exists() else []

    def is_waiting(self) -> bool:
        """Whether it holds something that was typed."""
        return self.path.exists() and trimmed(self.rows()) not in (trimmed(self.began_as()), [])

    def rows(self) -> list[str]:
        """When the link drops, nano saves under another name."""
        versions = [self.path, *(path for path in self._rescued() if path.stat().st_mtime >= self.path.stat().st_mtime)]
        newest = max(versions, key=lambda path: path.stat().st_mtime)
        return [row for row in _rows_in(newest) if not row.startswith(_REMARK)]

    def write(self, rows: Sequence[str], fault: InputError | None = None) -> None:
        """A fault is told at the top, and marked under its line."""
        top, body = [f"{_REMARK} {text}" for text in _HEADING], list(rows)
        if fault:
            place = f"line {fault.line + len(top) + 2}: " if fault.line and not fault.path else ""
            top.insert(0, f"{_REMARK} NOT TAKEN: {place}{fault.cause if place else fault}")
            if fault.line and place:
                body.insert(fault.line, f"{_REMARK} ^^^ {fault.cause}")
        write_atomically(self.path, "".join(f"{row}\n" for row in (*top, _RULER, *body)).encode())
        for path in self._rescued():
            path.unlink()
        with suppress(OSError):
            earlier = self.path.stat().st_mtime - _AGE
            os.utime(self.path, (earlier, earlier))

    def stamp(self) -> object:
        """It changes when the draft is saved."""
        return self.path.stat().st_mtime_ns if self.path.exists() else None

    def discard(self) -> None:
        for path in (self.path, self._original, *self._rescued()):
            path.unlink(missing_ok=True)

    @property
    def _original(self) -> Path:
        return self.path.with_suffix(".was")

    def _rescued(self) -> list[Path]:
        return list(self.path.parent.glob(f"{self.path.name}.save*"))


def waiting_drafts(out: Path, operator: str) -> list[str]:
    """The keys of their events."""
    keys = []
    for path in sorted((out / _FOLDER).glob(f"*{_ending(operator)}")):
        with suppress(InputError, OSError):
            keys += [path.name.removesuffix(_ending(operator))] * Draft(path).is_waiting()
    return keys


def _ending(operator: str) -> str:
    return f".{re.sub(r'[^A-Za-z0-9-]', '_', operator)}.txt"


def _rows_in(path: Path) -> list[str]:
    """Line by line, since an editor may add Latin-1 to a text in UTF-8."""
    data = read_bytes(path)
    data = decode(data).encode(errors="replace") if wide_encoding(data) else data.removeprefix(codecs.BOM_UTF8)
    rows = re.split(rb"\r{0,2}\n|\r", data.rstrip(b"\x1a"))
    return [decode(row) for row in (rows if rows[-1] else rows[:-1])]
