"""What a bulletin says of a catalogue: a row for each event and for each station, from the Nordic files."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from ..formats.bulletin import Bulletin, ReviewStatus
from ..formats.nordic import Entry, scan
from ..formats.nordic.catalogue import EmptyCatalogueError
from ..formats.nordic.layout import LOCATOR_COMMENT
from ..formats.station0 import StationFile
from ..model import Event, Magnitude, Origin
from ..model.errors import InputError
from ..model.geodesy import distance
from ..triage.duplicates import SAME_KM, SAME_SECONDS
from ..triage.network import Fault
from .bulletins import Bulletins
from .database import FILE_NAME
from .judge import Judge
from .station_performance import StationPerformance, StationTally

Standing = Literal["reviewed", "bulk-accepted", "automatic", "unknown"]
ACCEPTED: tuple[Standing, ...] = ("reviewed", "bulk-accepted")

_FOR_PROGRAMS = ("OLDACT:", "ACTION:", "SPEC", "SYNT:", "XNEAR", LOCATOR_COMMENT)
"""How the comments start in which programs keep their own data."""
_MARGIN = 120.0
"""An origin time lies less than this many seconds from the minute on its event's first line."""
_NO_LOCAL_EVENT = 2000.0
"""Lies this many km from the network."""


@dataclass(frozen=True)
class Scope:
    """Which events a bulletin lists: those from `start` on, and before `end`."""

    start: float = -math.inf
    end: float = math.inf
    only_accepted: bool = False


@dataclass(frozen=True, slots=True)
class EventRow:
    """It holds none of the event's readings, as there may be 100,000."""

    time: float
    origin: Origin | None
    is_depth_fixed: bool
    magnitude: Magnitude | None
    phases: int
    """Those that count in the origin."""
    kind: str
    distance_class: str
    standing: Standing
    operator: str
    comments: tuple[str, ...]
    is_swapped: bool = False
    """Whether its file seems to have the latitude in the longitude's place."""
    is_repeat: bool = False
    """Whether it seems to be the same earthquake as the row before."""


@dataclass(frozen=True)
class Seismicity:
    source: Path
    scope: Scope
    read_at: float
    events: list[EventRow]
    """In the order of time."""
    stations: list[StationPerformance]
    faults: list[Fault]
    not_accepted: int
    """How many events of the time range were left out for that."""
    failures: list[InputError]
    """The events that could not be read."""
    problems: list[str]
    """Why the store does not vouch for some of the files."""


def seismicity_of(source: Path, scope: Scope, stations: StationFile | None = None) -> Seismicity:
    """`source` is an output folder, or any Nordic catalogue. Nothing is written."""
    rows, failures, tally, not_accepted = [], [], StationTally(stations), 0
    with closing(Bulletins()) as bulletins:
        for entry, event in _events_in(source, scope, failures):
            bulletin = bulletins.as_filed(entry, event)
            if scope.only_accepted and _standing(bulletin.review) not in ACCEPTED:
                not_accepted += 1
            else:
                rows.append(_row(bulletin))
                tally.add(bulletin)
        if not_accepted and not bulletins.stores:
            cause = next(iter(bulletins.problems), f"no {FILE_NAME} lies beside its files")
            raise InputError(f"nothing says which events are accepted: {cause}", source)
        faults = [fault for store in bulletins.stores for fault in Judge(store).faults()]
    performance = tally.rows()
    rows = list(_with_flaws(sorted(rows, key=lambda row: row.time), performance))
    faults = [it for it in faults if rows and it.start - _MARGIN <= rows[-1].time and rows[0].time <= it.end + _MARGIN]
    return Seismicity(source, scope, time.time(), rows, performance, faults, not_accepted, failures, bulletins.problems)


def _events_in(source: Path, scope: Scope, failures: list[InputError]) -> Iterator[tuple[Entry, Event]]:
    """Those of the time range. One that cannot be read joins the `failures`; if all do, the first is raised."""
    count = 0
    for entry in _entries(source):
        count += 1
        if entry.minute < scope.start - _MARGIN or entry.minute > scope.end + _MARGIN:
            continue
        try:
            event = entry.load()
        except InputError as error:
            failures.append(error)
            continue
        if scope.start <= event.time < scope.end:
            yield entry, event
    if failures and len(failures) == count:
        raise failures[0]


def _entries(source: Path) -> Iterator[Entry]:
    is_output = (source / FILE_NAME).is_file()
    try:
        for entry in scan(source):
            # The input may lie beside the years' folders, and would list each event a second time.
            if not is_output or entry.file.path.relative_to(source).parts[0].isdigit():
                yield entry
    except EmptyCatalogueError:
        if source.is_dir() and not is_output:  # More likely the wrong folder than a quiet month.
            raise


def _standing(review: ReviewStatus | None) -> Standing:
    if review is None:
        return "unknown"
    return "automatic" if review.status == "proposed" else "bulk-accepted" if review.is_unseen else "reviewed"


def _row(bulletin: Bulletin) -> EventRow:
    event, review = bulletin.event, bulletin.review
    short_names = tuple(f"Station {site.nordic_name} stands for " for site in event.sites)
    return EventRow(
        event.time,
        event.origin,
        event.fixed_depth is not None,
        event.magnitude,
        len(bulletin.picks_used),
        event.kind,
        event.distance_class,
        _standing(review),
        review.operator if review else "",
        tuple(text for text in event.comments if text and not text.startswith(_FOR_PROGRAMS + short_names)),
    )


def _with_flaws(rows: list[EventRow], stations: list[StationPerformance]) -> Iterator[EventRow]:
    """The figures stay those of the files, but a reader must not take these at their word."""
    network = next((it.place for it in sorted(stations, key=lambda it: -it.events) if it.place), None)
    before = None
    for row in rows:
        if origin := row.origin:
            is_swapped = _is_swapped(origin, None if row.distance_class == "D" else network)
            row = replace(row, is_swapped=is_swapped, is_repeat=before is not None and _is_same(origin, before))
        before = origin
        yield row


def _is_swapped(origin: Origin, network: tuple[float, float] | None) -> bool:
    if abs(origin.longitude) > 90 or abs(origin.latitude) > 90 or network is None:
        return abs(origin.longitude) <= 90 < abs(origin.latitude)
    km = distance(*network, origin.latitude, origin.longitude)
    return km > _NO_LOCAL_EVENT and distance(*network, origin.longitude, origin.latitude) < km / 3


def _is_same(one: Origin, other: Origin) -> bool:
    places = one.latitude, one.longitude, other.latitude, other.longitude
    return abs(one.time - other.time) <= SAME_SECONDS and distance(*places) <= SAME_KM
