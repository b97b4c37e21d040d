"""A bulletin's words and tables, which the text and the page share."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from ...engine.model import Magnitude
from ...engine.model.times import DAY, format_time
from ...engine.review.edits import DISTANCE_CLASSES, EVENT_TYPES
from ...engine.review.seismicity import ACCEPTED, EventRow, Seismicity, Standing
from ...engine.review.station_performance import StationPerformance

TITLE = "Seismic bulletin"
EVENTS_KEY = (
    "Times are UTC, and depths in km; f marks a depth that was held fixed. RMS is the misfit of the picks in "
    "seconds, Gap the widest sector without a station in degrees, and Phases the number of picks that count in the "
    "origin. The magnitude is the first in the event's file."
)
STATIONS_KEY = (
    "Events counts those in which the station has a reading. P and S count its first arrivals in use, and Unused the "
    "others. A residual is the median in seconds, late is positive, and unused picks are included; its spread is the "
    "median deviation from that."
)

_MEANINGS: dict[Standing, str] = {
    "reviewed": "accepted by an operator, one by one",
    "bulk-accepted": "automatic, passed pickdeck's checks, and accepted without a look",
    "automatic": "picked or located by pickdeck; nobody has accepted it",
    "unknown": "as the catalogue has it; pickdeck has no record of a review",
}


class Column(NamedTuple):
    title: str
    is_number: bool = True


class Row(NamedTuple):
    cells: Sequence[str]
    remarks: str = ""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]

    def without_empty_columns(self) -> "Table":
        kept = [at for at in range(len(self.columns)) if any(row.cells[at] for row in self.rows)]
        rows = [Row([row.cells[at] for at in kept], row.remarks) for row in self.rows]
        return Table([self.columns[at] for at in kept], rows)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def subtitle(found: Seismicity) -> str:
    """The time range that was asked for, or else the events' days."""
    scope = found.scope
    limits = (("from", scope.start), ("before", scope.end))
    asked = ", ".join(f"{word} {_moment(time)}" for word, time in limits if math.isfinite(time))
    days = dict.fromkeys(format_time(row.time).split()[0] for row in (*found.events[:1], *found.events[-1:]))
    period = f"Events {asked} UTC" if asked else " to ".join(days) or "No events"
    return period + "; accepted events only" * scope.only_accepted


def overview(found: Seismicity) -> str:
    """Such as: 12 events (9 reviewed, 3 automatic)."""
    standings = ", ".join(f"{count:,} {standing}" for standing, count in _standings(found).items())
    return counted(len(found.events), "event") + f" ({standings})" * bool(standings)


def summary(found: Seismicity) -> dict[str, str]:
    events = found.events
    origins, sized = [row.origin for row in events if row.origin], [row for row in events if row.magnitude]
    lacking = {"an origin": len(events) - len(origins), "a magnitude": len(events) - len(sized)}
    largest = max(sized, key=lambda row: row.magnitude.value if row.magnitude else 0, default=None)
    kinds = Counter(_kind(row) or "earthquake" for row in events)
    times = dict.fromkeys(format_time(row.time) for row in (*events[:1], *events[-1:]))
    said = {
        "Events": "; ".join([f"{len(events):,}", *(f"{n:,} without {what}" for what, n in lacking.items() if n)]),
        "Period": " to ".join(times) + " UTC" * bool(times),
        "Types": "; ".join(f"{kind}: {count:,}" for kind, count in kinds.most_common()),
        "Largest": f"{_magnitude(largest.magnitude)} at {format_time(largest.time)} (review: {largest.standing})"
        if largest
        else "",
        "Depth": _range([origin.depth for origin in origins], "z.1f", "km"),
        "RMS": _range([origin.rms for origin in origins], ".2f", "s"),
        "Stations": f"{len(found.stations):,}" if found.stations else "",
        # The name alone: its folders are nobody else's business.
        "Source": f"{found.source.resolve().name}, as of {format_time(found.read_at, 0)[:-3]} UTC",
    }
    return {label: text for label, text in said.items() if text}


def review_table(found: Seismicity) -> Table:
    rows = [Row((name, f"{count:,}", _MEANINGS[name])) for name, count in _standings(found).items()]
    return Table((Column("Review", False), Column("Events"), Column("Meaning", False)), rows)


def magnitude_table(found: Seismicity) -> Table:
    """Whatever their types."""
    sized = [(math.floor(row.magnitude.value), row.standing) for row in found.events if row.magnitude]
    counts, accepted = Counter(low for low, _ in sized), Counter(low for low, it in sized if it in ACCEPTED)
    rows = [
        Row((f"{low:.1f} to {low + 0.9:.1f}", f"{count:,}", f"{accepted[low]:,}" if accepted else ""))
        for low, count in sorted(counts.items())
    ]
    return Table((Column("Magnitude", False), Column("Events"), Column("Accepted")), rows).without_empty_columns()


def cautions(found: Seismicity) -> list[str]:
    """What a reader must know before trusting the counts."""
    counts = {
        "Left out as not accepted": found.not_accepted,
        "Left out as unreadable": len(found.failures),
        "Counted, though they seem to repeat another event": sum(row.is_repeat for row in found.events),
        "Listed as filed, though latitude and longitude seem swapped": sum(row.is_swapped for row in found.events),
    }
    said = [f"{what}: {counted(count, 'event')}." for what, count in counts.items() if count]
    unvouched = "Some events' review is unknown, as their files have changed since or the review store is unreadable."
    return said + [unvouched] * bool(found.problems)


def event_table(found: Seismicity) -> Table:
    numbers = map(Column, ("Lat", "Lon", "Depth", "Mag", "RMS", "Gap", "Phases"))
    columns = Column("Origin time", False), *numbers, Column("Review", False), Column("By", False)
    return Table(columns, [_event_row(row) for row in found.events]).without_empty_columns()


def station_table(found: Seismicity) -> Table:
    titles = ("Lat", "Lon", "Events", "P", "S", "Unused", "P res", "spread", "S res", "spread", "Amplitudes")
    rows = [_station_row(row) for row in found.stations]
    return Table((Column("Station", False), *map(Column, titles)), rows).without_empty_columns()


def _event_row(row: EventRow) -> Row:
    place, fit = ("", "", ""), ("", "")
    if origin := row.origin:
        depth = _number(origin.depth, "z.1f")
        fixed = "f" if row.is_depth_fixed else " "
        place = f"{origin.latitude:z.3f}", f"{origin.longitude:z.3f}", depth and depth + fixed
        fit = _number(origin.rms, ".2f"), _number(origin.gap, ".0f")
    cells = format_time(row.time), *place, _magnitude(row.magnitude), *fit, str(row.phases), row.standing, row.operator
    flaws = "seems to repeat the event above" * row.is_repeat, "latitude and longitude seem swapped" * row.is_swapped
    comments = (" ".join(text.split()) for text in row.comments)
    return Row(cells, "; ".join(filter(None, (_kind(row), *flaws, *comments))))


def _station_row(row: StationPerformance) -> Row:
    place = (f"{row.station.latitude:z.3f}", f"{row.station.longitude:z.3f}") if row.station else ("", "")
    counts = (f"{count:,}" for count in (row.events, *row.used.values(), row.unused))
    fits = (text for it in row.used for text in (_number(row.residual[it], "+z.2f"), _number(row.spread[it], ".2f")))
    return Row((row.name, *place, *counts, *fits, f"{row.amplitudes:,}" if row.amplitudes else ""))


def _standings(found: Seismicity) -> dict[Standing, int]:
    counts = Counter(row.standing for row in found.events)
    return {standing: counts[standing] for standing in _MEANINGS if counts[standing]}


def _kind(row: EventRow) -> str:
    """Nothing for a local earthquake."""
    reach = DISTANCE_CLASSES[row.distance_class] if row.distance_class in ("R", "D") else ""
    if row.kind in ("", "Q"):
        return reach and f"{reach} earthquake"
    return f"{reach} {EVENT_TYPES.get(row.kind, f'event of type {row.kind}')}".strip()


def _magnitude(found: Magnitude | None) -> str:
    return f"{found.value:z.1f} {found.name:2}" if found else ""


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _range(values: list[float | None], form: str, unit: str) -> str:
    known = [value for value in values if value is not None]
    if len(set(known)) <= 1:
        return f"{known[0]:{form}} {unit}" if known else ""
    return f"{min(known):{form}} to {max(known):{form}} {unit}, median {median(known):{form}}"


def _moment(time: float) -> str:
    return format_time(time, 0).split()[0] if time % DAY == 0 else format_time(time, 3).rstrip("0").rstrip(".")
