"""The terms by which the catalogue is filtered. An event must pass them all."""

import operator
import re
from collections.abc import Callable, Collection, Mapping

from ...engine.formats.nordic import Entry
from ...engine.model import Station
from ...engine.model.errors import PickdeckError
from ...engine.model.geodesy import distance
from ...engine.model.times import format_time
from ...engine.review.lookup import parse_period
from ...engine.review.record import REVIEWED, Summary

Test = Callable[[Entry, Summary], bool]
StationsIn = Callable[[Entry], Collection[str]]
HINT = "words, mag>=2 time>=2015-05 near=LAT,LON,KM station=CODE"

_TERM = re.compile(r"([a-z]+)([<>]=?|=)([^<>=]*)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_MEASURES = {"mag": "magnitude", "ml": "magnitude", "lat": "latitude", "lon": "longitude"} | {
    name: name for name in ("rms", "gap", "depth", "phases")
}
_SHORTEST_DEGREE_KM = 110.0


def standing(row: Summary) -> str:
    """Where an event stands, in the words of the progress line."""
    if row.status in (*REVIEWED, "new"):
        return row.status
    return "no waveforms" if not row.has_waveforms else "needs a look" if row.doubts else "clean"


SELECTIONS: dict[str, Callable[[Summary], bool]] = {
    "all": lambda row: True,
    "not reviewed": lambda row: row.status not in REVIEWED,
    "needs a look": lambda row: standing(row) == "needs a look",
    "clean": lambda row: standing(row) == "clean",
    "with waveforms": lambda row: row.has_waveforms,
    "accepted": lambda row: row.status == "accepted",
    "rejected": lambda row: row.status == "rejected",
}


def parse_filter(text: str, stations: Mapping[str, Station], stations_in: StationsIn) -> tuple[Test, ...]:
    """`stations_in` gives an event's stations in capitals. It reads the event, so its terms are tried last."""
    tests = []
    for term in sorted(_terms(text), key=lambda term: term.startswith("station=")):
        try:
            tests.append(_test_for(term, stations, stations_in))
        except PickdeckError as error:
            raise PickdeckError(f"cannot filter by {term!r}: {error}") from None
    return tuple(tests)


def _terms(text: str) -> list[str]:
    text = re.sub(r"\s*([<>=]+|\.\.)\s*", r"\1", text.lower())
    # A list may have blanks after its commas, and a date one before its clock time.
    text = re.sub(r"\b(near|station)=(\S*,\s+)+", lambda found: "".join(found[0].split()), text)
    return re.sub(r"((?:\btime[<>=]+|\.\.)[\d/-]+)\s+(?=\d\d?:\d\d)", r"\1t", text).split()


def _test_for(term: str, stations: Mapping[str, Station], stations_in: StationsIn) -> Test:
    if not re.search("[<>=]", term):
        return lambda _, row: term in f"{format_time(row.time)} {standing(row)} {row.doubts} {row.doubt_kinds}".lower()
    match found.groups() if (found := _TERM.fullmatch(term)) else None:
        case "time", sign, period:
            return _in_time(sign, period)
        case "near", "=", circle:
            return _in_circle(circle, stations)
        case "station", "=", codes if all(wanted := set(codes.upper().split(","))):
            return lambda entry, _: not wanted.isdisjoint(stations_in(entry))
        case name, sign, limit if name in _MEASURES and _NUMBER.fullmatch(limit):
            field, compare, bound = _MEASURES[name], _OPERATORS[sign], float(limit)
            return lambda _, row: (value := getattr(row, field)) is not None and compare(value, bound)
    raise PickdeckError(
        f"compare {', '.join(_MEASURES)} with a number, as in rms>0.5; "
        "or use time>=2015-05-10, near=LAT,LON,KM, near=CODE,KM or station=CODE"
    )


def _in_time(sign: str, text: str) -> Test:
    """A date stands for the whole of its day, so `time<=2015-05-10` includes that evening."""
    first, dots, last = text.partition("..")
    if dots and not (sign == "=" and first and last):
        raise PickdeckError("write a range as time=2015-05-10..2015-05-12")
    start, end = parse_period(first)[0], parse_period(last or first)[1]
    if end <= start:
        raise PickdeckError("the range ends before it starts")
    never = float("inf")
    spans = {"=": (start, end), ">=": (start, never), ">": (end, never), "<": (-never, start), "<=": (-never, end)}
    start, end = spans[sign]
    # The row of an unreadable event has the time 0.
    return lambda _, row: row.time != 0 and start <= row.time < end


def _in_circle(text: str, stations: Mapping[str, Station]) -> Test:
    *centre, radius = text.removesuffix("km").split(",")
    if len(centre) not in (1, 2) or not _NUMBER.fullmatch(radius) or float(radius) <= 0:
        raise PickdeckError("give a centre and a radius in km, as in near=27.7,85.3,50 or near=KKN,50")
    (latitude, longitude), km = _centre(centre, stations), float(radius)

    def is_inside(_: Entry, row: Summary) -> bool:
        if row.latitude is None or row.longitude is None or abs(row.latitude) > 90:
            return False
        is_in_band = abs(row.latitude - latitude) * _SHORTEST_DEGREE_KM <= km
        return is_in_band and distance(latitude, longitude, row.latitude, row.longitude) <= km

    return is_inside


def _centre(parts: list[str], stations: Mapping[str, Station]) -> tuple[float, float]:
    if len(parts) == 1:
        if site := stations.get(parts[0].upper()):
            return site.latitude, site.longitude
        if _NUMBER.fullmatch(parts[0]):
            raise PickdeckError("give the radius too, as in near=27.7,85.3,50")
        raise PickdeckError(f"no station file gives the place of {parts[0].upper()}")
    if not all(map(_NUMBER.fullmatch, parts)) or abs(float(parts[0])) > 90 or abs(float(parts[1])) > 360:
        raise PickdeckError("give the latitude and then the longitude in degrees, with south and west negative")
    return float(parts[0]), float(parts[1])
