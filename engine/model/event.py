"""Events and what they are made of.

Times are POSIX seconds, distances and depths km, angles degrees and amplitudes nm.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Wave = Literal["P", "S"]
WAVES: tuple[Wave, Wave] = ("P", "S")
TOLERANCE: dict[Wave, float] = {"P": 0.1, "S": 0.2}
"""Two picks this many seconds apart agree. Confidence is the probability that an analyst's pick would."""

UNUSED = 4
"""The weight of a reading that stays in the file but takes no part in the location."""
DIFFERENCE_ONLY = 9
"""The weight of a P at a station whose clock is wrong: only its S−P time counts."""

MAGNITUDE_NAMES = {"L": "ML", "b": "mb", "B": "mB", "s": "Ms", "S": "MS", "W": "Mw", "C": "Mc", "G": "MbLg"}

_FIRST_ARRIVALS: dict[str, Wave] = {
    wave + path: wave for wave in WAVES for path in ("", "g", "G", "n", "N", "b", "B", "*")
}


def wave_of(phase: str) -> Wave | None:
    """P for P, Pg, Pn and Pb, S likewise, and None for later phases such as PP or Lg."""
    return _FIRST_ARRIVALS.get(phase)


class Codes(NamedTuple):
    """SEED's four codes of a channel."""

    network: str
    station: str
    location: str
    channel: str


class SiteCodes(NamedTuple):
    """The first three of them."""

    network: str
    station: str
    location: str


@dataclass(frozen=True, slots=True)
class Site:
    """What a station's name stands for in one event."""

    name: str
    """What its readings hold as their `station`: the code, or NET.CODE or NET.CODE.LOC where sites share the code."""
    code: str
    nordic_name: str
    """What Nordic files and STATION0.HYP call it: the code, or a short name where that will not do."""
    network: str = ""
    location: str = ""


@dataclass(frozen=True, slots=True)
class Station:
    """A site, with the corrections that STATION0.HYP gives it."""

    code: str
    latitude: float
    longitude: float
    elevation: float = 0.0
    p_delay: float = 0.0
    s_delay: float = 0.0
    magnitude_correction: float | None = 0.0
    """None leaves the station out of ML."""
    network: str = ""
    location: str = ""
    """Both are blank unless the file tells apart sites that share a code."""


@dataclass(frozen=True, slots=True)
class Arrival:
    """How a pick fits the origin."""

    distance: float | None = None
    azimuth: float | None = None
    residual: float | None = None
    weight: float | None = None
    """The weight that the locator gave it, from 0 to 1."""
    incidence: float | None = None


@dataclass(frozen=True, slots=True)
class Crossover:
    """At a station beyond the crossover distance, the time that parts the head wave from the direct wave."""

    time: float
    head: str
    """Pn or Sn; or plain P or S, where the locators would not know that name."""
    direct: str

    def phase_at(self, time: float) -> str:
        return self.head if time < self.time else self.direct


@dataclass(frozen=True, slots=True)
class Pick:
    """The onset of one phase at one station."""

    station: str
    phase: str
    time: float
    weight: int = 0
    """0 is best, 3 worst and 4 unused; with 9 only S−P counts."""
    channel: str = ""
    network: str = ""
    location: str = ""
    automatic: bool = False
    onset: str = ""
    """I for impulsive, E for emergent."""
    polarity: str = ""
    """C for compression, D for dilatation."""
    coda: float | None = None
    arrival: Arrival = Arrival()
    line: int | None = None
    """Which of the event's lines holds it, so that a re-pick keeps whatever else is written there."""

    # Nordic has no place for the rest; the review store keeps it.
    snr: float | None = None
    confidence: float | None = None
    uncertainty: tuple[float, float] | None = None
    """Seconds before and after `time` within which the onset lies."""
    rejection: str = ""
    """Why it has weight 4, in words."""
    crossover: Crossover | None = None
    """Where the velocity model gave it its name, which then follows it when it is picked again."""

    @property
    def wave(self) -> Wave | None:
        """P or S for a first arrival, None for any other phase."""
        return wave_of(self.phase)

    @property
    def branch(self) -> str:
        """The path of a first arrival: g if direct, n along the Moho, and empty if nothing says."""
        return (self.phase[1:].lower() or "n" * bool(self.crossover)) if self.wave else ""

    @property
    def used(self) -> bool:
        """Whether its weight lets it into the location."""
        return self.weight < UNUSED or self.weight == DIFFERENCE_ONLY

    def may_be_in(self, network: str) -> bool:
        """Whether nothing says that it belongs to another network. Nordic keeps two letters of a network's code."""
        return not (network and self.network) or self.network[:2].upper() == network[:2].upper()

    @property
    def counts(self) -> bool:
        """Whether it really bears on the origin: a locator gives no weight to an unlisted or far station."""
        return self.used and self.arrival.weight != 0


@dataclass(frozen=True, slots=True)
class Amplitude:
    """Half a peak-to-peak swing, named as in Nordic: IAML for a Wood-Anderson reading."""

    station: str
    phase: str
    time: float
    value: float
    period: float | None = None
    weight: int = 0
    channel: str = ""
    network: str = ""
    location: str = ""
    automatic: bool = False
    arrival: Arrival = Arrival()
    """Its residual is the station's magnitude less the event's."""
    line: int | None = None


@dataclass(frozen=True, slots=True)
class Magnitude:
    """A magnitude with SEISAN's type letter: L for ML, C for coda, b for mb and so on."""

    value: float
    kind: str = "L"
    agency: str = ""

    @property
    def name(self) -> str:
        """Such as ML, mb or Mc."""
        return MAGNITUDE_NAMES.get(self.kind, f"M{self.kind}")


@dataclass(frozen=True, slots=True)
class OriginErrors:
    """Errors in seconds and km, and the covariances xy, xz and yz in km²."""

    time: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    depth: float | None = None
    covariance: tuple[float, float, float] | None = None
    confidence: float | None = None
    """In percent, where pickdeck located it. Nordic has no place for it."""


@dataclass(frozen=True, slots=True)
class Origin:
    """A hypocentre."""

    time: float
    latitude: float
    longitude: float
    depth: float | None = None
    rms: float | None = None
    gap: float | None = None
    stations: int | None = None
    agency: str = ""
    errors: OriginErrors = OriginErrors()
    locator: str = ""
    """`hyp` or `builtin` where pickdeck located it, and empty for a catalogue's origin."""


@dataclass(frozen=True, slots=True)
class Event:
    """One event of a catalogue. Change it with `dataclasses.replace`."""

    listed_time: float
    """The time under which the catalogue lists it, located or not."""
    origin: Origin | None = None
    picks: tuple[Pick, ...] = ()
    amplitudes: tuple[Amplitude, ...] = ()
    magnitudes: tuple[Magnitude, ...] = ()
    id: str = ""
    distance_class: str = "L"
    """L for local, R for regional, D for distant."""
    kind: str = ""
    """SEISAN's event type: blank or Q for an earthquake, E for an explosion and so on."""
    model: str = ""
    """The letter that selects STATION<letter>.HYP."""
    fixed_depth: float | None = None
    fixed_epicentre: bool = False
    fixed_time: bool = False
    locatable: bool = True
    waveforms: tuple[str, ...] = ()
    """The type 6 lines: file names and archive references."""
    comments: tuple[str, ...] = ()
    nordic2: bool = False
    lines: tuple[str, ...] = field(default=(), repr=False)
    """The text that it was read from, one character per byte, so that unchanged lines are written as they came."""
    sites: tuple[Site, ...] = ()
    """The stations of which a bare code does not say enough."""
    former_lines: tuple[int | None, ...] = field(default=(), repr=False)
    """Once `lines` have been edited by hand: for each pick in them and then each amplitude, the `line` that it has.

    So a reading's `line` is the input's for good, and tells which reading it is in every version of the event.
    """

    @property
    def time(self) -> float:
        """The origin time, or the listed time of an event with no origin."""
        return self.origin.time if self.origin else self.listed_time

    @property
    def magnitude(self) -> Magnitude | None:
        """The first magnitude, which SEISAN treats as the main one."""
        return self.magnitudes[0] if self.magnitudes else None

    def pick(self, station: str, wave: Wave, network: str = "") -> Pick | None:
        """The station's first P or S arrival, preferring one that is in use. `network` rules out those of others."""
        found = [it for it in self.picks if it.station == station and it.wave == wave and it.may_be_in(network)]
        return min(found, key=lambda pick: (not pick.used, pick.time), default=None)

    def site(self, station: str) -> Site:
        """What a station's name stands for."""
        return next((site for site in self.sites if site.name == station), None) or Site(station, station, station)

    def codes_of(self, reading: Pick | Amplitude) -> Codes:
        """A reading's real codes, whatever its station is called here."""
        site = self.site(reading.station)
        return Codes(reading.network or site.network, site.code, reading.location, reading.channel)
