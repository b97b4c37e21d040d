"""The readings of many events, read without the rest of their records, which take several times as long."""

import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import product

from pydantic import ValidationError

from ..formats.nordic import Entry
from ..formats.nordic.reader import stations_named
from ..model import WAVES, Amplitude, Event, Pick, Site, Wave
from ..model.errors import InputError
from .packing import unpack
from .store import Store

# The plus keeps SQLite from the index by state, through which it would read every event's steps.
_LATEST = (
    "SELECT coalesce((SELECT json FROM steps WHERE key = ?1 AND +state = 'live' ORDER BY id DESC LIMIT 1), "
    "(SELECT json FROM proposals WHERE key = ?1))"
)


@dataclass(frozen=True)
class _Readings:
    picks: tuple[Pick, ...] = ()
    amplitudes: tuple[Amplitude, ...] = ()
    sites: tuple[Site, ...] = ()


@dataclass(frozen=True)
class _Version:
    """What a stored step and a stored proposal have in common."""

    event: _Readings


@dataclass(frozen=True, slots=True)
class Residual:
    time: float
    seconds: float
    counts: bool


History = dict[Wave, list[Residual]]


def residual_histories(store: Store, keys: Iterable[str]) -> dict[str, History]:
    """By station, those of its first P and S in each event. Rejected picks are among them: they show a bad clock."""
    histories: defaultdict[str, History] = defaultdict(lambda: {wave: [] for wave in WAVES})
    for key in keys:
        event = Event(0.0, picks=_stored_readings(store, key).picks)
        for station, wave in product({pick.station for pick in event.picks}, WAVES):
            if (pick := event.pick(station, wave)) and pick.arrival.residual is not None:
                histories[station][wave].append(Residual(pick.time, pick.arrival.residual, pick.counts))
    return dict(sorted(histories.items()))


class StationIndex:
    """The stations at which each event has a reading, in capitals. An event is read once, and again when it changes."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, tuple[object, frozenset[str]]] = {}
        # Most events share their set of stations with others.
        self._shared = cache(lambda codes: codes)

    def stored(self, key: str) -> frozenset[str]:
        with self._store.database.reading() as sql:
            version = sql.execute("SELECT revision FROM events WHERE key = ?", (key,)).fetchone()
        if not self._is_known(key, version):
            found = _stored_readings(self._store, key)
            names = {reading.station for reading in (*found.picks, *found.amplitudes)}
            aliases = (alias for site in found.sites if site.name in names for alias in (site.code, site.nordic_name))
            self._keep(key, version, (*names, *aliases))
        return self._known[key][1]

    def listed(self, entry: Entry) -> frozenset[str]:
        """As the input has it."""
        if not self._is_known(entry.key, entry.checksum):
            try:
                self._keep(entry.key, entry.checksum, stations_named(entry.read()))
            except InputError:  # It says so in its own turn.
                return frozenset()
        return self._known[entry.key][1]

    def _is_known(self, key: str, version: object) -> bool:
        return key in self._known and self._known[key][0] == version

    def _keep(self, key: str, version: object, codes: Iterable[str]) -> None:
        self._known[key] = version, self._shared(frozenset(map(str.upper, codes)))


def _stored_readings(store: Store, key: str) -> _Readings:
    with store.database.reading() as sql:
        (data,) = sql.execute(_LATEST, (key,)).fetchone()
    try:
        return unpack(_Version, data).event if data else _Readings()
    except (zlib.error, ValidationError):  # Opening that event reports the damage.
        return _Readings()
