"""What triage has learned, kept in the store for each stretch of the catalogue.

Networks change over the years, and a new event should not cost a pass over all the old ones. So the picked events are
cut, in the order of time, into stretches of about a thousand, and only one that has changed is learned again.
"""

import math
import zlib
from dataclasses import dataclass, field
from functools import lru_cache

from pydantic import ValidationError

from ..files.signature import digest
from ..settings.sections.consensus import Triage
from ..triage.network import Network
from .basis import EDITION
from .database import Database, has_table
from .packing import pack, unpack
from .record import REVIEWED

_EVENTS = 1000
_CHANGE_WORTH_LEARNING = 0.02


@dataclass(frozen=True)
class Stretch:
    start: float
    keys: tuple[str, ...]
    reviewed: int
    signature: str
    """Of all that learning goes by: the proposals and the verdicts, but no edit that has yet to be accepted."""


@dataclass(frozen=True)
class Learned:
    network: Network = field(default_factory=Network)
    limits: Triage = field(default_factory=Triage)
    """Those by which the stretch's rows were judged."""
    signature: str = ""
    """Empty until every row has been."""
    events: int = 0
    reviewed: int = 0


def stretches_in(database: Database) -> list[Stretch]:
    query = "SELECT time, key, proposed_at, revision * (status IN (?, ?)) FROM events WHERE has_waveforms ORDER BY 1, 2"
    with database.reading() as sql:
        rows = sql.execute(query, REVIEWED).fetchall()
    firsts = range(0, max(len(rows) - _EVENTS // 2, min(len(rows), 1)), _EVENTS)
    parts = [rows[first : None if first == firsts[-1] else first + _EVENTS] for first in firsts]
    return [
        Stretch(
            part[0][0] if at else -math.inf,
            tuple(row[1] for row in part),
            sum(bool(row[3]) for row in part),
            digest(EDITION, sorted(row[1:] for row in part)),
        )
        for at, part in enumerate(parts)
    ]


def is_worth_learning(changes: float, events: int) -> bool:
    """While an operator is at work, learning waits until a few percent of the events have changed."""
    return changes >= _CHANGE_WORTH_LEARNING * min(events, _EVENTS)


def learned_at(database: Database, time: float) -> Learned:
    query = "SELECT json FROM networks WHERE start <= ? ORDER BY start DESC"
    with database.reading() as sql:
        row = has_table(sql, "networks") and sql.execute(query, (time,)).fetchone()
    return _unpacked(row[0]) if row else Learned()


def keep(database: Database, stretch: Stretch, end: float, learned: Learned) -> None:
    with database.writing() as sql:
        sql.execute("CREATE TABLE IF NOT EXISTS networks (start REAL PRIMARY KEY, json BLOB NOT NULL)")
        sql.execute("DELETE FROM networks WHERE start >= ? AND start < ?", (stretch.start, end))
        sql.execute("INSERT OR REPLACE INTO networks VALUES (?, ?)", (stretch.start, pack(Learned, learned)))


@lru_cache(maxsize=4)
def _unpacked(data: bytes) -> Learned:
    try:
        return unpack(Learned, data)
    except (zlib.error, ValidationError):  # It can all be learned again.
        return Learned()
