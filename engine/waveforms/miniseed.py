"""miniSEED through libmseed, and an index of a day file's records so that only a window's are decoded."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import pymseed

from ..signal import Samples
from .assemble import Codes, Piece

_HEADER_BYTES = 64
_QUALITY_CODES = b"DRQM"
_HEADER = re.compile(rb"[0-9 ]{6}[DRQM][ \0]|MS\x03")
_SHORTEST_RECORD = 128
# A time correction, or a finer rate in a later blockette, can move a record slightly.
_SLACK = 1.0
_FAILURES = (pymseed.PymseedError, ValueError)


@dataclass(frozen=True, eq=False)
class _Index:
    offsets: np.ndarray
    sizes: np.ndarray
    starts: Samples
    ends: Samples
    damaged: bool

    @cached_property
    def is_in_order(self) -> bool:
        return bool((np.diff(self.starts) >= 0).all() and (np.diff(self.ends) >= 0).all())

    def between(self, start: float, end: float) -> np.ndarray:
        if self.is_in_order:
            return np.arange(self.ends.searchsorted(start - _SLACK), self.starts.searchsorted(end + _SLACK, "right"))
        return np.flatnonzero((self.starts <= end + _SLACK) & (self.ends >= start - _SLACK))


def is_miniseed(head: bytes) -> bool:
    is_version_2 = len(head) > 8 and head[6] in _QUALITY_CODES and not head[:6].strip(b"0123456789 \0")
    return is_version_2 or head.startswith(b"MS\x03")


class DayFile:
    """A file too long to decode whole. It is indexed once, and again if it changes: today's is still growing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._indexed: tuple[tuple[int, int], _Index] | None = None

    def has_window(self, start: float, end: float) -> bool:
        """Whether `read_window` would have data or damage to report."""
        index = self._index()
        return index.damaged or len(index.between(start, end)) > 0

    def read_window(self, start: float, end: float) -> tuple[list[Piece], bool]:
        """The data between two times, and whether damage in the file may have cost some."""
        index = self._index()
        wanted = index.between(start, end)
        pieces, lost = self._decode_records(index.offsets[wanted].tolist(), index.sizes[wanted].tolist())
        is_whole = len(pieces) == 1 and pieces[0].start <= start + _SLACK and pieces[0].end >= end - _SLACK
        return pieces, lost or (index.damaged and not is_whole)

    def _decode_records(self, offsets: list[int], sizes: list[int]) -> tuple[list[Piece], bool]:
        with self.path.open("rb", buffering=0) as file:

            def read(offset: int, size: int) -> bytes:
                file.seek(offset)
                return file.read(size)

            if offsets and offsets[-1] + sizes[-1] - offsets[0] == sum(sizes):  # Side by side, as they mostly are.
                with suppress(*_FAILURES):
                    return _decode_together(read(offsets[0], sum(sizes))), False
            return _decode(list(map(read, offsets, sizes)))

    def _index(self) -> _Index:
        status = self.path.stat()
        version, indexed = (status.st_size, status.st_mtime_ns), self._indexed
        if indexed is None or indexed[0] != version:
            data = self.path.read_bytes()
            indexed = self._indexed = version, _index_uniform(data) or _walk(data)
        return indexed[1]


def read_all(data: bytes) -> tuple[list[Piece], bool]:
    """A whole event file, and whether part of it was damaged."""
    try:
        pieces = _decode_together(data)
    except _FAILURES:
        index = _walk(data)
        records = [data[offset : offset + size] for offset, size in zip(index.offsets, index.sizes, strict=True)]
        return _decode(records)[0], True
    return pieces, len(data) % _SHORTEST_RECORD != 0 and not data.startswith(b"MS")


def _decode(records: list[bytes]) -> tuple[list[Piece], bool]:
    """Decode by halves around any record that is damaged."""
    try:
        return (_decode_together(b"".join(records)) if records else []), False
    except _FAILURES:
        if len(records) == 1:
            return [], True
        half = len(records) // 2
        return _decode(records[:half])[0] + _decode(records[half:])[0], True


def _decode_together(data: bytes) -> list[Piece]:
    _keep_libmseed_quiet()
    pieces = []
    with pymseed.MS3TraceList(buffer=data, unpack_data=True) as traces:
        for trace in traces:
            codes = _codes(trace.sourceid)
            pieces += [
                Piece(codes, part.starttime / 1e9, part.samprate, np.array(part.np_datasamples))
                for part in trace
                if part.samprate > 0 and part.sampletype in ("i", "f", "d")
            ]
    # libmseed only warns when a record's samples fail their own check.
    if any("integrity" in message for message in pymseed.get_error_messages()):
        raise ValueError("a record failed its integrity check")
    return pieces


@lru_cache(maxsize=4096)
def _codes(source: str) -> Codes:
    return Codes(*(code or "" for code in pymseed.sourceid2nslc(source)))


def _keep_libmseed_quiet() -> None:
    """Its messages would otherwise land on the console's screen. The setting is per thread."""
    pymseed.configure_logging()
    pymseed.clear_error_messages()


def _index_uniform(data: bytes) -> _Index | None:
    """Read all headers at once, where the file is the usual run of equal version 2 records."""
    first = _parse(data, 0)
    if first is None or first.formatversion != 2 or len(data) % first.reclen or first.samprate <= 0:
        return None
    size = first.reclen
    headers = np.frombuffer(data, np.uint8).reshape(-1, size)[:, :_HEADER_BYTES].astype(np.int64)
    same_rate_and_length = (headers[:, [32, 33, 34, 35, 54]] == headers[0, [32, 33, 34, 35, 54]]).all()
    if not same_rate_and_length or not np.isin(headers[:, 6], list(_QUALITY_CODES)).all():
        return None
    big_endian = 1900 <= 256 * headers[0, 20] + headers[0, 21] <= 2100 and headers[0, 22] <= 1
    high, low = (0, 1) if big_endian else (1, 0)
    year, day, ticks, count = (256 * headers[:, at + high] + headers[:, at + low] for at in (20, 22, 28, 30))
    days = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64) + day - 1
    starts = 86_400.0 * days + 3600 * headers[:, 24] + 60 * headers[:, 25] + headers[:, 26] + ticks / 1e4
    if abs(starts[0] - first.starttime / 1e9) > _SLACK:
        return None
    sizes = np.broadcast_to(size, len(starts))
    return _Index(np.arange(0, len(data), size), sizes, starts, starts + count / first.samprate, False)


def _walk(data: bytes) -> _Index:
    """Go from record to record, stepping over whatever is not one."""
    found: list[tuple[int, int, float, float]] = []
    offset, damaged = 0, False
    while offset < len(data):
        record = _parse(data, offset)
        if record is None:
            offset, damaged = _next_header(data, offset + 1), True
            continue
        found.append((offset, record.reclen, record.starttime / 1e9, record.endtime / 1e9))
        offset += record.reclen
    offsets, sizes, starts, ends = np.array(found, dtype=float).reshape(-1, 4).T
    return _Index(offsets.astype(np.int64), sizes.astype(np.int64), starts, ends, damaged)


def _next_header(data: bytes, offset: int) -> int:
    match = _HEADER.search(data, offset)
    return match.start() if match else len(data)


def _parse(data: bytes, offset: int) -> pymseed.MS3Record | None:
    _keep_libmseed_quiet()
    try:
        return pymseed.MS3Record.parse(memoryview(data)[offset:])
    except _FAILURES:
        return None
