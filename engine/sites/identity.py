"""Gives each site of an event one name, and says which waveforms are its own."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ..formats.nordic.layout import NORDIC2
from ..formats.nordic.names import as_written, renamed
from ..formats.station0.stations import Stations
from ..model import Amplitude, Event, Pick, Site, SiteCodes
from ..waveforms.source import Selection
from .namesakes import Namesakes, Place, Spellings
from .remarks import dotted, uncertainties, why_left_out, why_unused
from .spelling import ShortNames, in_full, respelt


@dataclass(frozen=True)
class Identity:
    """An event whose readings are under their sites' names."""

    event: Event
    selections: dict[str, Selection]
    """The waveforms of each site that has any."""
    remarks: dict[str, Collection[str]]
    """Each note, with the sites that it concerns."""

    def keeping(self, names: Collection[str]) -> "Identity":
        """Only these sites, and those that have readings."""
        kept = {*names, *(reading.station for reading in (*self.event.picks, *self.event.amplitudes))}
        return Identity(
            replace(self.event, sites=tuple(site for site in self.event.sites if site.name in kept)),
            {name: self.selections[name] for name in names},
            {note: sites for note, sites in self.remarks.items() if not sites or not kept.isdisjoint(sites)},
        )

    @property
    def notes(self) -> tuple[str, ...]:
        short = [f"{site.name} is {site.nordic_name}" for site in self.event.sites if site.nordic_name != site.code]
        return *self.remarks, *([f"short names in Nordic: {', '.join(short)}"] if short else [])


def identify(
    event: Event,
    stations: Stations | None,
    recorded: Collection[SiteCodes] = (),
    has_data: Callable[[SiteCodes], bool] = lambda _: True,
    known: Sequence[Collection[str]] = (),
) -> Identity:
    """`recorded` are the waveforms' codes. A site keeps a name that is `known` already; earlier lists come first."""
    return _Identifier(as_written(event), stations, sorted(recorded), has_data, known).run()


class _Identifier:
    def __init__(
        self,
        event: Event,
        stations: Stations | None,
        recorded: Sequence[SiteCodes],
        has_data: Callable[[SiteCodes], bool],
        known: Sequence[Collection[str]],
    ) -> None:
        self._event, self._stations, self._recorded = event, stations, recorded
        self._has_data, self._known = has_data, known
        self._claimed = list(dict.fromkeys(map(_codes_of, (*event.picks, *event.amplitudes))))
        self._short = ShortNames(event.sites, recorded, stations)
        self._recorded_codes = {codes.station for codes in recorded}
        self._names_given: set[str] = set()
        self._sites: list[Site] = []

    def run(self) -> Identity:
        names: dict[SiteCodes, str] = {}
        selections: dict[str, Selection] = {}
        remarks: dict[str, Collection[str]] = dict.fromkeys(why_unused(self._short), ())
        for group in list(self._groups()):
            places, left_out = group.sort_out(self._event.nordic2)
            named = {place: self._name(group, place, places) for place in places}
            names |= {key: named[group.place_of(codes)] for key, codes in group.claims.items()}
            for place, labels in places.items():
                if labels:
                    selections[named[place]] = Selection(named[place], labels, self._doubt(group, place))
            missed = (
                why_left_out(group, it, self._event.nordic2, self._short) for it in left_out if self._has_data(it)
            )
            notes = *uncertainties(group), *missed
            remarks |= dict.fromkeys(notes, () if left_out else named.values())

        remarks |= {note: [site.name] for site in self._sites if (note := self._if_cut_short(site))}
        event = renamed(self._event, lambda reading: names[_codes_of(reading)])
        return Identity(replace(event, sites=tuple(self._sites)), selections, remarks)

    def _groups(self) -> Iterator[Namesakes]:
        by_code: dict[str, tuple[Spellings, Spellings]] = {}
        for codes in self._claimed:
            claim = codes._replace(network=codes.network.upper())
            by_code.setdefault(claim.station.upper(), ({}, {}))[0][codes] = claim
        for codes in self._recorded:
            network = codes.network.upper()
            stream = SiteCodes(network, self._short.of(codes._replace(network=network)), codes.location)
            by_code.setdefault(stream.station.upper(), ({}, {}))[1][codes] = stream
        for code, (claims, streams) in by_code.items():
            yield from self._by_letter_case(code, claims, streams)

    def _by_letter_case(self, code: str, claims: Spellings, streams: Spellings) -> Iterator[Namesakes]:
        lines = [] if self._stations is None else self._stations.sites(code)
        claimed, recorded = (dict.fromkeys(it.station for it in side.values()) for side in (claims, streams))
        spelt = partial(respelt, recorded=recorded, claimed=claimed, listed=[line.code for line in lines])
        networks = {codes.network for codes in streams.values()}
        streams = {key: it._replace(station=spelt(it.station)) for key, it in streams.items()}
        claims = {key: it._replace(network=in_full(it.network, networks)) for key, it in claims.items()}
        spellings = dict.fromkeys(codes.station for codes in (*claims.values(), *streams.values()))
        for spelling in spellings:
            own = [line for line in lines if line.code == spelling] or (lines if len(spellings) == 1 else [])
            ours = [{key: it for key, it in side.items() if it.station == spelling} for side in (claims, streams)]
            yield Namesakes(spelling, ours[0], ours[1], own, self._stations, partial(self._likeliest, ours[1]))

    def _name(self, group: Namesakes, place: Place, places: Collection[Place]) -> str:
        """Name a site, and list it among the event's if its code does not say all."""
        (network, written, location), line = place.codes, place.line
        network, code, own_location = self._short.codes.get(written, (network, written, ""))
        location = own_location or location
        if written == code and network and network not in group.heirs and not line and not self._has_room(places):
            written = self._short.give(SiteCodes(network, code, location))
        is_shared = len(places) > 1 or own_location or (written != code and self._networks_with[code] > 1)
        in_full = dotted(SiteCodes(network, code, location))
        options = [in_full, code, code.upper(), f"{network}.{code}"]
        known = (it for names in self._known for it in options if it in names and self._is_free(it, code))
        name = next(known, in_full if is_shared or code in self._names_given else code)
        name = written if name in self._names_given else name
        self._names_given.add(name)
        if line and len(group.lines) > 1 and written == code:
            network, location = line.network, line.location
        if not name == code == written or len(group.lines) > 1:
            self._sites.append(Site(name, code, written, network, location))
        return name

    def _if_cut_short(self, site: Site) -> str:
        """The first five characters of a long code may be how the user's files know it, or another station's code."""
        start, stations = site.code[: NORDIC2.station.width], self._stations
        if start == site.code or start in self._recorded_codes:
            return ""
        is_listed = stations is not None and start in stations and site.nordic_name not in stations
        if not is_listed and all(codes.station != start for codes in self._claimed):
            return ""
        return f"{start} is not taken for {site.code}; if they are one station, call it {site.nordic_name} instead"

    def _is_free(self, name: str, code: str) -> bool:
        return name not in self._names_given and (name == code or not self._networks_with[name])

    @cached_property
    def _networks_with(self) -> Counter[str]:
        """How many networks have each code."""
        listed = *self._claimed, *self._recorded, *self._short.codes.values()
        return Counter(code for _, code in {(codes.network.upper(), codes.station) for codes in listed})

    def _has_room(self, places: Collection[Place]) -> bool:
        """Whether the event's phase lines can hold what tells these sites apart."""
        networks = {place.codes.network for place in places}
        return len({it[: NORDIC2.network.width] if self._event.nordic2 else "" for it in networks}) == len(networks)

    def _likeliest(self, streams: Collection[SiteCodes], networks: Sequence[str]) -> str | None:
        """The network with the most other stations in this event, or else the only one with data here."""

        def support(network: str) -> tuple[int, bool]:
            is_here = network in self._with_data(streams)
            return self._station_counts[network] - is_here, is_here

        best, second = sorted(networks, key=support, reverse=True)[:2]
        return best if support(best) > support(second) else None

    @cached_property
    def _station_counts(self) -> Counter[str]:
        live = {(codes.network.upper(), codes.station) for codes in self._recorded if self._has_data(codes)}
        return Counter(network for network, _ in live)

    def _with_data(self, streams: Collection[SiteCodes]) -> set[str]:
        return {codes.network.upper() for codes in streams if self._has_data(codes)}

    def _doubt(self, group: Namesakes, place: Place) -> str:
        network = place.codes.network
        if not group.is_ambiguous or network not in group.heirs:
            return ""
        others = sorted(self._with_data(group.streams).intersection(group.rivals) - {network})
        return f"picked on {network}.{group.code}, but {others[0]}.{group.code} may be meant" if others else ""


def _codes_of(reading: Pick | Amplitude) -> SiteCodes:
    return SiteCodes(reading.network, reading.station, reading.location)
