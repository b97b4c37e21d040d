"""The waveform files that an event's type 6 lines name."""

import contextlib
import glob
import io
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ..errors import InputError
from ..formats.text import find_any_case, unreadable
from ..times import to_datetime
from . import miniseed
from .assemble import Codes, Piece

_DATED_NAME = re.compile(r"(\d{4})-(\d\d)-")
_SEISAN_FIRST_RECORD = 80
# ObsPy's PICKLE format runs code from the file, so it is never tried.
_UNSAFE_FORMATS = {"PICKLE"}


def find_file(folder: Path, name: str, time: float) -> Path:
    """Look directly in the folder, then in BASE/YYYY/MM and YYYY/MM."""
    given = PurePosixPath(name.replace("\\", "/"))
    dated = _DATED_NAME.match(given.name)
    months = [f"{to_datetime(time):%Y/%m}", *([f"{dated[1]}/{dated[2]}"] if dated else [])]

    def candidates() -> Iterator[Path]:
        """One at a time, since searching a folder of many files is slow."""
        yield from (folder / given, folder / given.name)
        for month in dict.fromkeys(months):
            yield from (found / given.name for found in (folder / month, *sorted(folder.glob(f"*/{month}"))))

    for path in chain(candidates(), map(find_any_case, candidates())):
        if _is_file(path):
            return path
    raise InputError(f"found no waveform file {given.name} in {folder} or {folder / '*' / months[0]}")


def read_file(path: Path) -> tuple[list[Piece], bool]:
    """All that a file holds, and whether part of it was damaged."""
    try:
        status = path.stat()
        return _read(path, status.st_size, status.st_mtime_ns)
    except OSError as error:
        raise unreadable(path, error) from None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


@lru_cache(maxsize=4)
def _read(path: Path, size: int, modified: int) -> tuple[list[Piece], bool]:
    """`size` and `modified` are part of the cache's key."""
    data = path.read_bytes()
    if miniseed.is_miniseed(data):
        return miniseed.read_all(data)
    return _read_with_obspy(_with_short_marks(data), path), False


def _read_with_obspy(data: bytes, path: Path) -> list[Piece]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import obspy

        kind = _format_of(data, path)
        try:
            stream = obspy.read(io.BytesIO(data) if kind == "SEISAN" else glob.escape(str(path)), format=kind)
        except Exception as error:  # ObsPy's readers raise whatever their parsing runs into.
            raise InputError(
                f"is a damaged {kind} file ({' '.join(str(error).split())[:200] or type(error).__name__})", path
            ) from None
    return [_as_piece(trace.stats, trace.data) for trace in stream]


def _as_piece(stats: Any, data: np.ndarray) -> Piece:
    codes = Codes(stats.network, stats.station.strip(), stats.location, stats.channel)
    samples = np.ma.filled(data.astype(float), np.nan) if np.ma.is_masked(data) else np.asarray(data)
    return Piece(codes, stats.starttime.timestamp, float(stats.sampling_rate), samples)


def _format_of(data: bytes, path: Path) -> str:
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    if data[:4] in (b"P\0\0\0", b"\0\0\0P"):
        return "SEISAN"
    for kind in (kind for kind in ENTRY_POINTS["waveform"] if kind not in _UNSAFE_FORMATS):
        with contextlib.suppress(Exception):
            if buffered_load_entry_point("obspy", f"obspy.plugin.waveform.{kind}", "isFormat")(str(path)):
                return kind
    raise InputError("is in no waveform format that ObsPy knows", path)


def _with_short_marks(data: bytes) -> bytes:
    """Some 64-bit builds of SEISAN put 8-byte lengths around each record. ObsPy reads only 4-byte ones."""
    for order in ("little", "big"):
        mark = _SEISAN_FIRST_RECORD.to_bytes(8, order)
        if data[:8] == mark == data[88:96]:
            parts, offset = [], 0
            while offset < len(data):
                size = min(int.from_bytes(data[offset : offset + 8], order), len(data))
                short = size.to_bytes(4, order)
                parts += [short, data[offset + 8 : offset + 8 + size], short]
                offset += size + 16
            return b"".join(parts)
    return data
