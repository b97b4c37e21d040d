"""A table of stations or channels: FDSN's text, or a spreadsheet's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..columns import FieldError, at_line
from ..delimited import Column, Dates, NoHeaderError, Numbers, Row, Table, read_table
from .epochs import Epoch, is_seismic, sensor_elevation


def _column(name: str, headings: str, required: bool = False) -> Column:
    return Column(name, tuple(headings.split()), required)


_CODE = _column(
    "station", "stationcode stacode code station sta stn stat stationid kstnm stationname site name id", True
)
_LATITUDE = _column("latitude", "latitude lat stationlatitude stla latitud breite", True)
_LONGITUDE = _column("longitude", "longitude lon long lng stationlongitude stlo longitud", True)
_ELEVATION = _column("elevation", "elevation elev ele elv stationelevation stel altitude alt height z elevacion")
_DEPTH = _column("depth", "depth sensordepth localdepth burial stdp")
_NETWORK = _column("network", "networkcode netcode network net knetwk")
_LOCATION = _column("location", "locationcode loccode locid location loc khole")
_CHANNEL = _column("channel", "channelcode channel chan cha")
_START = _column("start", "starttime startdate start ondate begin from opened installed datestart")
_END = _column("end", "endtime enddate end offdate stop to until closed removed dateend")
_MAGNITUDE = _column("magnitude", "magnitude mag ml mw origintime")
_COLUMNS = (_CODE, _LATITUDE, _LONGITUDE, _ELEVATION, _DEPTH, _NETWORK, _LOCATION, _CHANNEL, _START, _END, _MAGNITUDE)

_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_HIGHEST_KM = 9
_STILL_OPEN = ("open", "present", "now", "current", "ongoing", "active", "-1")


@dataclass(frozen=True)
class StationList:
    epochs: list[Epoch]
    faults: dict[str, FieldError]
    """By station code."""
    notes: list[str]


def read_station_list(lines: list[str], is_fdsn: bool) -> StationList:
    """A bad row costs only its station. FDSN's text is known to be in metres."""
    table = read_table(lines, _COLUMNS)
    if _MAGNITUDE in table:
        raise NoHeaderError("is a list of events, not of stations", table.line)
    reader, found, faults = _RowReader(table, is_fdsn), [], {}
    for row in table.rows:
        try:
            with at_line(row.line):
                found.append(reader.read(row))
        except FieldError as error:
            faults.setdefault(_codes(row)[1], error)
    notes = [] if _ELEVATION in table else ["there is no column for the elevation, so the stations are at sea level"]
    return StationList(list(_buried(found, _CHANNEL in table)), faults, notes)


class _RowReader:
    def __init__(self, table: Table, is_fdsn: bool) -> None:
        self._table = table
        self._numbers = Numbers(table.cells(_LATITUDE, _LONGITUDE, _ELEVATION, _DEPTH))
        self._dates = Dates(table.cells(_START, _END))
        self._metres = {it: 1.0 if is_fdsn else self._unit_of(it) for it in (_ELEVATION, _DEPTH) if it in table}

    def read(self, row: Row) -> tuple[Epoch, float]:
        """With the depth of burial."""
        if row.fault:
            raise FieldError(row.fault)
        network, code, location = _codes(row)
        place = self._angle(row, _LATITUDE, "NS"), self._angle(row, _LONGITUDE, "EW"), self._length(row, _ELEVATION)
        if not code.isprintable() or len(code.split()) != 1:
            raise FieldError(f"the station, {code!r}, is not a code")
        start = self._dates.read(row[_START], _START.name) if row[_START] else -math.inf
        is_open = row[_END].lower() in ("", *_STILL_OPEN)
        end = math.inf if is_open else self._dates.read(row[_END], _END.name, is_end=True)
        if end < start:
            raise FieldError(f"the end, {row[_END]!r}, is before the start")
        epoch = Epoch(network, code, *place, start, end, location, row[_CHANNEL].upper())
        return epoch.checked(), self._length(row, _DEPTH) if row[_DEPTH] else 0.0

    def _angle(self, row: Row, column: Column, hemispheres: str) -> float:
        text = row[column]
        angle = self._numbers.angle(text, column.name, hemispheres)
        if self._table.units[column] != hemispheres[1] or text.upper().strip(hemispheres) != text.upper():
            return angle
        if angle < 0:
            raise FieldError(f"the {column.name}, {text!r}, has both a sign and its heading's hemisphere")
        return -angle

    def _length(self, row: Row, column: Column) -> float:
        return self._numbers.read(row[column], column.name) * self._metres[column] if column in self._table else 0.0

    def _unit_of(self, column: Column) -> float:
        """Metres, unless the heading says otherwise or the elevations would make as much sense in km."""
        if unit := _METRES.get(self._table.units[column]):
            return unit
        if column is _DEPTH:
            if self._table.units.get(_ELEVATION) in ("km", "ft"):
                raise FieldError("the elevation is not in metres, so give the depth's unit too", self._table.line)
            return 1.0
        values = list(self._numbers_in(column))
        if any(value % 1 for value in values) and max(map(abs, values)) < _HIGHEST_KM:
            cause = "the elevations may be in metres or in km; call the column elevation_m or elevation_km"
            raise FieldError(cause, self._table.line)
        return 1.0

    def _numbers_in(self, column: Column) -> Iterator[float]:
        for _, text in self._table.cells(column):
            try:
                yield self._numbers.read(text, column.name)
            except FieldError:
                continue  # Its row will say so.


def _codes(row: Row) -> tuple[str, str, str]:
    """The station's cell may hold NET.STA or NET.STA.LOC. A column called "location" may hold a place's name."""
    network, code, location = row[_NETWORK], row[_CODE], row[_LOCATION].strip("-")
    if "." in code:
        network, code, location, *_ = *code.split("."), location
    is_code = location.isalnum() and len(location) <= 2
    # A spreadsheet takes 00 for a number.
    location = location.zfill(2) if location.isdigit() else location
    return network.upper(), code, location if is_code else ""


def _buried(found: list[tuple[Epoch, float]], has_channels: bool) -> Iterator[Epoch]:
    """A station's elevation is the ground's. A channel's is its sensor's, unless a shallower one has the same."""
    shallowest: dict[tuple[str, str], tuple[float, float]] = {}
    for epoch, depth in sorted(found, key=lambda it: it[1]):
        shallowest.setdefault((epoch.network, epoch.code), (epoch.elevation, depth))
    for epoch, depth in found:
        top, least = shallowest[epoch.network, epoch.code]
        ground = epoch.elevation if not has_channels else top if depth > least else None
        epoch = replace(epoch, elevation=sensor_elevation(epoch.elevation, depth, ground))
        yield epoch if is_seismic(epoch.channel) else replace(epoch, location="", channel="")
