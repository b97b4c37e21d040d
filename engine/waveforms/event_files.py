"""The waveform files that an event's type 6 lines name."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath

from ..files import compression
from ..files.text import find_any_case, printable, unreadable
from ..formats.columns import FieldError
from ..model import limits
from ..model.errors import InputError
from ..model.times import to_datetime
from . import miniseed, obspy_formats, seisan
from .assemble import Piece

# SEISAN's names start 1996-06-03, 199606 or, from before the year 2000, 9606-03.
_DATED_NAME = re.compile(r"((?:19|20)\d\d)[-_]?(0[1-9]|1[0-2])|(\d\d)(0[1-9]|1[0-2])")
_PICKLE = re.compile(rb"\x80[\x02-\x05].{0,100}obspy\.core", re.DOTALL)
UNKNOWN_FORMAT = "in no waveform format that ObsPy knows"


def find_file(folder: Path, name: str, time: float) -> Path:
    """Look directly in the folder, then in YYYY/MM and BASE/YYYY/MM, for the file or a compressed copy of it."""
    given = PurePosixPath(name.replace("\\", "/"))
    months = list(dict.fromkeys([f"{to_datetime(time):%Y/%m}", *_month_in(given.name)]))
    names = [given.name, *(given.name + suffix for suffix in compression.SUFFIXES)]
    names += [given.stem] if given.suffix in compression.SUFFIXES else []

    def folders() -> Iterator[Path]:
        """One at a time, since searching a folder of many files is slow."""
        yield from dict.fromkeys((folder / given.parent, folder))
        for month in months:
            yield folder / month
            yield from sorted(folder.glob(f"*/{month}"))

    for search in (_spelt_exactly, _in_any_case):
        for path in (path for place in folders() for path in search(place, names)):
            if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
                return path
    raise InputError(f"found no waveform file {given.name} in {folder} or {folder / '*' / months[0]}")


def _month_in(name: str) -> list[str]:
    if not (dated := _DATED_NAME.match(name)):
        return []
    return [f"{dated[1]}/{dated[2]}" if dated[1] else f"{19 if int(dated[3]) > 50 else 20}{dated[3]}/{dated[4]}"]


def _spelt_exactly(folder: Path, names: list[str]) -> list[Path]:
    return [folder / name for name in names]


def _in_any_case(folder: Path, names: list[str]) -> list[Path]:
    """A name that fits two files is neither's."""
    by_name: dict[str, list[Path]] = {name.lower(): [] for name in names}
    with contextlib.suppress(OSError, ValueError), os.scandir(find_any_case(folder)) as entries:
        for entry in entries:
            if entry.name.lower() in by_name:
                by_name[entry.name.lower()].append(Path(entry))
    return [paths[0] for paths in by_name.values() if len(paths) == 1]


def read_file(path: Path) -> tuple[list[Piece], bool]:
    """All that a file holds, and whether part of it was damaged."""
    try:
        status = path.stat()
        return _read(path, status.st_size, status.st_mtime_ns)
    except OSError as error:
        raise unreadable(path, error) from None
    except FieldError as error:
        raise InputError(str(error), path) from None


@lru_cache(maxsize=4)
def _read(path: Path, size: int, modified: int) -> tuple[list[Piece], bool]:
    """`size` and `modified` are part of the cache's key."""
    data = path.read_bytes()
    if is_packed(data):
        return _read_members(compression.unpack(data, path, limits.UNPACKED_BYTES))
    if found := _read_plain(data, path):
        return found
    raise FieldError(f"is {UNKNOWN_FORMAT}" if data else "is empty, and so in no waveform format")


def is_packed(data: bytes) -> bool:
    """A miniSEED record can pass for the header of an old tar file, which has a checksum but no signature."""
    return bool(compression.packing_of(data)) and (data[257:262] == b"ustar" or not miniseed.is_miniseed(data))


def _read_plain(data: bytes, path: Path) -> tuple[list[Piece], bool] | None:
    """None for a file that is no waveform file."""
    if miniseed.is_miniseed(data):
        return miniseed.read_all(data)
    if _PICKLE.match(data):
        raise FieldError("is a Python pickle, which can run any code and so counts as no waveform format")
    if seisan.is_seisan(data):
        try:
            return seisan.read_all(data)
        except FieldError as error:
            raise FieldError(f"is a damaged SEISAN file ({error})") from None
    pieces = obspy_formats.read_all(path) if data else None
    return None if pieces is None else (pieces, False)


def _read_members(members: list[compression.Member]) -> tuple[list[Piece], bool]:
    """They are laid out in a folder, where a header such as CSS's or Q's finds the file with its samples."""
    results, causes = [], []
    with tempfile.TemporaryDirectory(prefix="pickdeck-") as folder:
        paths = [_lay_out(member, Path(folder)) for member in members]
        for member, path in zip(members, paths, strict=True):
            try:
                results += filter(None, [_read_plain(member.data, path)])
            except FieldError as error:
                causes.append(f"holds {printable(str(member.name))}, which {error}".replace(f"{folder}/", ""))
    if not results:
        raise FieldError(causes[0] if causes else f"unpacks to what is {UNKNOWN_FORMAT}")
    return [piece for pieces, _ in results for piece in pieces], bool(causes) or any(lost for _, lost in results)


def _lay_out(member: compression.Member, folder: Path) -> Path:
    """Under its own name, short of what would lead out of the folder; or under a new one if that is taken."""
    path = folder.joinpath(*(part for part in member.name.parts if part.strip("/.")))
    with contextlib.suppress(OSError, ValueError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(member.data)
        return path
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        file.write(member.data)
    return Path(file.name)
