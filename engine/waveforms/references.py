"""SEISAN's ARC lines, which name channels and a time span in an archive instead of a file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

from ..files.text import read_lines
from ..formats.columns import Field, FieldError
from ..model import Codes
from ..model.errors import InputError
from ..model.times import midnight_of

PREFIX = "ARC "
PICKED = "P"
"""In place of a station: all that have a reading."""

# Columns count from the A of ARC.
_CODES = (Field("network", 15, 16), Field("station", 5, 9), Field("location", 18, 19), Field("channel", 11, 13))
_DATE = (Field("year", 21, 24), Field("month", 26, 27), Field("day", 28, 29))
_CLOCK = (Field("hour", 31, 32), Field("minute", 33, 34), Field("seconds", 36, 37))
_DURATION = Field("duration", 38, 44)
# SEISAN.DEF: where the channel's codes start in the two kinds of line that put it in a virtual network.
_MEMBER_COLUMN = {"ARC_VIRTUAL_NETWORK": 51, "ARC_CHAN2": 41}
_VIRTUAL_NAME = re.compile(r"(?<!\S)_\w+")


@dataclass(frozen=True, slots=True)
class Reference:
    """Channels of the archive. A blank code stands for any."""

    codes: Codes
    span: tuple[float, float] | None = None

    def at(self, station: str) -> "Reference":
        return replace(self, codes=self.codes._replace(station=station.upper()))

    def covers_station(self, station: str) -> bool:
        return fnmatchcase(station.upper(), self.codes.station or "*")

    def covers(self, codes: Codes) -> bool:
        return all(fnmatchcase(code.upper(), wanted or "*") for code, wanted in zip(codes, self.codes, strict=True))


def is_reference(name: str) -> bool:
    return f"{name} ".upper().startswith(PREFIX)


def read_reference(text: str) -> Reference:
    """From the text of a type 6 line."""
    line = text.upper()
    codes = Codes(*(field.text(line).strip("*-") for field in _CODES))
    try:
        year, month, day, hour, minute, seconds = (field.whole(line, 0, 9999) or 0 for field in (*_DATE, *_CLOCK))
        duration = _DURATION.within(line, 0, 1e7)
        if not year or not duration:
            return Reference(codes)
        start = midnight_of(year, month, day) + 3600 * hour + 60 * minute + seconds
    except ValueError as error:
        cause = error if isinstance(error, FieldError) else "its date does not exist"
        raise InputError(f"cannot follow {text!r}: {cause}") from None
    return Reference(codes, (start, start + duration))


def read_virtual_networks(paths: Iterable[Path]) -> dict[str, list[Codes]]:
    """The channels of each virtual network, such as _BAS, in the first of these SEISAN.DEF files that exists."""
    path = next((path for path in paths if path.is_file()), None)
    networks: dict[str, list[Codes]] = {}
    for line in (line.upper() for line in (read_lines(path) if path else ())):
        if column := _MEMBER_COLUMN.get(line[:40].strip()):
            text = line[column - 1 :]
            codes = Codes(*(code.strip() for code in (text[8:10], text[:5], text[10:12], text[5:8])))
            for name in _VIRTUAL_NAME.findall(line):
                networks.setdefault(name, []).append(codes)
    return networks
