"""Catalogues of any size. Listing finds where each event lies; its text is parsed only when it is wanted."""

import math
import os
import re
import zlib
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ...files.text import unreadable
from ...model import Event
from ...model.errors import InputError
from ...model.times import midnight_of
from ..columns import FieldError
from .files import S_FILE, NordicFile, open_file
from .layout import Identity, in_columns
from .origins import read_header
from .outline import is_header
from .reader import parse_event

_ID = re.compile(rb"ID:(\d{14}).{5}I", re.IGNORECASE)
_ZEROS = bytes.maketrans(b" ", b"0")
_NAMELESS = "unreadable"


class EmptyCatalogueError(InputError):
    """There are no events, which a catalogue that is being followed may outgrow."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One event's place in a catalogue."""

    key: str
    """What tells it from the others: its name, with a number if another event has that name too."""
    file: NordicFile
    offset: int
    size: int
    line: int
    checksum: int
    header: bytes
    problem: str = ""
    """Set where the entry stands for a file of a folder that could not be listed; reading it then says why."""
    number: int = field(default=0, compare=False)
    nearby: tuple["Entry", ...] = field(default=(), compare=False, repr=False)
    """Its place in the catalogue, and the events close to it. Both are set by whoever lists them for picking."""

    @property
    def minute(self) -> float:
        """When it is listed, far quicker than `summary` tells. NaN if its first line does not say."""
        digits = _name(b"", self.header)
        try:
            midnight = midnight_of(int(digits[:4]), int(digits[4:6]), int(digits[6:8]))
        except ValueError:
            return math.nan
        return midnight + 3600 * int(digits[8:10]) + 60 * int(digits[10:12])

    @property
    def name(self) -> str:
        """Its ID, or else its listed time."""
        return name_of(self.key)

    @property
    def place(self) -> str:
        return f"{self.file.path}, line {self.line}"

    def summary(self) -> Event | None:
        """The event as far as its first line tells, or None if that line is unreadable."""
        try:
            return read_header(in_columns(self.header.decode("latin-1")))
        except FieldError:
            return None

    def read(self) -> bytes:
        if self.problem:
            raise InputError(self.problem, self.file.path, self.line)
        try:
            with self.file.open() as file:
                file.seek(self.offset)
                data = file.read(self.size)
        except OSError as error:
            raise unreadable(self.file.path, error) from None
        if zlib.crc32(data) != self.checksum:
            raise InputError("the file has changed since pickdeck opened it; start again", self.file.path, self.line)
        return data

    def load(self) -> Event:
        return parse_event(self.read(), self.file.path, self.line)

    def load_nearby(self) -> list[Event]:
        """One that cannot be read fails in its own turn."""
        events = []
        for other in self.nearby:
            with suppress(InputError):
                events.append(other.load())
        return events


def key_of(name: str, number: int) -> str:
    return name if number == 1 else f"{name}-{number}"


def name_of(key: str) -> str:
    return key.partition("-")[0]


def scan(path: Path, exclude: Path | None = None) -> Iterator[Entry]:
    """The events of a file, or of the .nor files and S-files in and below a folder, apart from `exclude`."""
    seen: Counter[str] = Counter()

    def key(name: str) -> str:
        seen[name] += 1
        return key_of(name, seen[name])

    for found in _nordic_files(path, exclude):
        try:
            file = open_file(found)
            for offset, line, data in file.blocks():
                header = _header_line(data)
                yield Entry(key(_name(data, header)), file, offset, len(data), line, zlib.crc32(data), header)
        except (InputError, OSError) as raised:
            error = unreadable(found, raised) if isinstance(raised, OSError) else raised
            if found == path:
                raise error from None
            yield Entry(key(_NAMELESS), NordicFile(found), 0, 0, error.line or 1, 0, b"", error.cause)
    if not seen:
        raise EmptyCatalogueError("holds no events" + " (looked for .nor files and S-files)" * path.is_dir(), path)


def _nordic_files(path: Path, exclude: Path | None) -> Iterator[Path]:
    if not path.is_dir():
        return iter([path])
    return (folder / name for folder, names in nordic_folders(path, exclude) for name in names)


def nordic_folders(path: Path, exclude: Path | None, skip: Container[Path] = ()) -> Iterator[tuple[Path, list[str]]]:
    """A folder and those below it but for `skip`, each with the names of its Nordic files."""
    # Years are often links to other disks. No folder is entered twice, however the links run.
    passed = {path.resolve(), *path.resolve().parents, exclude and exclude.resolve()}
    for folder, subfolders, names in os.walk(path, followlinks=True):
        inside = (Path(folder, name) for name in sorted(subfolders, reverse=True) if name[0] != ".")
        below = {it.resolve(): it.name for it in inside if it not in skip}
        subfolders[:] = sorted(name for place, name in below.items() if not (place in passed or _is_seisans_own(place)))
        passed.update(below)
        wanted = [
            name for name in names if name[0] != "." and (name.lower().endswith(".nor") or S_FILE.fullmatch(name))
        ]
        # An S-file's name ends with its year and month.
        yield Path(folder), sorted(wanted, key=lambda name: (Path(name).suffix.upper(), name))


def _is_seisans_own(folder: Path) -> bool:
    """SEISAN keeps deleted events in DELET, and logs and copies of the live ones in LOG and CAT."""
    name = folder.name.upper().rstrip("_")
    if name not in ("LOG", "CAT"):
        return name == "DELET"
    # A base may be a link out of REA.
    return "REA" in map(str.upper, folder.parts[-3:-1]) or all(folder.with_name(it).is_dir() for it in ("LOG", "CAT"))


def _header_line(data: bytes) -> bytes:
    if data[79:80] == b"1" and b"\n" not in data[:79]:
        return data[:80]
    lines = data.splitlines()
    return next((line[:80] for line in lines if is_header(in_columns(line.decode("latin-1")))), lines[0][:80])


def _name(data: bytes, header: bytes) -> str:
    if match := _ID.search(data):
        return match[1].decode()
    digits = (header[1:5] + header[6:10] + header[11:15] + header[16:18]).translate(_ZEROS)
    return digits.decode() if digits.isdigit() and len(digits) == Identity.id.width else _NAMELESS
