"""An inventory as the station lines that one event needs, so that both locators work from the same numbers."""

import copy
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

from ...model import Event, SiteCodes, Station
from ...model.geodesy import distance
from ...model.times import format_time
from ..columns import FieldError
from ..nordic.layout import NORDIC2
from ..nordic.names import fits, meaning, usual_names
from ..station0.stations import Line, Stations, read_station, write_station
from .epochs import sites_at
from .files import Inventory

_DATUM = "_TOP_"
"""The code under which hyp hears of the highest station, which may have moved or closed since."""


class InventoryStations(Stations):
    """Each station where it stood last; or, from `at`, where it stood at the time of an event."""

    gives_short_names = True

    def __init__(self, inventory: Inventory) -> None:
        super().__init__(inventory.path, [])
        self._inventory = inventory
        self._event: Event | None = None
        self._recorded: dict[str, list[SiteCodes]] = {}
        self._short_names: dict[str, SiteCodes] = {}
        self._written: dict[str, list[Line]] = {}
        sound = (it for code, epochs in inventory.epochs.items() if code not in inventory.faults for it in epochs)
        top = max(sound, key=lambda epoch: epoch.elevation)
        self._datum = write_station(Station(_DATUM, top.latitude, top.longitude, top.elevation / 1000))

    def at(self, event: Event, recorded: Collection[SiteCodes] = ()) -> "InventoryStations":
        view = copy.copy(self)
        view._event, view._recorded, view._written = event, {}, {}
        for codes in recorded:
            view._recorded.setdefault(codes.station.upper(), []).append(codes._replace(network=codes.network.upper()))
        view._short_names = view._name_recorded(event) | {
            site.nordic_name: meaning(site) for site in event.sites if site.nordic_name != site.code
        }
        return view

    @cached_property
    def highest(self) -> Station:
        """Of any time, so that all events' depths count from one level."""
        return read_station(self._datum)

    def why_missing(self, code: str, network: str = "", location: str = "") -> str:
        code = self._named[code].nordic_name if code in self._named else code
        code = (self._short_names[code].station if code in self._short_names else code).upper()
        name = self._path.name or self._path
        if fault := self._inventory.faults.get(code):
            return str(fault)
        if code not in self._inventory.epochs or not self._event:
            return f"not in {name}"
        try:
            is_in_force = sites_at(self._inventory.epochs[code], self._event.listed_time)
        except FieldError as error:
            return f"{error} in {name}"
        return (
            f"not in {name}"
            if is_in_force
            else f"no epoch for {format_time(self._event.listed_time, 0)[:10]} in {name}"
        )

    def misreading(self, code: str, network: str = "", location: str = "") -> str:
        return ""

    def _codes(self) -> Iterator[str]:
        return iter({**self._inventory.epochs, **self._short_names})

    def _lines_of(self, code: str) -> list[Line]:
        if code not in self._written:
            self._written[code] = [Line(0, text) for text in self._write(code)]
        return self._written[code]

    def _write(self, code: str) -> list[str]:
        if code == _DATUM:
            return [self._datum]
        if codes := self._short_names.get(code):
            site = _site_of(codes, self._sites(codes.station))
            return [write_station(replace(site, code=code, network="", location=""))] if site else []
        if not fits(code):
            return []
        sites = self._sites(code)
        first = [it if _has_columns(it) else replace(it, network="", location="") for it in sites[:1]]
        return [write_station(site) for site in (*first, *filter(_has_columns, sites[1:]))]

    def _sites(self, code: str) -> list[Station]:
        """First the one that the bare code means: as settled before, or else with waveforms, or else the nearest."""
        event, code = self._event, code.upper()
        try:
            sites = sites_at(self._inventory.epochs.get(code, ()), event.listed_time if event else None)
        except FieldError:
            return []
        if code in self._inventory.faults:
            return []
        if not event or len(sites) < 2:
            return sites
        settled = [(it.network.upper(), it.location) for it in event.sites if it.nordic_name.upper() == code]
        claimed = {it.network.upper() for it in (*event.picks, *event.amplitudes) if it.station.upper() == code}
        recorded = [_site_of(codes, sites) for codes in self._recorded.get(code, ())]

        def rank(site: Station) -> tuple[bool, bool, bool, bool, float]:
            origin = event.origin
            km = distance(origin.latitude, origin.longitude, site.latitude, site.longitude) if origin else 0.0
            is_settled = (site.network, site.location) in settled
            return not is_settled, site.network not in claimed, site not in recorded, bool(site.location), km

        return sorted(sites, key=rank)

    def _name_recorded(self, event: Event) -> dict[str, SiteCodes]:
        """Short names for the waveforms' sites that the event's phase lines could not otherwise tell."""
        wanting: list[SiteCodes] = []
        for code, recorded in self._recorded.items():
            sites = self._sites(code)
            for codes in recorded:
                site = _site_of(codes, sites)
                if site and not (fits(code) and (site is sites[0] or (event.nordic2 and _has_columns(site)))):
                    wanting.append(codes._replace(location=site.location))
        choices = {codes: usual_names(codes) for codes in wanting}
        firsts = Counter(names[0] for names in choices.values())
        return {names[firsts[names[0]] > 1]: codes for codes, names in choices.items()}


def _site_of(codes: SiteCodes, sites: list[Station]) -> Station | None:
    """A site or waveforms without a network pass for any. Another location's sensor is at the station's main site."""
    own = [it for it in sites if it.network == codes.network.upper()]
    own = own or [it for it in sites if not (it.network and codes.network)]
    own = [it for it in own if it.code == codes.station] or own
    return next((it for location in (codes.location, "") for it in own if it.location == location), None)


def _has_columns(site: Station) -> bool:
    return len(site.network) <= NORDIC2.network.width and len(site.location) <= NORDIC2.location.width
