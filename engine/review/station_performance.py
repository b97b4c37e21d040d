"""What each station gave to the events of a bulletin, as their Nordic files have it."""

import math
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import median

from ..formats.bulletin import Bulletin
from ..formats.station0 import StationFile
from ..model import WAVES, Amplitude, Origin, Pick, Station, Wave
from ..model.geodesy import KM_PER_DEGREE

_FEWEST_FOR_SPREAD = 3
_SIGHTINGS = 25
"""How many readings' distances and azimuths place a station that no station file lists."""


@dataclass(frozen=True)
class StationPerformance:
    name: str
    """Its code, or NET.CODE where networks share that."""
    station: Station | None
    """As the station file has it."""
    place: tuple[float, float] | None
    """Its latitude and longitude: the station file's, or else roughly where its readings put it."""
    events: int
    """In how many it has a reading."""
    used: dict[Wave, int]
    """Its first arrivals that count in an origin."""
    unused: int
    residual: dict[Wave, float | None]
    """The median, unused picks included: a bad clock gets its picks rejected."""
    spread: dict[Wave, float | None]
    """The median deviation from that."""
    amplitudes: int


@dataclass
class _Readings:
    station: Station | None = None
    counts: Counter[str] = field(default_factory=Counter)
    residuals: dict[Wave, "array[float]"] = field(default_factory=lambda: {wave: array("d") for wave in WAVES})
    sightings: list[tuple[float, float]] = field(default_factory=list)


class StationTally:
    """Takes the events one by one, so that none need be kept."""

    def __init__(self, stations: StationFile | None) -> None:
        self._file = stations
        self._readings: defaultdict[str, defaultdict[str, _Readings]] = defaultdict(lambda: defaultdict(_Readings))
        """By code and network."""

    def add(self, bulletin: Bulletin) -> None:
        event = bulletin.event
        readings = [(it, event.codes_of(it)) for it in (*event.picks, *event.amplitudes)]
        networks = {codes.station: codes.network for _, codes in readings if codes.network}
        seen = set()
        for reading, codes in readings:
            code, network = codes.station, codes.network or networks.get(codes.station, "")
            own = self._readings[code][network]
            if (code, network) not in seen:
                seen.add((code, network))
                own.counts["events"] += 1
                own.station = own.station or (self._file and self._file.at(event).site_of(reading))
                self._place(own, reading, event.origin if bulletin.is_fitted else None)
            if isinstance(reading, Amplitude):
                own.counts["amplitudes"] += 1
            elif wave := reading.wave:
                own.counts[wave if bulletin.weight_of(reading) else "unused"] += 1
                if reading.arrival.residual is not None:
                    own.residuals[wave].append(reading.arrival.residual)

    def rows(self) -> list[StationPerformance]:
        """In the order of their codes."""
        rows = []
        for code, networks in sorted(self._readings.items()):
            if len(networks.keys() - {""}) <= 1:  # Classic Nordic names no network.
                rows.append(_performance(code, list(networks.values())))
            else:
                rows += [_performance(f"{name}.{code}".lstrip("."), [networks[name]]) for name in sorted(networks)]
        return rows

    def _place(self, own: _Readings, reading: Pick | Amplitude, origin: Origin | None) -> None:
        distance, azimuth = reading.arrival.distance, reading.arrival.azimuth
        if origin and distance is not None and azimuth is not None and len(own.sightings) < _SIGHTINGS:
            own.sightings.append(_destination(origin, distance, azimuth))


def _performance(name: str, parts: list[_Readings]) -> StationPerformance:
    counts = sum((part.counts for part in parts), Counter[str]())
    middles: dict[Wave, float | None] = dict.fromkeys(WAVES)
    spreads = middles.copy()
    for wave in WAVES:
        if residuals := [residual for part in parts for residual in part.residuals[wave]]:
            middles[wave] = middle = median(residuals)
            spreads[wave] = (
                median(abs(it - middle) for it in residuals) if len(residuals) >= _FEWEST_FOR_SPREAD else None
            )
    station = next((part.station for part in parts if part.station), None)
    place = (station.latitude, station.longitude) if station else _middle([it for p in parts for it in p.sightings])
    used: dict[Wave, int] = {wave: counts[wave] for wave in WAVES}
    return StationPerformance(
        name, station, place, counts["events"], used, counts["unused"], middles, spreads, counts["amplitudes"]
    )


def _destination(origin: Origin, distance: float, azimuth: float) -> tuple[float, float]:
    """On a sphere, which is as good as an azimuth in whole degrees."""
    here, arc, turn = map(math.radians, (origin.latitude, distance / KM_PER_DEGREE, azimuth))
    rise = math.sin(here) * math.cos(arc) + math.cos(here) * math.sin(arc) * math.cos(turn)
    apart = math.atan2(math.sin(turn) * math.sin(arc) * math.cos(here), math.cos(arc) - math.sin(here) * rise)
    return math.degrees(math.asin(min(max(rise, -1), 1))), origin.longitude + math.degrees(apart)


def _middle(places: list[tuple[float, float]]) -> tuple[float, float] | None:
    if not places:
        return None
    first = places[0][1]  # Longitudes count from it, as they may lie on both sides of the date line.
    east = median((longitude - first + 180) % 360 - 180 for _, longitude in places)
    return median(latitude for latitude, _ in places), (first + east + 180) % 360 - 180
