"""A Nordic file however it was saved, cut into events without parsing them."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

from ...files.text import decode, wide_encoding
from ...model import limits
from ...model.errors import InputError
from .layout import TYPE, Header, in_columns
from .outline import NO_HEADER, is_blank, is_header

S_FILE = re.compile(r"\d\d-\d{4}-\d\d[A-Z]\.S(\d{6}|\d{4})", re.IGNORECASE)

_HEAD, _CHUNK = 1 << 16, 1 << 20
_SAMPLE_LINES = 50
_BLANK_LINES = re.compile(rb"\n(?:[ \t\r]*\n)+")
_TWO_BLANK_LINES = re.compile(rb"\n(?:[ \t\r]*\n){2,}")
_NEXT_HEADER = re.compile(rb"\n(?=.{79}1)")


@dataclass(frozen=True, slots=True)
class NordicFile:
    """A file of events."""

    path: Path
    converted: bytes | None = None
    """The whole text, where the file's own bytes cannot be sliced: UTF-16, lines ended by CR alone, or a pipe."""
    has_bom: bool = False
    separator: re.Pattern[bytes] = _BLANK_LINES

    def open(self) -> BinaryIO:
        return self.path.open("rb") if self.converted is None else io.BytesIO(self.converted)

    def blocks(self) -> Iterator[tuple[int, int, bytes]]:
        """Each event's offset, first line number and text, with the blank lines that close it."""
        offset, line, pending = len(codecs.BOM_UTF8) * self.has_bom, 1, b""
        with self.open() as stream:
            stream.seek(offset)
            while True:
                chunk = stream.read(_CHUNK)
                pending += chunk
                first, last = len(pending) - len(pending.lstrip()), len(pending.rstrip(b" \t\r\n\0\x1a"))
                ends = [match.end() for match in self.separator.finditer(pending, first, last)]
                ends += [len(pending)] if last and not chunk else []
                for start, end in pairwise([0, *ends]):
                    yield offset + start, line, pending[start:end]
                    line += pending.count(b"\n", start, end)
                if not chunk:
                    return
                done = max(ends, default=0)
                offset, pending = offset + done, pending[done:]
                if len(pending) > limits.EVENT_BYTES:
                    cause = f"no blank line ends this event within the limit of {limits.EVENT_BYTES // 10**6} MB"
                    raise InputError(cause, self.path, line)


def open_file(path: Path) -> NordicFile:
    """Work out from its start how a file was saved. Raises InputError if it is not Nordic at all."""
    with path.open("rb") as file:
        head, converted = file.read(_HEAD), None
        if wide_encoding(head):
            converted = _narrow(decode(head + file.read()))
        elif b"\0" in head[:80]:
            raise InputError("this is not a text file", path, 1)
        elif (b"\r" in head and b"\n" not in head) or not path.is_file():
            converted = (head + file.read()).removeprefix(codecs.BOM_UTF8)
    if converted is not None:
        converted = (
            re.sub(rb"\r(?![\r\n])", b"\n", converted) if b"\n" in converted else converted.replace(b"\r", b"\n")
        )
        head = converted[:_HEAD]
    lines = head.removeprefix(codecs.BOM_UTF8).decode("latin-1").strip("\r\n\x1a").split("\n")
    if not any(is_header(in_columns(line)) for line in lines) and not all(map(is_blank, lines)):
        raise InputError(f"this is not a Nordic file: it does not start with {NO_HEADER}", path, 1)
    sample = [in_columns(line) for line in lines[:_SAMPLE_LINES]]
    return NordicFile(path, converted, head.startswith(codecs.BOM_UTF8), _separator(sample, path))


def _narrow(text: str) -> bytes:
    """Latin-1 keeps a byte to a column, so it comes first."""
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError:
        return text.encode(errors="replace")


def _separator(lines: list[str], path: Path) -> re.Pattern[bytes]:
    """What parts the events of a file that starts with these lines."""
    written = [line for line in lines if not is_blank(line)]
    if all(is_blank(line) or is_blank(after) for line, after in pairwise(lines)) and not all(map(is_header, written)):
        return _TWO_BLANK_LINES  # Double-spaced.
    minutes = {line[: Header.minute.last].replace(" ", "0") for line in lines}
    # SEISAN's compact files list one type 1 line per event, with no blank lines.
    is_compact = all(TYPE.text(line) == "1" for line in lines) and len(minutes) > 1
    return _NEXT_HEADER if is_compact and not S_FILE.fullmatch(path.name) else _BLANK_LINES
