"""SEISAN's own waveform format: Fortran records of a main header, then a header and the samples of each channel.

ObsPy's reader passes over the gain factor, the uncertain-time flag and the response, and fails on some record marks.
"""

import math
from typing import Literal

import numpy as np

from ..formats.columns import Field, FieldError
from ..formats.responses.seisan import CLOCK, DATE, STATION, channel_of, read_calibration
from ..model import Codes
from ..model.times import midnight_of
from .assemble import Piece
from .faults import UNCERTAIN_TIME

_ByteOrder = Literal["little", "big"]
_LINE, _CHANNEL_HEADER, _FEWEST_MAIN_LINES = 80, 1040, 12
_OLD_PC, _OLD_PC_BLOCK = b"KP", 128
_CHANNELS = Field("number of channels", 31, 33)
_TIME_FLAG, _SECONDS = Field("time flag", 29, 29), Field("seconds", 30, 35, implied=3)
_RATE, _COUNT = Field("sampling rate", 37, 43, implied=3), Field("number of samples", 44, 50)
_GAIN_FLAG, _GAIN = Field("gain flag", 76, 76), Field("gain factor", 148, 159, implied=7)
_WIDTH = Field("bytes per sample", 77, 77)


def is_seisan(data: bytes) -> bool:
    return _marks(data) is not None


def read_all(data: bytes) -> tuple[list[Piece], bool]:
    """The channels that can be read, and whether any could not. Raises FieldError if none can."""
    records = _Records(data, *(_marks(data) or (4, "little")))
    count = _CHANNELS.whole(records.text(_LINE), 0, 999) or 0
    for _ in range(1, max(_FEWEST_MAIN_LINES, 2 + (count + 2) // 3)):
        records.text(_LINE)
    pieces, causes = [], []
    for _ in range(count):
        try:
            header = records.text(_CHANNEL_HEADER)
            pieces.append(_as_piece(header, _read_samples(header, records)))
        except FieldError as error:
            causes.append(error)
    if causes and not pieces:
        raise causes[0]
    return pieces, bool(causes)


def _marks(data: bytes) -> tuple[int, _ByteOrder] | None:
    """The width and byte order of the length around each record, which depend on the compiler and the machine."""
    if data.startswith(_OLD_PC) and data[2 + _LINE : 3 + _LINE] == b"P":
        return 1, "little"
    for width in (8, 4):
        for order in ("little", "big"):
            if data.startswith(_LINE.to_bytes(width, order)):
                return width, order
    return None


class _Records:
    """Reads up to the first record whose two marks differ, after which nothing can be trusted."""

    def __init__(self, data: bytes, width: int, order: _ByteOrder) -> None:
        self.data, self.width = data, width
        self.order: _ByteOrder = order
        self.offset = 1 if width == 1 else 0

    def read(self, size: int) -> bytes:
        """Microsoft Fortran cut a record into blocks, so there only its expected size tells where it ends."""
        return b"".join(self._block() for _ in range(math.ceil(size / _OLD_PC_BLOCK) if self.width == 1 else 1))

    def text(self, size: int) -> str:
        record = self.read(size)
        if len(record) != size:
            raise FieldError(f"a header has {len(record)} bytes instead of {size}")
        return record.replace(b"\0", b" ").decode("latin-1")

    def _block(self) -> bytes:
        first = self.offset + self.width
        mark = self.data[self.offset : first]
        end = first + int.from_bytes(mark, self.order)
        if not mark or self.data[end : end + self.width] != mark:
            raise FieldError("it ends before its channels do")
        self.offset = end + self.width
        return self.data[first:end]


def _read_samples(header: str, records: _Records) -> np.ndarray:
    """Integers of 2 or 4 bytes. The record's length is a surer guide to which than the header."""
    count, width = _COUNT.whole(header, 0, 9_999_999) or 0, 4 if _WIDTH.text(header) == "4" else 2
    body = records.read(count * width)
    width = next((size for size in (width, 2, 4) if len(body) == count * size), width)
    if len(body) < count * width:
        raise FieldError(f"{STATION.text(header)} has fewer samples than its header says")
    stored = np.dtype(f"{'<' if records.order == 'little' else '>'}i{width}")
    return np.frombuffer(body, stored, count).astype(np.int32)


def _as_piece(header: str, samples: np.ndarray) -> Piece:
    if _GAIN_FLAG.text(header) == "G":
        if not (gain := _GAIN.number(header)):
            raise _GAIN.error(header, "is missing or 0")
        samples = samples * gain
    return Piece(
        _read_codes(header),
        _read_start(header),
        _RATE.number(header) or 0.0,
        samples,
        note=UNCERTAIN_TIME if _TIME_FLAG.text(header) == "E" else "",
        calibration=read_calibration(header),
    )


def _read_codes(header: str) -> Codes:
    """Network and location fill the columns that older headers left blank. Earthworm puts the channel in 6-8."""
    network, location = header[16] + header[19], "" if header[8] == " " else header[7] + header[12]
    return Codes(network.strip(), STATION.text(header), location.strip(), channel_of(header[5:9]).strip())


def _read_start(header: str) -> float:
    year, month, day, hour, minute = (field.whole(header, 0, 999) or 0 for field in (*DATE, *CLOCK))
    try:
        midnight = midnight_of(year + (2000 if year < 50 else 1900), month, day)
    except ValueError:
        raise FieldError(f"{STATION.text(header)} starts on a date that does not exist") from None
    return midnight + 3600 * hour + 60 * minute + (_SECONDS.number(header) or 0.0)
