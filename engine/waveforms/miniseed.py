"""miniSEED through libmseed, and an index of a day file's records so that only a window's are decoded."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pymseed

from ..model import Codes
from ..signal import Samples
from .assemble import Piece
from .faults import UNCERTAIN_TIME

_HEADER_BYTES = 64
_QUALITY_CODES = b"DRQM"
_HEADER = re.compile(rb"[0-9 ]{6}[DRQM][ \0]|MS\x03")
_SHORTEST_RECORD, _LONGEST_RECORD = 128, 1 << 16
_PADDING = re.compile(rb"(?:[0-9 ]{6} {122})+")
_NO_BLOCKETTE_1000, _TIME_IS_QUESTIONABLE = -1, 0x02
# libmseed joins the codes with underscores, so one inside a code has to pass through it as something else.
_UNDERSCORE = "~"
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

    def between(self, start: float, end: float) -> np.ndarray:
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
    with suppress(*_FAILURES):
        pieces, first = _decode_together(data), _parse(data, 0)
        return pieces, (first is None or len(data) % first.reclen != 0) and _walk(data).damaged
    index = _walk(data)
    pieces, lost = _decode([data[at : at + size] for at, size in zip(index.offsets, index.sizes, strict=True)])
    return pieces, lost or index.damaged


def spans_of(data: bytes) -> list[tuple[Codes, float, float]] | None:
    """Each channel's runs of samples, from the headers alone. None where the file needs the care of `read_all`."""
    first = _parse(data, 0)
    if first is None or first.encoding == _NO_BLOCKETTE_1000 or (len(data) % first.reclen and _walk(data).damaged):
        return None
    with suppress(*_FAILURES), pymseed.MS3TraceList(buffer=data) as traces:
        parts = ((_codes(trace.sourceid), part) for trace in traces for part in trace)
        return [(codes, it.starttime / 1e9, it.endtime / 1e9) for codes, it in parts if it.samprate > 0]
    return None


def _decode(records: list[bytes]) -> tuple[list[Piece], bool]:
    """Decode by halves around any record that is damaged."""
    try:
        return (_decode_together(b"".join(map(_mended, records))) if records else []), False
    except _FAILURES:
        if len(records) == 1:
            return [], True
        half = len(records) // 2
        return _decode(records[:half])[0] + _decode(records[half:])[0], True


def _decode_together(data: bytes) -> list[Piece]:
    first, uncertain = _parse(data, 0), _uncertain_sources(data)
    if first is not None and first.encoding == _NO_BLOCKETTE_1000:
        data = _with_next_header(data)
    _keep_libmseed_quiet()
    pieces = []
    with pymseed.MS3TraceList(buffer=data, unpack_data=True) as traces:
        for trace in traces:
            codes, note = _codes(trace.sourceid), UNCERTAIN_TIME if trace.sourceid in uncertain else ""
            pieces += [
                Piece(codes, part.starttime / 1e9, part.samprate, np.array(part.np_datasamples), note=note)
                for part in trace
                if part.samprate > 0 and part.sampletype in ("i", "f", "d")
            ]
    # libmseed only warns when a record's samples fail their own check.
    if any("integrity" in message for message in pymseed.get_error_messages()):
        raise ValueError("a record failed its integrity check")
    return pieces


@lru_cache(maxsize=4096)
def _codes(source: str) -> Codes:
    """libmseed leaves a channel with a blank in it, such as SEISAN's `S Z`, in its own spelling: S__Z."""
    network, station, location, channel = (code or "" for code in pymseed.sourceid2nslc(source))
    letters = channel.split("_")
    if all(len(letter) <= 1 for letter in letters):
        channel = "".join(letter or " " for letter in letters).strip()
    return Codes(*(code.replace(_UNDERSCORE, "_") for code in (network, station, location, channel)))


def _uncertain_sources(data: bytes) -> set[str]:
    """The channels with a record whose time is flagged as questionable. Only likely headers are parsed."""
    if data.startswith(b"MS"):
        offsets = [match.start() for match in re.finditer(rb"MS\x03[\x02\x03\x06\x07]", data)]
    else:
        blocks = np.frombuffer(data, np.uint8, len(data) - len(data) % _SHORTEST_RECORD).reshape(-1, _SHORTEST_RECORD)
        is_likely = (blocks[:, 38] >= 0x80) & (blocks[:, 7] <= ord(" ")) & (blocks[:, 6] >> 5 == ord("D") >> 5)
        offsets = (is_likely.nonzero()[0] * _SHORTEST_RECORD).tolist()
    records = (_parse(data, offset) for offset in offsets if _HEADER.match(data, offset))
    return {record.sourceid or "" for record in records if record is not None and record.flags & _TIME_IS_QUESTIONABLE}


def _mended(record: bytes) -> bytes:
    """A version 2 record without what libmseed refuses: an underscore in a code, or 10,000 ticks for a second."""
    if record.startswith(b"MS") or len(record) < _HEADER_BYTES:
        return record
    header = bytearray(record[:_HEADER_BYTES])
    header[8:20] = header[8:20].replace(b"_", _UNDERSCORE.encode())
    if int.from_bytes(header[28:30], "big" if _is_big_endian(header) else "little") == 10_000 and header[26] < 60:
        header[26], header[28:30] = header[26] + 1, bytes(2)
    return bytes(header) + record[_HEADER_BYTES:]


def _with_next_header(data: bytes) -> bytes:
    """A record without blockette 1000 does not state its length, so libmseed must see where the next one starts."""
    return data + data[:_HEADER_BYTES]


def _is_big_endian(header: bytes | bytearray) -> bool:
    return 1900 <= int.from_bytes(header[20:22], "big") <= 2100 and header[22] <= 1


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
    high, low = (0, 1) if _is_big_endian(data) else (1, 0)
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
        if padding := _PADDING.match(data, offset):
            offset = padding.end()
            continue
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
    with suppress(*_FAILURES):
        return pymseed.MS3Record.parse(memoryview(data)[offset:])
    with suppress(*_FAILURES):
        rest = data[offset : offset + _LONGEST_RECORD]
        record = pymseed.MS3Record.parse(_with_next_header(_mended(rest)))
        return record if record.reclen <= len(rest) else None
    return None
