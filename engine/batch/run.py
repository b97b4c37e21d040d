"""A whole catalogue through the pipeline.

Workers only compute. Results are stored and written here, in the catalogue's order, so the output is the same
whatever the number of workers and however often the run was interrupted.
"""

import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from ..formats.nordic import Entry
from ..model import Event
from ..model.errors import ConflictError, InputError, PickdeckError, StorageError, describe
from ..model.proposal import Proposal, Task
from ..pipeline.corrections import without_idle
from ..pipeline.stages import Pipeline
from ..review.base import ChangedFileError
from ..review.basis import Basis
from ..review.record import Record
from ..review.workspace import Workspace
from ..settings import Settings
from ..settings.schema import parameters
from .workers import Workers

What = Literal["done", "done before", "reviewed", "changed outside", "failed"]

_pipelines: dict[str, Pipeline] = {}


@dataclass(frozen=True)
class Outcome:
    """What became of one event."""

    entry: Entry
    what: What
    record: Record | None = None
    error: str = ""
    change: str = ""
    """What had changed since the stored result, in words that go on from `what`."""


@dataclass(frozen=True)
class _Job:
    """An event that a worker has been given."""

    entry: Entry
    stored: Record | None
    basis: Basis
    result: Future[Proposal | str]


def run_batch(
    workspace: Workspace, workers: Workers, task: Task, redo: bool = False, entries: Iterable[Entry] | None = None
) -> Iterator[Outcome]:
    """Do and write each event that needs it. A bad event costs only itself; trouble with the output ends the run."""
    workspace.catch_up()  # An S-file that cannot follow fails in its own turn.
    settings, run = _with_absolute_paths(workspace.settings), uuid.uuid4().hex

    def begin(entry: Entry) -> _Job | Outcome:
        stored = workspace.store.record(entry.key)
        try:
            if not stored and not redo and workspace.base and workspace.base.is_renamed_since_written(entry):
                return Outcome(entry, "changed outside")
            if stored and (what := _why_it_stands(workspace, stored, entry, task, redo)):
                return Outcome(entry, what, stored)
            basis = workspace.basis(entry, task)
            events = entry.load(), entry.load_nearby() if task == "pick" else []
            return _Job(entry, stored, basis, workers.executor.submit(_propose, run, settings, task, *events))
        except InputError as error:
            return Outcome(entry, "failed", error=str(error))
        except ConflictError as error:
            return Outcome(entry, "failed", error=f"{entry.place}: {error}")
        except BrokenExecutor as error:
            raise _lost(error) from None

    def finish(begun: _Job | Outcome) -> Outcome:
        if isinstance(begun, _Job):
            return _in_place(workspace, _keep(workspace, begun))
        return _in_place(workspace, replace(begun, record=begun.record and _publish(workspace, begun.record)))

    under_way: deque[_Job | Outcome] = deque()
    for entry in workspace.entries() if entries is None else entries:
        under_way.append(begin(entry))
        while len(under_way) >= workers.backlog():
            yield finish(under_way.popleft())
    yield from map(finish, under_way)
    workspace.judge.catch_up(is_exact=entries is None)


def _why_it_stands(workspace: Workspace, stored: Record, entry: Entry, task: Task, redo: bool) -> What | None:
    workspace.store.refuse_if_taken(stored, entry.checksum, entry.load)
    if stored.steps:
        return "reviewed"
    if redo:
        return None
    if workspace.base and workspace.base.is_changed_since_written(entry):
        return "changed outside"
    if stored.proposal.task == task and workspace.is_fresh(stored, entry):
        return "done before"
    return "changed outside" if workspace.output.is_changed_outside(stored) else None


def _propose(run: str, settings: Settings, task: Task, event: Event, nearby: list[Event]) -> Proposal | str:
    """Runs in a worker, which opens the station file and the archive once per run."""
    try:
        if (pipeline := _pipelines.get(run)) is None:
            _pipelines.clear()
            pipeline = _pipelines[run] = Pipeline(settings)
        if task == "locate":
            return _relocate(pipeline, event)
        return pipeline.propose(event, pipeline.prepare(event, nearby=nearby))
    except Exception as error:
        return describe(error)


def _relocate(pipeline: Pipeline, listed: Event) -> Proposal:
    identity = pipeline.identify(listed)
    event = without_idle(pipeline.correct(identity.event), listed, {})
    # An origin of an earlier run names its locator too, and must not pass for a new one if it is only kept.
    located = pipeline.locate(replace(event, origin=event.origin and replace(event.origin, locator="")))
    result, why_not = located.event, ""
    if not (result.origin and result.origin.locator):
        why_not = next(iter(located.notes), "no origin was found").removeprefix("not located: ")
        if result.origin and event.origin:
            result = replace(result, origin=replace(result.origin, locator=event.origin.locator))
    return Proposal(
        result,
        event,
        event,
        notes=(*identity.notes, *located.notes),
        origin_notes=located.notes,
        failure=located.failure,
        report=located.report,
        task="locate",
        why_not_located=why_not,
    )


def _keep(workspace: Workspace, job: _Job) -> Outcome:
    entry, result = job.entry, _result_of(job.result)
    if isinstance(result, str):
        return Outcome(entry, "failed", error=f"{entry.place}: {result}")
    try:
        with workspace.store.database.writing():
            record = workspace.store.publish(
                workspace.store.propose(entry.key, replace(result, number=entry.number), job.basis)
            )
            workspace.output.claim(record)
    except ConflictError as error:
        return Outcome(entry, "failed", error=f"{entry.place}: {error}")
    workspace.output.write(entry.key)
    if record.steps:
        return Outcome(entry, "reviewed", record)
    if result.is_passed_through and not record.proposal.is_passed_through:
        return Outcome(entry, "done before", record, change="and kept, as the waveforms have gone")
    return Outcome(entry, "done", record, change=_change(job.stored, record))


def _change(old: Record | None, new: Record) -> str:
    if old and old.proposal.task != new.proposal.task:
        return f"in place of the result of `pickdeck {old.proposal.task}`"
    if old is None or (old.proposal.is_passed_through and old.basis.is_same_request(new.basis)):
        return ""
    change = new.basis.change_since(old.basis)
    return change and f"as {change}"


def _publish(workspace: Workspace, record: Record) -> Record:
    """Write a stored result that has no file yet, has lost it, or has it in the other layout."""
    output = workspace.output
    if not record.published or not (output.is_written(record) or output.is_changed_outside(record)):
        record = workspace.store.publish(record)
        output.write(record.key)
    return record


def _in_place(workspace: Workspace, outcome: Outcome) -> Outcome:
    """Write a proposal to its own S-file too, if that was asked for."""
    base, record = workspace.base, outcome.record
    if not base or not record or outcome.what not in ("done", "done before") or record.proposal.is_passed_through:
        return outcome
    try:
        with workspace.store.database.writing():
            base.enrol(record, publish=True)
        base.write(record.key)
    except ChangedFileError:
        return replace(outcome, what="changed outside")
    except (InputError, StorageError) as error:
        return Outcome(outcome.entry, "failed", error=str(error))
    return outcome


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
