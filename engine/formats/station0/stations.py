"""The station lines: coordinates, delays and magnitude corrections."""

import copy
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...model import Event, Site, SiteCodes, Station
from ...model.errors import InputError
from ..columns import Field, FieldError

_LEFT_OUT = 99
_LONGEST_DELAY = 10_000
_LOWEST = -999
"""In m. A lower station has its minus sign in column 1."""

_CODE = Field("station code", 2, 6)
_LATITUDE = (Field("latitude", 7, 8), Field("latitude's minutes", 9, 13, implied=3), Field("hemisphere", 14, 14))
_LONGITUDE = (Field("longitude", 15, 17), Field("longitude's minutes", 18, 22, implied=3), Field("hemisphere", 23, 23))
_ELEVATION = Field("elevation", 24, 27)
_P_DELAY = Field("P delay", 28, 33, 2, implied=2)
_S_DELAY = Field("S delay", 34, 38, 2, implied=2)
_ML_CORRECTION = Field("ML correction", 39, 43, implied=2)
# Only hyp uses the rest: three more magnitudes' corrections, and nine coefficients for distant events.
_CORRECTIONS = (
    _P_DELAY,
    *(Field("correction", first, first + 4) for first in range(34, 59, 5)),
    *(Field("correction", first, first + 5) for first in range(59, 113, 6)),
)
_NETWORK, _LOCATION = Field("network", 113, 114), Field("location", 115, 116)


class Line(NamedTuple):
    number: int
    text: str


class Stations(Mapping[str, Station]):
    """A file can list 28,000 stations, of which a run needs a few. Each line is parsed when it is asked for.

    As a mapping it gives the first line of each code; `find` tells apart the sites that share one.
    """

    gives_short_names = False
    """Whether a site needs only to be listed under its own codes, even where Nordic cannot hold them."""

    def __init__(self, path: Path, lines: list[Line]) -> None:
        self._path = path
        self._lines: dict[str, list[Line]] = {}
        for line in lines:
            self._lines.setdefault(_CODE.text(line.text).upper(), []).append(line)
        self._parsed: dict[Line, Station | InputError] = {}
        self._named: dict[str, Site] = {}

    def __getitem__(self, code: str) -> Station:
        if station := self.find(code):
            return station
        raise KeyError(code)

    def __iter__(self) -> Iterator[str]:
        return (code for code in self._codes() if code in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def find(self, code: str, network: str = "", location: str = "") -> Station | None:
        """The site that hyp would take: the one with this network and location, or else the first with this code."""
        line = self._choose(code, network, location)
        station = line and self._parse(line)
        return station if isinstance(station, Station) else None

    def at(self, event: Event, recorded: Collection[SiteCodes] = ()) -> "Stations":
        """Those of an event that has these waveforms. A STATION0.HYP has the same for all."""
        return self

    def named(self, sites: Iterable[Site]) -> "Stations":
        """The same stations, which also answer to the names that one event gives them."""
        view = copy.copy(self)
        view._named = {site.name: site for site in sites}
        return view

    def sites(self, code: str) -> list[Station]:
        """Every usable line with this code, in any letter case."""
        parsed = map(self._parse, self._lines_of(code.upper()))
        return [station for station in parsed if isinstance(station, Station)]

    def why_missing(self, code: str, network: str = "", location: str = "") -> str:
        """Why a station has no coordinates."""
        line = self._choose(code, network, location)
        return str(self._parse(line)) if line else f"not in {self._path.name}"

    def misreading(self, code: str, network: str = "", location: str = "") -> str:
        """Where a station's line does not mean to hyp what it seems to say."""
        line = self._choose(code, network, location)
        cause = line and self.find(code, network, location) and _misreading(line.text)
        return f"{self._path.name}, line {line.number}: {cause}" if line and cause else ""

    def first_error(self) -> InputError | None:
        parsed = (self._parse(lines[0]) for lines in self._lines.values())
        return next((found for found in parsed if isinstance(found, InputError)), None)

    @cached_property
    def highest(self) -> Station:
        """With TEST(40)=1, depths count from this one, whether it recorded the event or not."""

        def elevation(line: Line) -> float:
            return (_ELEVATION.number_or_none(line.text) or 0) * (-1 if line.text.startswith("-") else 1)

        lines = sorted((line for lines in self._lines.values() for line in lines), key=elevation, reverse=True)
        return next(station for station in map(self._parse, lines) if isinstance(station, Station))

    def line_for_hyp(self, code: str, network: str, location: str) -> str | None:
        """The site's line under exactly these codes, and without the remarks at which hyp would stop."""
        found = self._choose(code, network, location)
        if not found or not self.find(code, network, location):
            return None
        line = found.text[: _NETWORK.first - 1].upper()
        for field in (_LATITUDE[0], _LONGITUDE[0], _ELEVATION):
            if "." in field.raw(line):  # To hyp these are whole numbers.
                line = field.put(line, field.number(line))
        for field in _CORRECTIONS:
            if field.number_or_none(line) is None:
                line = field.put(line, None)
        line = _CODE.put(line, code if len(code) == _CODE.width else " " + code)
        return _LOCATION.put(_NETWORK.put(line, network), location).rstrip()

    def delayed(self, code: str, p: float, s: float) -> Line | None:
        """The station's line, with these seconds added to its delays."""
        found, station = self._choose(code, "", ""), self.find(code)
        if not found or not station:
            return None
        text = _S_DELAY.put(_P_DELAY.put(found.text, station.p_delay + p), station.s_delay + s)
        return Line(found.number, text)

    def _codes(self) -> Iterator[str]:
        return iter(self._lines)

    def _lines_of(self, code: str) -> list[Line]:
        return self._lines.get(code, [])

    def _choose(self, code: str, network: str, location: str) -> Line | None:
        """Codes that differ only in letter case are different stations to hyp, so the exact spelling comes first."""
        if site := self._named.get(code):
            code = site.nordic_name
            network, location = (network, location) if network or location else (site.network, site.location)
        lines = self._lines_of(code.upper())
        if len(lines) > 1:
            lines = [it for it in lines if _CODE.text(it.text) == code] or lines
            lines = [it for it in lines if _place_codes(it.text) == (network, location)] or lines
        return lines[0] if lines else None

    def _parse(self, line: Line) -> Station | InputError:
        if line not in self._parsed:
            try:
                self._parsed[line] = read_station(line.text)
            except FieldError as error:
                self._parsed[line] = InputError(str(error), self._path, line.number)
        return self._parsed[line]


def write_station(site: Station) -> str:
    """To a thousandth of a minute and a metre, which is all that the columns hold."""
    metres = round(site.elevation * 1000)
    is_deep = metres < _LOWEST
    line = _CODE.put("-" * is_deep, site.code if len(site.code) == _CODE.width else " " + site.code)
    for angle, fields, hemispheres in ((site.latitude, _LATITUDE, "NS"), (site.longitude, _LONGITUDE, "EW")):
        degrees, thousandths = divmod(round(abs(angle) * 60_000), 60_000)
        for field, value in zip(fields, (degrees, f"{thousandths:05d}", hemispheres[angle < 0]), strict=True):
            line = field.put(line, value)
    line = _ELEVATION.put(line, -metres if is_deep else metres)
    return _LOCATION.put(_NETWORK.put(line, site.network), site.location).rstrip()


def _misreading(line: str) -> str:
    if any(re.fullmatch(r"\.\d{4}", minutes.raw(line)) for _, minutes, _ in (_LATITUDE, _LONGITUDE)):
        return "the coordinates look like decimal degrees, but are read as degrees and minutes"
    if re.match(r"\d\d(?:\.\d*)?(?!\S)", line[_ELEVATION.last - 1 :]):
        return f"the elevation runs past column {_ELEVATION.last}, so it is read as {_ELEVATION.text(line)} m"
    return ""


def _place_codes(line: str) -> tuple[str, str]:
    return _NETWORK.text(line).upper(), _LOCATION.text(line)


def read_station(line: str) -> Station:
    elevation = (_ELEVATION.within(line, _LOWEST, 9999) or 0) / 1000
    correction = _ML_CORRECTION.number_or_none(line) or 0.0
    return Station(
        _CODE.text(line),
        _read_angle(line, _LATITUDE, "NS", 90),
        _read_angle(line, _LONGITUDE, "EW", 360),
        -elevation if line.startswith("-") else elevation,
        _read_delay(line, _P_DELAY),
        _read_delay(line, _S_DELAY),
        None if correction >= _LEFT_OUT or _ML_CORRECTION.text(line) == str(_LEFT_OUT) else correction,
        *_place_codes(line),
    )


def _read_delay(line: str, field: Field) -> float:
    """Text may trail the coordinates where the corrections would stand."""
    return (field.number_or_none(line) and field.within(line, -_LONGEST_DELAY, _LONGEST_DELAY)) or 0.0


def _read_angle(line: str, fields: tuple[Field, Field, Field], hemispheres: str, limit: float) -> float:
    degrees, minutes, hemisphere = fields
    whole, part = degrees.within(line, 0, limit), minutes.within(line, 0, 100)
    letter = hemisphere.text(line).upper()
    if whole is None and part is None:
        raise degrees.error(line, "is missing")
    if letter not in hemispheres:
        raise hemisphere.error(line, f"must be {hemispheres[0]} or {hemispheres[1]}")
    angle = (whole or 0) + (part or 0) / 60
    if angle > limit:
        raise degrees.error(line, f"and its minutes come to more than {limit:g}°")
    return -angle if letter == hemispheres[1] else angle
