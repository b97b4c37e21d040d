"""The review store: proposals, steps and each operator's place. Every change is on the disk when its call returns."""

import os
import sqlite3
import time
import uuid
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, fields, replace
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from ..files.text import printable
from ..model import Event
from ..model.errors import ConflictError, StorageError
from ..model.proposal import Proposal
from .basis import Basis
from .database import Database, has_table
from .likeness import is_copy
from .packing import Stored, pack, unpack
from .record import REVIEWED, ParameterChange, Record, Step, Summary

_SUMMARY = [field.name for field in fields(Summary)]
_PAGE, _STEPS_KEPT = 2000, 32
_NEAR_SECONDS, _NEAREST = 5.0, 5
# A step is live, undone and still open to redo, or abandoned. None is ever deleted: they are the audit trail.
_LIVE, _UNDONE, _ABANDONED = "live", "undone", "abandoned"
_EXISTS = "status != 'new'"
"""An added event that was undone keeps its row, for a redo."""
_NO_EVENT = ""


class Switched(NamedTuple):
    """An action that was undone or redone."""

    label: str
    keys: list[str]
    parameters: ParameterChange | None


def _next_action(sql: sqlite3.Connection) -> int:
    return sql.execute("SELECT coalesce(max(action), 0) + 1 FROM steps").fetchone()[0]


def _end_redo(sql: sqlite3.Connection, key: str, console: str = "") -> None:
    """Abandon what was undone of an event, or by a console. Whole actions go: half a merge would lose an event."""
    undone = "SELECT action FROM steps WHERE state = ?2 AND (key = ?3 OR console = ?4)"
    sql.execute(
        f"UPDATE steps SET state = ?1 WHERE state = ?2 AND action IN ({undone})", (_ABANDONED, _UNDONE, key, console)
    )


def _without_doubts(record: Record) -> Summary:
    return Summary.of(record.event, record.status)


class Store:
    """One output folder's store. `summarise` gives a changed record's row in the catalogue."""

    def __init__(self, folder: Path, summarise: Callable[[Record], Summary] = _without_doubts) -> None:
        self.database, self._folder = Database(folder), folder.resolve()
        self._summarise = summarise
        self._console, self._opened_at = uuid.uuid4().hex, time.time()
        # Each edit reads all of its event's steps again.
        self._step_in = lru_cache(_STEPS_KEPT)(partial(self._decode, Step))
        self._own_keys: set[str] = set()

    def record(self, key: str) -> Record | None:
        with self.database.reading() as sql:
            row = sql.execute(
                "SELECT json, checksum, settings, proposed_at, revision, published "
                "FROM events JOIN proposals USING (key) WHERE key = ?",
                (key,),
            ).fetchone()
            steps = sql.execute(
                "SELECT json FROM steps WHERE key = ? AND state = ? ORDER BY id", (key, _LIVE)
            ).fetchall()
        if row is None:
            return None
        json, checksum, settings, proposed_at, revision, published = row
        live = tuple(self._step_in(step) for (step,) in steps)
        return Record(
            key,
            self._decode(Proposal, json),
            Basis.unpack(checksum, settings),
            proposed_at,
            live,
            revision,
            bool(published),
        )

    def record_of_file(self, path: str) -> Record | None:
        """The event that has claimed a path, counted from the output folder."""
        with self.database.reading() as sql:
            row = sql.execute("SELECT key FROM files WHERE path = ?", (path,)).fetchone()
            return row and self.record(row[0])

    def summary(self, key: str) -> Summary | None:
        with self.database.reading() as sql:
            row = sql.execute(f"SELECT {', '.join(_SUMMARY)} FROM events WHERE key = ?", (key,)).fetchone()
        return row and Summary(*row)

    def summaries(self) -> Iterator[tuple[str, Basis, Summary]]:
        """A page at a time, so that a long listing keeps no writer waiting."""
        columns = f"key, checksum, settings, {', '.join(_SUMMARY)}"
        query = f"SELECT {columns} FROM events WHERE key > ? AND {_EXISTS} ORDER BY key LIMIT ?"
        last = ""
        while True:
            with self.database.reading() as sql:
                rows = sql.execute(query, (last, _PAGE)).fetchall()
            if not rows:
                return
            yield from (
                (key, Basis.unpack(checksum, settings), Summary(*rest)) for key, checksum, settings, *rest in rows
            )
            last = rows[-1][0]

    def checksums(self) -> dict[str, int]:
        with self.database.reading() as sql:
            return dict(sql.execute("SELECT key, checksum FROM events"))

    def inputs(self) -> list[Path]:
        """The catalogues that have used this folder."""
        with self.database.reading() as sql:
            rows = sql.execute("SELECT path FROM inputs").fetchall() if has_table(sql, "inputs") else ()
        return [Path(os.path.normpath(self._folder / os.fsdecode(path))) for (path,) in rows]

    def add_input(self, source: Path) -> None:
        """The path counts from the output folder, so that a project can move."""
        if source.resolve() not in self.inputs():
            path = os.fsencode(os.path.relpath(source.resolve(), self._folder))
            with self.database.writing() as sql:
                sql.execute("CREATE TABLE IF NOT EXISTS inputs (path BLOB PRIMARY KEY)")
                sql.execute("INSERT OR IGNORE INTO inputs VALUES (?)", (path,))

    def reviewed(self) -> set[str]:
        with self.database.reading() as sql:
            return {key for (key,) in sql.execute("SELECT key FROM events WHERE status IN (?, ?)", REVIEWED)}

    def worked_on(self) -> list[str]:
        """The keys of the events that have steps, in the order of time."""
        query = "SELECT key FROM events WHERE key IN (SELECT key FROM steps WHERE state = ?) ORDER BY time"
        with self.database.reading() as sql:
            return [key for (key,) in sql.execute(query, (_LIVE,))]

    def latest_picked(self, count: int) -> list[str]:
        """The keys of the latest events that had waveforms and were not rejected."""
        query = "SELECT key FROM events WHERE has_waveforms AND status != 'rejected' ORDER BY time DESC LIMIT ?"
        with self.database.reading() as sql:
            return [key for (key,) in sql.execute(query, (count,))]

    def near(self, key: str, time: float) -> list[str]:
        """The other picked events that may be the same earthquake as one at this time, the accepted ones first."""
        query = (
            "SELECT key FROM events WHERE time BETWEEN ? AND ? AND has_waveforms AND key != ? "
            "ORDER BY status != 'accepted', status = 'rejected', abs(time - ?), key LIMIT ?"
        )
        with self.database.reading() as sql:
            return [
                it for (it,) in sql.execute(query, (time - _NEAR_SECONDS, time + _NEAR_SECONDS, key, time, _NEAREST))
            ]

    def judge_again(self, keys: Iterable[str]) -> tuple[str, ...]:
        """Bring the rows up to date with what other events show, and return the keys of those that changed."""
        query = "UPDATE events SET doubts = ?1, doubt_kinds = ?2 WHERE key = ?3 AND (doubts, doubt_kinds) != (?1, ?2)"
        with self.database.writing() as sql:
            rows = [(record.key, self._summarise(record)) for record in map(self.record, keys) if record]
            return tuple(key for key, row in rows if sql.execute(query, (row.doubts, row.doubt_kinds, key)).rowcount)

    def count(self) -> int:
        with self.database.reading() as sql:
            return sql.execute(f"SELECT count(*) FROM events WHERE {_EXISTS}").fetchone()[0]

    def propose(self, key: str, proposal: Proposal, basis: Basis) -> Record:
        """Keep a new proposal, and return the record that now stands.

        The old one stays if an operator has worked on it, or if its waveforms have gone and nothing else has changed.
        """
        proposal = replace(proposal, notes=tuple(map(printable, proposal.notes)), failure=printable(proposal.failure))
        json = pack(Proposal, proposal)
        proposal = self._decode(Proposal, json)  # Just as a later run will find it, with no NumPy scalars.
        with self.database.writing() as sql:
            if old := self.record(key):
                self.refuse_if_taken(old, basis.checksum, lambda: proposal.catalogue)
            self._own_keys.add(key)
            if old:
                has_lost_waveforms = old.proposal.has_waveforms and proposal.is_passed_through
                if old.steps or (has_lost_waveforms and old.basis.is_same_request(basis)):
                    return old
                if old.proposal == proposal:
                    query = "UPDATE events SET checksum = ?, settings = ? WHERE key = ?"
                    if old.basis != basis:
                        sql.execute(query, (basis.checksum, basis.packed, key))
                    return replace(old, basis=basis)
            record = Record(
                key, proposal, basis, time.time(), (), old.revision if old else 0, bool(old and old.published)
            )
            row = key, basis.checksum, basis.packed, record.proposed_at, record.revision, record.published
            sql.execute(
                "INSERT OR REPLACE INTO events (key, checksum, settings, proposed_at, revision, published, time, "
                "unwritten) VALUES (?, ?, ?, ?, ?, ?, ?, 0)",
                (*row, (old or record).event.time),
            )
            sql.execute("INSERT OR REPLACE INTO proposals VALUES (?, ?)", (key, json))
            _end_redo(sql, key)
            return self._changed(sql, record, affects_output=record.published)

    def refuse_if_taken(self, record: Record, checksum: int, load: Callable[[], Event]) -> None:
        """Keys are settled at the start of a run. Since then, a run on another catalogue may have taken a free one."""
        is_new = record.proposed_at > self._opened_at and record.basis.checksum != checksum
        if is_new and record.key not in self._own_keys and not is_copy(record.proposal.catalogue, load()):
            raise ConflictError("another catalogue's event with this ID was stored meanwhile; start again to keep both")

    def publish(self, record: Record) -> Record:
        """Ask for the proposal to be written, for as long as no operator has given a verdict."""
        with self.database.writing() as sql:
            sql.execute("UPDATE events SET published = 1, unwritten = 1 WHERE key = ?", (record.key,))
        return replace(record, published=True)

    def append(self, changes: Iterable[tuple[Record, Step]]) -> list[str]:
        """Add steps to their events, all or none, as one action to undo. Returns the events' keys.

        Several steps of one event stand together, each with the record as it was before them all.
        """
        keys = []
        with self.database.writing() as sql:
            action = _next_action(sql)
            for key, own in groupby(changes, lambda change: change[0].key):
                records, steps = zip(*own, strict=True)
                self._refuse_if_changed(sql, records[0])
                for step in steps:
                    self._insert(sql, key, action, step)
                now = records[0].after(*steps)
                has_verdict = any(step.kind in ("accept", "reject") for step in steps)
                self._changed(sql, now, affects_output=has_verdict or now.written != records[0].written)
                keys.append(key)
        return keys

    def append_to_none(self, step: Step) -> None:
        """An action that changes only parameters."""
        with self.database.writing() as sql:
            self._insert(sql, _NO_EVENT, _next_action(sql), step)

    def undo(self, operator: str) -> Switched | None:
        """Take back this console's last action, or else the operator's."""
        return self._switch(operator, _LIVE, _UNDONE, "DESC")

    def redo(self, operator: str) -> Switched | None:
        return self._switch(operator, _UNDONE, _LIVE, "ASC")

    def abandon(self, key: str) -> list[str]:
        """Drop an event's steps, so that it can be picked again. They stay in the audit trail.

        An event that was merged into it is no longer rejected. Returns the keys of all that changed.
        """
        shared = (
            "SELECT id, key, json FROM steps WHERE state = ?1 AND key != ?2 "
            "AND action IN (SELECT action FROM steps WHERE state = ?1 AND key = ?2)"
        )
        with self.database.writing() as sql:
            rows = sql.execute(shared, (_LIVE, key)).fetchall()
            merged = {step: other for step, other, json in rows if self._step_in(json).kind == "reject"}
            _end_redo(sql, key)
            sql.execute("UPDATE steps SET state = ? WHERE key = ?", (_ABANDONED, key))
            sql.executemany("UPDATE steps SET state = ? WHERE id = ?", ((_ABANDONED, step) for step in merged))
            for record in filter(None, map(self.record, keys := [key, *merged.values()])):
                self._changed(sql, record, affects_output=True)
        return keys

    def last_undone(self, key: str) -> Step | None:
        with self.database.reading() as sql:
            row = sql.execute(
                "SELECT json FROM steps WHERE key = ? AND state = ? ORDER BY id", (key, _UNDONE)
            ).fetchone()
        return row and self._decode(Step, row[0])

    def unsaved(self, operator: str) -> ParameterChange:
        """The parameters that an operator has applied, and that are in no settings file."""
        with self.database.reading() as sql:
            query = "SELECT json FROM unsaved WHERE operator = ?"
            row = has_table(sql, "unsaved") and sql.execute(query, (operator,)).fetchone()
        return self._decode(ParameterChange, row[0]) if row else ParameterChange()

    def set_unsaved(self, operator: str, change: ParameterChange) -> None:
        with self.database.writing() as sql:
            sql.execute("CREATE TABLE IF NOT EXISTS unsaved (operator TEXT PRIMARY KEY, json BLOB NOT NULL)")
            sql.execute("INSERT OR REPLACE INTO unsaved VALUES (?, ?)", (operator, pack(ParameterChange, change)))

    def position(self, operator: str) -> tuple[str, str] | None:
        """The event and station at which an operator last was."""
        with self.database.reading() as sql:
            return sql.execute("SELECT key, station FROM positions WHERE operator = ?", (operator,)).fetchone()

    def set_position(self, operator: str, key: str, station: str) -> None:
        with self.database.writing() as sql:
            sql.execute("INSERT OR REPLACE INTO positions VALUES (?, ?, ?)", (operator, key, station))

    def _switch(self, operator: str, old: str, new: str, order: str) -> Switched | None:
        with self.database.writing() as sql:
            found = sql.execute(
                f"SELECT id, action FROM steps WHERE state = ? AND operator = ? "
                f"ORDER BY console = ? DESC, action {order}, id",
                (old, operator, self._console),
            ).fetchone()
            if found is None:
                return None
            first, action = found
            step = self._step_in(sql.execute("SELECT json FROM steps WHERE id = ?", (first,)).fetchone()[0])
            rows = sql.execute("SELECT key FROM steps WHERE action = ? AND state = ? ORDER BY id", (action, old))
            keys = list(dict.fromkeys(key for (key,) in rows if key != _NO_EVENT))
            for key in keys:
                later = sql.execute(
                    "SELECT operator FROM steps WHERE key = ? AND state = ? AND action > ?", (key, _LIVE, action)
                ).fetchone()
                if later:
                    raise ConflictError(f"“{step.label}” stays as it is: {later[0]} has worked on that event since")
            sql.execute("UPDATE steps SET state = ? WHERE action = ? AND state = ?", (new, action, old))
            for record in filter(None, map(self.record, keys)):
                self._changed(sql, record, affects_output=True)
        return Switched(step.label, keys, step.parameters)

    def _insert(self, sql: sqlite3.Connection, key: str, action: int, step: Step) -> None:
        _end_redo(sql, key, self._console)
        row = key, action, _LIVE, step.operator, self._console, step.time, step.label, pack(Step, step)
        sql.execute("INSERT INTO steps VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", row)

    def _refuse_if_changed(self, sql: sqlite3.Connection, record: Record) -> None:
        (revision,) = sql.execute("SELECT revision FROM events WHERE key = ?", (record.key,)).fetchone()
        if revision != record.revision:
            now = self.record(record.key)
            who = now.steps[-1].operator if now and now.steps else "another pickdeck"
            raise ConflictError(f"not done: {who} changed this event meanwhile. It now shows their version")

    def _changed(self, sql: sqlite3.Connection, record: Record, affects_output: bool) -> Record:
        sql.execute("CREATE INDEX IF NOT EXISTS events_by_time ON events (time)")
        (was,) = sql.execute("SELECT time FROM events WHERE key = ?", (record.key,)).fetchone()
        sql.execute(
            f"UPDATE events SET revision = revision + 1, unwritten = unwritten OR ?, "
            f"{' = ?, '.join(_SUMMARY)} = ? WHERE key = ?",
            (affects_output, *astuple(self._summarise(record)), record.key),
        )
        # It may have become another event's duplicate, or stopped being one.
        self.judge_again({other for time in {was, record.event.time} for other in self.near(record.key, time)})
        return replace(record, revision=record.revision + 1)

    def _decode(self, kind: type[Stored], data: bytes) -> Stored:
        try:
            return unpack(kind, data)
        except (zlib.error, ValidationError):
            raise StorageError(f"{self.database.path}: an event's record is damaged") from None
