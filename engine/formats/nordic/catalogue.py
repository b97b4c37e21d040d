"""Catalogues of any size. Listing finds where each event lies; its text is parsed only when it is wanted."""

import codecs
import io
import os
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ... import limits
from ...errors import InputError
from ...model import Event
from ..columns import FieldError
from ..text import decode, unreadable, wide_encoding
from .layout import Identity, in_columns
from .origins import read_header
from .reader import is_header, parse_event

_CHUNK = 1 << 20
_BLANK_LINES = re.compile(rb"\n(?:[ \t\r]*\n)+")
_ID = re.compile(rb"ID:(\d{14}).{5}I", re.IGNORECASE)
_S_FILE = re.compile(r"\d\d-\d{4}-\d\d[A-Z]\.S(\d{6}|\d{4})", re.IGNORECASE)
_ZEROS = bytes.maketrans(b" ", b"0")


@dataclass(frozen=True, slots=True)
class NordicFile:
    """A file of events."""

    path: Path
    converted: bytes | None = None
    """The whole text, where the file's own bytes cannot be sliced: UTF-16, or lines ended by CR alone."""
    has_bom: bool = False

    def open(self) -> BinaryIO:
        return self.path.open("rb") if self.converted is None else io.BytesIO(self.converted)


@dataclass(frozen=True, slots=True)
class Entry:
    """One event's place in a catalogue."""

    key: str
    """What tells it from the others from run to run: its ID, or else its listed time."""
    file: NordicFile
    offset: int
    size: int
    line: int
    checksum: int
    header: bytes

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


def scan(path: Path, exclude: Path | None = None) -> Iterator[Entry]:
    """The events of a file, or of the .nor files and S-files in and below a folder, apart from `exclude`."""
    seen: Counter[str] = Counter()
    for found in _nordic_files(path, exclude):
        try:
            file = _open(found)
            for offset, line, data in _blocks(file):
                header = _header_line(data)
                name = _name(data, header)
                seen[name] += 1
                key = name if seen[name] == 1 else f"{name}-{seen[name]}"
                yield Entry(key, file, offset, len(data), line, zlib.crc32(data), header)
        except OSError as error:
            raise unreadable(found, error) from None
    if not seen:
        raise InputError("holds no events" + (" (looked for .nor files and S-files)" if path.is_dir() else ""), path)


def _nordic_files(path: Path, exclude: Path | None) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    excluded = exclude and exclude.resolve()
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = sorted(
            name for name in subfolders if name[0] != "." and Path(folder, name).resolve() != excluded
        )
        wanted = [
            name for name in names if name[0] != "." and (name.lower().endswith(".nor") or _S_FILE.fullmatch(name))
        ]
        # An S-file's name ends with its year and month.
        for name in sorted(wanted, key=lambda name: (Path(name).suffix.upper(), name)):
            yield Path(folder, name)


def _open(path: Path) -> NordicFile:
    with path.open("rb") as file:
        head = file.read(4096)
        if wide_encoding(head):
            text = decode(head + file.read())
            return NordicFile(path, re.sub(r"\r(?![\r\n])", "\n", text).encode("latin-1", errors="replace"))
        if b"\r" in head and b"\n" not in head:
            return NordicFile(path, (head + file.read()).removeprefix(codecs.BOM_UTF8).replace(b"\r", b"\n"))
        if not path.is_file():  # A pipe can be read only once.
            return NordicFile(path, (head + file.read()).removeprefix(codecs.BOM_UTF8))
    if b"\0" in head[:80]:
        raise InputError("this is not a text file", path, 1)
    return NordicFile(path, has_bom=head.startswith(codecs.BOM_UTF8))


def _blocks(file: NordicFile) -> Iterator[tuple[int, int, bytes]]:
    """Each event's offset, first line number and text, with the blank lines that close it."""
    offset, line, pending = len(codecs.BOM_UTF8) * file.has_bom, 1, b""
    with file.open() as stream:
        stream.seek(offset)
        while True:
            chunk = stream.read(_CHUNK)
            pending += chunk
            written = len(pending.rstrip(b" \t\r\n\x1a"))
            first = len(pending) - len(pending.lstrip(b" \t\r\n"))
            ends = [match.end() for match in _BLANK_LINES.finditer(pending, first, written)]
            if not chunk and written:
                is_compact = line == 1 and not ends and _is_compact(pending, file.path)
                ends += [match.end() for match in re.finditer(rb"\n(?=.{79}1)", pending)] if is_compact else []
                ends.append(len(pending))
            start = 0
            for end in ends:
                yield offset + start, line, pending[start:end]
                line += pending.count(b"\n", start, end)
                start = end
            offset, pending = offset + start, pending[start:]
            if not chunk:
                return
            if len(pending) > limits.EVENT_BYTES:
                cause = f"no blank line ends this event within the limit of {limits.EVENT_BYTES // 10**6} MB"
                raise InputError(cause, file.path, line)


def _is_compact(data: bytes, path: Path) -> bool:
    """SEISAN's compact files list one type 1 line per event, with no blank lines."""
    lines = data.strip(b"\r\n").rstrip().splitlines()
    return (
        not _S_FILE.fullmatch(path.name)
        and all(line[79:80] == b"1" for line in lines)
        and len({line[:15].translate(_ZEROS) for line in lines}) > 1
    )


def _header_line(data: bytes) -> bytes:
    if data[79:80] == b"1" and b"\n" not in data[:79]:
        return data[:80]
    lines = data.splitlines()
    return next((line[:80] for line in lines if is_header(in_columns(line.decode("latin-1")))), lines[0][:80])


def _name(data: bytes, header: bytes) -> str:
    if match := _ID.search(data):
        return match[1].decode()
    digits = (header[1:5] + header[6:10] + header[11:15] + header[16:18]).translate(_ZEROS)
    return digits.decode() if digits.isdigit() and len(digits) == Identity.id.width else "unreadable"
