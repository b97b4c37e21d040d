"""GSE2: a CAL2 line for each channel, then a block for each stage."""

import math
import re
from collections.abc import Iterator

from ...model.times import midnight_of
from ..columns import Field, FieldError, at_line
from .response import NM_PER_METRE, Epoch, PolesZeros, Response, Stage, Table, check_counts, number, numbers

_STATION, _CHANNEL = Field("station", 6, 10), Field("channel", 12, 14)
_CALIBRATION = re.compile(r".{26}\s*(\S+)\s+(\S+)")
_DATE = re.compile(r"(\d{4})/ ?(\d\d?)/ ?(\d\d?)(?: +(\d\d?): ?(\d\d?))?", re.ASCII)
_GAINS = {
    "PAZ2": Field("scale factor", 11, 25),
    "GEN2": Field("gain", 11, 25),
    "DIG2": Field("sensitivity", 9, 23),
    "FIR2": Field("gain", 9, 18),
}
_POLES, _ZEROS = Field("number of poles", 41, 43), Field("number of zeros", 45, 47)
_ROWS = Field("number of rows", 25, 27)
_MOST_ROWS = 999


def is_gse2(lines: list[str]) -> bool:
    return any(line[:5].upper() == "CAL2 " for line in lines)


def read_gse2(lines: list[str]) -> Iterator[Epoch]:
    """A bad block costs only its channel."""
    written = [(at, line.upper()) for at, line in enumerate(lines, 1) if line.strip() and line.lstrip()[0] != "("]
    starts = [index for index, (_, line) in enumerate(written) if line.startswith("CAL2 ")]
    for start, stop in zip(starts, [*starts[1:], len(written)], strict=True):
        at, line = written[start]
        try:
            response: Response | str = _read_response(written[start:stop])
        except FieldError as error:
            if len(starts) == 1:
                raise
            response = f"in line {error.line} {error}"
        with at_line(at):
            yield Epoch(_STATION.text(line), _CHANNEL.text(line), response, *_read_span(line))


def _read_response(block: list[tuple[int, str]]) -> Response:
    gain, stages, reaches_counts = NM_PER_METRE, [], False
    for index, (at, line) in enumerate(block):
        with at_line(at):
            if field := _GAINS.get(line[:4]):
                gain *= number(field.raw(line), field.name)
            if line.startswith(("PAZ2", "FAP2")):
                stages.append(_read_stage(line, block[index + 1 : index + 1 + _MOST_ROWS]))
        reaches_counts |= line.startswith("DIG2")
    at, line = block[0]
    with at_line(at):
        if not stages:
            raise FieldError("no PAZ2 or FAP2 block follows this CAL2 line")
        return _calibrated(Response(gain, tuple(stages)), line, reaches_counts)


def _read_stage(line: str, following: list[tuple[int, str]]) -> Stage:
    if line.startswith("FAP2"):
        rows = _read_rows(following, int(_ROWS.within(line, 0, _MOST_ROWS) or 0), 3, "row of the table")
        return Table(tuple((frequency, amplitude, phase) for frequency, amplitude, phase in rows))
    poles, zeros = (int(field.number(line) or 0) for field in (_POLES, _ZEROS))
    check_counts(poles, zeros)
    roots = tuple(complex(*row) for row in _read_rows(following, poles + zeros, 2, "pole or zero"))
    return PolesZeros(roots[:poles], roots[poles:])


def _read_rows(lines: list[tuple[int, str]], count: int, width: int, name: str) -> list[list[float]]:
    if len(lines) < count:
        raise FieldError(f"this line announces {count} rows, but only {len(lines)} follow")
    rows = []
    for at, line in lines[:count]:
        with at_line(at):
            rows.append(numbers(line, width, name))
    return rows


def _calibrated(response: Response, line: str, reaches_counts: bool) -> Response:
    """The stages' gains have more digits than the CAL2 line's nm per count, but some files normalise them to 1."""
    match = _CALIBRATION.match(line)
    nm_per_count, period = (number(text, "calibration") for text in (match.groups() if match else ("", "")))
    if not nm_per_count or period <= 0:
        raise FieldError("the calibration and its period must not be 0")
    if reaches_counts and not math.isclose(response.size_at(1 / period), NM_PER_METRE, rel_tol=0.025):
        return response
    return response.scaled_to(NM_PER_METRE / nm_per_count, 1 / period)


def _read_span(line: str) -> tuple[float, float]:
    """When the channel was switched on and off, as far as the line says."""
    dates = ([int(part or 0) for part in found] for found in _DATE.findall(line)[:2])
    try:
        times = [midnight_of(year, month, day) + 3600 * hour + 60 * minute for year, month, day, hour, minute in dates]
    except ValueError:
        raise FieldError("this line has a date that does not exist") from None
    return times[0] if times else -math.inf, times[1] if len(times) > 1 else math.inf
