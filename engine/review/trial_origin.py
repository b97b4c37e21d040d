"""An origin as an operator types it."""

import re
from dataclasses import dataclass

from ..formats.station0 import StationFile
from ..model.times import DAY
from .target import Refusal

_DEEPEST = 800.0
_CLOCK = re.compile(r"(?<![\d.])(\d\d?):(\d\d):(\d\d?(?:\.\d*)?)(?![\d.:])")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_UNREADABLE = "type a latitude and a longitude in degrees, such as 27.9N 85.3E, or a station's code"


@dataclass(frozen=True)
class TrialOrigin:
    latitude: float
    longitude: float
    depth: float | None = None
    time: float | None = None
    station: str = ""
    """Where it was put at one."""


def read_trial_origin(text: str, model: StationFile, near: float) -> TrialOrigin:
    """A place or a station's code, and then any depth and time of day. Its day is the one nearest to `near`."""
    text, time = _without_time(text.replace("−", "-"), near)
    first, _, rest = text.replace(",", " ").strip().partition(" ")
    # A code such as 12 or N28 may also start a pair of coordinates.
    if first in model.stations and not (rest.strip() and re.fullmatch(f"[NS]?{_NUMBER}[NS]?", first, re.IGNORECASE)):
        site = model.stations[first]
        return TrialOrigin(site.latitude, site.longitude, _depth(_values(rest)), time, site.code)
    if re.fullmatch(r"[A-Za-z][\w.]+", first) and not re.fullmatch(f"[NSEW]{_NUMBER}", first, re.IGNORECASE):
        raise Refusal(f"{first} has no coordinates: {model.stations.why_missing(first)}")
    values = _values(text)
    if len(values) < 2:
        raise Refusal(_UNREADABLE)
    is_swapped = values[0][1] in ("E", "W") or values[1][1] in ("N", "S")
    north, east = values[1::-1] if is_swapped else values[:2]
    latitude, longitude = _degrees(*north, "NS", "latitude", 90), _degrees(*east, "EW", "longitude", 360)
    return TrialOrigin(latitude, longitude - 360 * round(longitude / 360), _depth(values[2:]), time)


def _without_time(text: str, near: float) -> tuple[str, float | None]:
    match = _CLOCK.search(text)
    rest = _CLOCK.sub(" ", text, count=1)
    hours, minutes, seconds = map(float, match.groups()) if match else (0, 0, 0)
    if ":" in rest or hours > 23 or minutes > 59 or seconds >= 60:
        raise Refusal("write the time as hours, minutes and seconds, such as 00:08:14.5")
    of_day = 3600 * hours + 60 * minutes + seconds
    return rest, of_day + DAY * round((near - of_day) / DAY) if match else None


def _values(text: str) -> list[tuple[float, str]]:
    """Each number with its letter, which stands before all of them or after all."""
    text = text.upper().replace("°", " ").strip()
    commas = [len(re.findall(r"\d,(?=\d)", word)) for word in text.split()]
    if "." not in text and commas.count(1) >= 2:  # As in 27,9 85,3.
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    if text[:1] in tuple("NSEW"):
        text = re.sub(rf"([NSEW])\s*({_NUMBER})", r"\2\1 ", text)
    value = re.compile(rf"({_NUMBER})(?![\d.+-])\s*(KM|[NSEW])?")
    if value.sub("", text).strip(" ,;/"):
        raise Refusal(_UNREADABLE)
    return [(float(number), letter) for number, letter in value.findall(text)]


def _degrees(value: float, letter: str, letters: str, name: str, limit: float) -> float:
    if letter not in letters or (letter and value < 0):
        raise Refusal(f"a {name} takes a sign, or else {' or '.join(letters)}")
    if abs(value) > limit:
        raise Refusal(f"{value:g} is no {name}; the latitude comes first")
    return -value if letter == letters[1] else value


def _depth(values: list[tuple[float, str]]) -> float | None:
    if len(values) > 1 or (values and values[0][1] not in ("", "KM")):
        raise Refusal("only a depth in km and a time such as 00:08:14.5 may follow the place")
    if values and not 0 <= values[0][0] <= _DEEPEST:
        raise Refusal(f"the depth must lie between 0 and {_DEEPEST:g} km")
    return values[0][0] if values else None
