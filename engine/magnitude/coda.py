"""Station and event Mc from the lengths of codas, by the rules of SEISAN's hyp."""

import math
from dataclasses import replace
from statistics import fmean, median

from ..formats.nordic.layout import CODA_PHASE, NORDIC2
from ..formats.nordic.names import as_written
from ..formats.nordic.pairing import on_typed_lines
from ..formats.nordic.reader import coda_owners, parse_lines
from ..formats.station0 import Reset, StationFile
from ..model import UNUSED, Event, Magnitude, Pick
from ..model.geodesy import distance

KIND = "C"
_LEFT_OUT = 99
"""In a station's columns 34-38, which hyp reads both as the S delay and as a switch for Mc."""


def station_magnitude(pick: Pick, event: Event, model: StationFile | None) -> float | None:
    """The Mc of a pick's coda, whatever the weight of the pick."""
    origin, site = event.origin, model.site_of(pick) if model else None
    if not (model and origin and site) or (pick.coda or 0) < 1 or abs(origin.latitude) > 90:
        return None
    km = distance(origin.latitude, origin.longitude, site.latitude, site.longitude)
    if km > model.test(Reset.FLAT_EARTH_LIMIT) or site.s_delay == _LEFT_OUT:
        return None
    a, b, c = map(model.test, (Reset.MC_CONSTANT, Reset.MC_DURATION, Reset.MC_DISTANCE))
    length = math.log10(int(pick.coda or 0))
    return a + (b * length if b > 0 else -b * length**2) + c * max(math.hypot(km, origin.depth or 0.0), 1.0)


def station_magnitudes(event: Event, model: StationFile | None) -> list[float]:
    """Those that the event's Mc is made of."""
    found = (station_magnitude(pick, event, model) for pick in _codas_in_use(event))
    return [value for value in found if value is not None]


def with_coda_magnitude(event: Event, model: StationFile | None) -> Event:
    """Its codas' Mc takes the place of that of the station file's agency, or of none, or else comes second.

    Where no coda gives one, the catalogue's stands.
    """
    if model is None:
        return event
    places = [at for at, magnitude in enumerate(event.magnitudes) if _is_ours(magnitude, model)]
    values = station_magnitudes(event, model)
    if not places and not values:
        return event
    listed = parse_lines(event.lines)[0] if event.lines else event
    # hyp leaves an event that is flagged with * as it is.
    if values and (event.locatable or codas_of(event) != codas_of(listed)):
        value = median(values) if model.test(Reset.MEDIAN_MAGNITUDE) == 1 else fmean(values)
        ours = [Magnitude(round(value, 2), KIND, model.agency)]
    else:
        ours = [magnitude for magnitude in listed.magnitudes if _is_ours(magnitude, model)]
    magnitudes, at = [it for it in event.magnitudes if not _is_ours(it, model)], min(places, default=1)
    return replace(event, magnitudes=(*magnitudes[:at], *ours, *magnitudes[at:]))


def codas_of(event: Event) -> list[tuple[str, float]]:
    """Each coda's station and length, but for those of weight 4."""
    return [(pick.station, pick.coda) for pick in _codas_in_use(event) if pick.coda]


def _is_ours(magnitude: Magnitude, model: StationFile) -> bool:
    return magnitude.kind == KIND and magnitude.agency.upper() in ("", model.agency)


def _codas_in_use(event: Event) -> list[Pick]:
    """Nordic2 has a coda on a line of its own, which may have weight 4, or no pick to go with it."""
    codas = [pick for pick in event.picks if pick.coda]
    if not event.nordic2 or not any(CODA_PHASE in line for line in event.lines):
        return codas
    listed, outline = parse_lines(event.lines)
    owners = coda_owners(outline, listed.picks, listed.listed_time)
    placed = zip(event.picks, on_typed_lines(as_written(event), listed).picks, strict=True)
    line_of = {pick: it.line for pick, it in placed}
    for index, line in ((index, outline.lines[index]) for index in outline.phases):
        if NORDIC2.phase.text(line).upper() != CODA_PHASE:
            continue
        is_used = NORDIC2.weight.text(line) != str(UNUSED)
        if index in owners and not is_used:
            codas = [pick for pick in codas if line_of.get(pick) != listed.picks[owners[index]].line]
        elif index not in owners and is_used:
            station, network, location = (it.text(line) for it in (NORDIC2.station, NORDIC2.network, NORDIC2.location))
            length = NORDIC2.coda.number_or_none(line)
            codas.append(Pick(station, CODA_PHASE, event.time, network=network, location=location, coda=length))
    return codas
