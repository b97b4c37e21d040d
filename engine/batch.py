"""A whole catalogue through the pipeline.

Workers only compute. Results are stored and written here, in the catalogue's order, so the output is the same
whatever the number of workers and however often the run was interrupted.
"""

import uuid
from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .errors import PickdeckError, describe
from .executors import Workers
from .formats.nordic import Entry
from .model import Event
from .pipeline import Pipeline
from .proposal import Proposal
from .review.record import Record
from .review.workspace import Workspace, entries_of
from .settings import Settings
from .settings.schema import parameters

_pipelines: dict[str, Pipeline] = {}


@dataclass(frozen=True)
class Outcome:
    """What became of one event."""

    entry: Entry
    what: Literal["picked", "picked before", "reviewed", "failed"]
    record: Record | None = None
    error: str = ""
    was_stale: bool = False
    """Whether the input or the settings had changed since the stored result."""


def run_batch(workspace: Workspace, workers: Workers, redo: bool = False) -> Iterator[Outcome]:
    """Pick and write each event that needs it. A bad event costs only itself; trouble with the output ends the run."""
    workspace.output.catch_up()
    settings, run = _with_absolute_paths(workspace.settings), uuid.uuid4().hex
    under_way: deque[tuple[Entry, Record | None, Future[Proposal | str] | str | None]] = deque()
    for entry in entries_of(workspace.settings):
        stored = workspace.store.record(entry.key)
        work = None
        if stored is None or not workspace.is_current(stored, entry) or (redo and not stored.steps):
            try:
                work = workers.executor.submit(_propose, run, settings, entry.load())
            except PickdeckError as error:
                work = str(error)
            except BrokenExecutor as error:
                raise _lost(error) from None
        under_way.append((entry, stored, work))
        while len(under_way) >= workers.backlog():
            yield _finish(workspace, *under_way.popleft())
    while under_way:
        yield _finish(workspace, *under_way.popleft())


def _propose(run: str, settings: Settings, event: Event) -> Proposal | str:
    """Runs in a worker, which opens the station file and the archive once per run."""
    try:
        if (pipeline := _pipelines.get(run)) is None:
            _pipelines.clear()
            pipeline = _pipelines[run] = Pipeline(settings)
        return pipeline.propose(event)
    except Exception as error:
        return describe(error)


def _finish(
    workspace: Workspace, entry: Entry, stored: Record | None, work: Future[Proposal | str] | str | None
) -> Outcome:
    basis = workspace.basis(entry)
    if work is None:
        assert stored
        if stored.steps:
            _publish(workspace, stored)
            return Outcome(entry, "reviewed", stored, was_stale=stored.basis.checksum != basis.checksum)
        return Outcome(entry, "picked before", _publish(workspace, stored))
    if isinstance(work, str):
        return Outcome(entry, "failed", error=work)
    result = _result_of(work)
    if isinstance(result, str):
        return Outcome(entry, "failed", error=f"{entry.place}: {result}")
    with workspace.store.database.writing():
        record = workspace.store.publish(workspace.store.propose(entry.key, result, basis))
        workspace.output.claim(record)
    workspace.output.write(entry.key)
    return Outcome(
        entry, "reviewed" if record.steps else "picked", record, was_stale=bool(stored and stored.basis != basis)
    )


def _publish(workspace: Workspace, record: Record) -> Record:
    """Write a stored result that has no file yet, has lost it, or has it in the other layout."""
    if not record.published or not workspace.output.is_written(record):
        record = workspace.store.publish(record)
        workspace.output.write(record.key)
    return record


def _result_of(work: Future[Proposal | str]) -> Proposal | str:
    try:
        return work.result()
    except Exception as error:
        raise _lost(error) from None


def _lost(error: Exception) -> PickdeckError:
    return PickdeckError(f"the workers were lost ({type(error).__name__}). Run the same command again to carry on")


def _with_absolute_paths(settings: Settings) -> Settings:
    """A cluster's workers have working folders of their own."""
    values = ((parameter.name, parameter.value_in(settings.at())) for parameter in parameters())
    paths = {name: value.absolute() for name, value in values if isinstance(value, Path) and value.exists()}
    return settings.with_values("batch", **paths)
