"""SEISAN's own response file: instrument constants, a table, or poles and zeros, as column 78 says."""

import cmath
import math
import re
from collections.abc import Iterator
from itertools import dropwhile

from ...model.times import midnight_of
from ..columns import Field, FieldError, at_line
from .response import Calibration, Epoch, PolesZeros, Response, Stage, Table, check_counts

_FIRST_LINE = re.compile(r".{9}[ \d]{2}\d [ \d]{3} [ \d]\d [ \d]\d [ \d]{2} [ \d]{2}", re.ASCII)
# A response file starts as a channel's header in a waveform file does.
STATION = Field("station", 1, 5)
DATE = (Field("year", 10, 12), Field("month", 18, 19), Field("day", 21, 22))
CLOCK = (Field("hour", 24, 25), Field("minute", 27, 28))
_COMPONENT, _FORM, _FORCED = Field("component", 6, 9), Field("form", 78, 78), Field("forced", 79, 79)
_COUNTS = (Field("number of poles", 2, 6), Field("number of zeros", 7, 11))
_TEN = [Field("value", first, first + 7, implied=3) for first in range(1, 80, 8)]
_SEVEN = [Field("value", first, first + 10, implied=4) for first in range(1, 77, 11)]
_WIDTH = 80
_GRAVITY = 9.81
_MOST_FILTER_POLES = 20


def is_seisan(lines: list[str]) -> bool:
    return bool(_FIRST_LINE.match(next(filter(str.strip, lines), "")))


def read_seisan(lines: list[str]) -> Iterator[Epoch]:
    """Lines are counted from the first that is written on, and as if the file were single-spaced."""
    lines = list(dropwhile(lambda line: not line.strip(), lines))
    if not "".join(lines[1::2]).strip() and "".join(lines[4::2]).strip():
        lines = lines[::2]
    first = lines[0].upper()
    try:
        year, month, day, hour, minute = (int(field.number(first) or 0) for field in (*DATE, *CLOCK))
        start = midnight_of(1900 + year, month, day) + 3600 * hour + 60 * minute
    except ValueError:
        raise FieldError("the start date does not exist", 1) from None
    yield Epoch(STATION.text(first), channel_of(_COMPONENT.raw(first)), _read_response(lines), start)


def read_calibration(header: str) -> Calibration | None:
    """The same 13 lines, as the header of a channel in a waveform file. F in column 79 puts them before CAL's."""
    lines = [header[at : at + _WIDTH] for at in range(0, len(header), _WIDTH)]
    if not lines[2][:48].strip(" 0.E+"):
        return None
    try:
        response: Response | str = _read_response(lines)
        response.size_at(1.0)
    except FieldError as error:
        response = f"the response in the waveform file's header is unusable: {error}"
    return Calibration(response, is_binding=_FORCED.text(header) == "F")


def channel_of(component: str) -> str:
    """Of SEISAN's four letters the third is no part of the channel, but where Earthworm has left the fourth blank."""
    return component[:2] + (component[3:].strip(" _") or component[2:3])


def _read_response(lines: list[str]) -> Response:
    first = lines[0].upper()
    if _FORM.text(first) == "P":
        return _from_poles_and_zeros(lines)
    if _FORM.text(first) == "T":
        return _from_table(lines)
    return _from_constants(lines, is_accelerometer=_COMPONENT.raw(first).startswith("A"))


def _values(lines: list[str], number: int, fields: list[Field]) -> list[float]:
    if number > len(lines) or not lines[number - 1].strip():
        raise FieldError("the response needs this line, which is blank or missing", number)
    with at_line(number):
        return [field.number(lines[number - 1]) or 0.0 for field in fields]


def _from_poles_and_zeros(lines: list[str]) -> Response:
    poles, zeros, constant, *parts = _values(lines, 3, [*_COUNTS, *_SEVEN[1:]])
    with at_line(3):
        check_counts(poles, zeros)
    count, number = int(poles) + int(zeros), 4
    while len(parts) < 2 * count:
        parts += _values(lines, number, _SEVEN)
        number += 1
    roots = tuple(complex(parts[2 * at], parts[2 * at + 1]) for at in range(count))
    return Response(constant, (PolesZeros(roots[: int(poles)], roots[int(poles) :]),))


def _from_table(lines: list[str]) -> Response:
    """Three groups of a line each of frequencies, amplitudes relative to that at 1 Hz, and phases."""
    gain_at_1_hz = _values(lines, 3, _TEN)[5]
    groups = ([_values(lines, first + offset, _TEN) for offset in range(3)] for first in (5, 8, 11))
    rows = (row for frequencies, sizes, phases in groups for row in zip(frequencies, sizes, phases, strict=True))
    return Response(gain_at_1_hz, (Table(tuple(row for row in rows if row[0])),))


def _from_constants(lines: list[str], is_accelerometer: bool) -> Response:
    period, damping, generator, decibels, recorder, _, *filters = _values(lines, 3, _TEN)
    filters += _values(lines, 4, _TEN) if "".join(lines[3:4]).strip() else []
    if not generator or abs(decibels) > 400 or (period <= 0 and not is_accelerometer):
        raise FieldError("the period, generator constant and amplifier gain describe no sensor", 3)
    gain = generator * 10 ** (decibels / 20) * recorder
    if is_accelerometer:
        gain, sensor = gain / _GRAVITY, PolesZeros(zeros=(0j, 0j))
    else:
        natural, root = 2 * math.pi / period, cmath.sqrt(damping * damping - 1)
        sensor = PolesZeros((natural * (root - damping), natural * (-root - damping)), (0j, 0j, 0j))
    stages: list[Stage] = [sensor]
    for corner, order in zip(filters[::2], filters[1::2], strict=True):
        if abs(order) > _MOST_FILTER_POLES:
            raise FieldError(f"a filter has more than {_MOST_FILTER_POLES} poles", 3)
        stages += [_butterworth(corner, round(order))] if corner and round(order) else []
    return Response(gain, tuple(stages))


def _butterworth(corner: float, order: int) -> Response:
    """A low-pass, or for a negative order a high-pass."""
    radius, count = 2 * math.pi * corner, abs(order)
    poles = tuple(cmath.rect(radius, math.pi * (0.5 + (at + 0.5) / count)) for at in range(count))
    if order < 0:
        return Response(1.0, (PolesZeros(poles, (0j,) * count),))
    return Response(math.prod([radius] * count), (PolesZeros(poles),))
