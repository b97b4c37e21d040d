"""Compressed files and archives, told by their content and unpacked in memory."""

import bz2
import gzip
import io
import lzma
import re
import subprocess
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from ..model import limits
from ..model.errors import InputError

SUFFIXES = (".gz", ".zip", ".Z", ".bz2")
"""What SEISAN adds to the name of a waveform file, in the order in which it tries them."""

_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bzip2": re.compile(rb"BZh[1-9]1AY&SY"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "compress": re.compile(rb"\x1f\x9d[\x89-\x90]"),
    "zip": re.compile(rb"PK\x03\x04"),
}
_OPENERS = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
# RuntimeError is zipfile's word for a password, or for a method that it lacks.
_FAILURES = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)
_DEEPEST = 4


class Member(NamedTuple):
    name: PurePosixPath
    data: bytes


def packing_of(data: bytes) -> str | None:
    with suppress(tarfile.HeaderError):  # Old tar files have no signature, but each header has a checksum.
        tarfile.TarInfo.frombuf(data[: tarfile.BLOCKSIZE], "latin-1", "strict")
        return "tar"
    return next((kind for kind, signature in _SIGNATURES.items() if signature.match(data)), None)


def unpack(data: bytes, path: Path, most_bytes: int) -> list[Member]:
    """The plain files inside, through every layer of packing. A file that is not packed is its own only member."""
    found, waiting = [], [(Member(PurePosixPath(path.name), data), 0)]
    size = count = 0
    while waiting:
        member, depth = waiting.pop(0)
        if not (kind := packing_of(member.data)):
            found.append(member)
            continue
        if depth == _DEEPEST:
            raise InputError(f"is packed more than the limit of {_DEEPEST} times over", path)
        size -= len(member.data) if depth else 0
        try:
            for name, file in _contents(member, kind):
                content = file.read(most_bytes - size + 1)
                size, count = size + len(content), count + 1
                if size > most_bytes:
                    raise InputError(f"unpacks to more than the limit of {most_bytes / 10**6:g} MB", path)
                if count > limits.ARCHIVE_MEMBERS:
                    raise InputError(f"holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files", path)
                waiting.append((Member(name, content), depth + 1))
        except _FAILURES as error:
            raise InputError(f"cannot be unpacked as a {kind} file ({error})", path) from None
    return found


def _contents(packed: Member, kind: str) -> Iterator[tuple[PurePosixPath, IO[bytes] | io.BufferedIOBase]]:
    source = io.BytesIO(packed.data)
    if kind == "zip":
        with zipfile.ZipFile(source) as archive:
            entries = (entry for entry in archive.infolist() if not entry.is_dir())
            yield from ((PurePosixPath(entry.filename), archive.open(entry)) for entry in entries)
    elif kind == "tar":
        with tarfile.open(fileobj=source, mode="r:") as tar:
            for entry in tar:
                if entry.isfile() and (file := tar.extractfile(entry)):
                    yield PurePosixPath(entry.name), file
    else:
        with _uncompressed(packed.data) if kind == "compress" else _OPENERS[kind](source) as file:
            yield packed.name.parent / packed.name.stem, file


@contextmanager
def _uncompressed(data: bytes) -> Iterator[IO[bytes]]:
    """Python has no reader for Unix compress (.Z), but the gzip program has."""
    with tempfile.TemporaryFile() as packed:
        packed.write(data)
        packed.seek(0)
        with subprocess.Popen(["gzip", "-dc"], stdin=packed, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            assert run.stdout
            yield run.stdout
    if run.returncode:
        raise ValueError("it is damaged")
