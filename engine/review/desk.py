"""A review without a screen: open an event, change it, accept or reject it, take that back."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..errors import StorageError
from ..formats.nordic import Entry
from ..location.builtin import with_residuals
from ..location.geodesy import distance
from ..location.locator import is_distant
from ..magnitude.local import with_magnitude
from ..model import Event, Origin
from ..pipeline import Pipeline
from ..refine import Scene
from ..settings import Settings
from ..times import format_clock
from .edits import Change, Refusal
from .naming import Stamp
from .record import Record, Step, StepKind
from .workspace import Workspace

Edit = Callable[[Record], Change]


@dataclass(frozen=True)
class Done:
    """An action that is safely in the store."""

    message: str
    keys: tuple[str, ...]
    warning: str = ""
    label: str = ""
    """Of the action that was undone or redone."""


class Desk:
    """Calls block on picking, hyp and the disk, so the console makes them from its workers."""

    def __init__(self, workspace: Workspace, pipeline: Pipeline) -> None:
        self.workspace, self.pipeline = workspace, pipeline
        self.store, self.output = workspace.store, workspace.output

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    def use(self, settings: Settings) -> None:
        """Pick with other parameters from now on. The files of a run cannot change."""
        self.workspace.use(settings)
        self.pipeline.settings = settings

    def open(self, entry: Entry) -> tuple[Record, Scene]:
        """An event's record and waveforms. It is picked only if the store has nothing current."""
        record = self.store.record(entry.key)
        if record and self.workspace.is_current(record, entry):
            return record, self.pipeline.prepare(record.proposal.catalogue)
        basis, event = self.workspace.basis(entry), entry.load()
        scene = self.pipeline.prepare(event)
        record = self.store.propose(entry.key, self.pipeline.propose_in(scene, event), basis)
        if record.published:
            self._write([entry.key])
        return record, scene

    def edit(self, record: Record, edit: Edit) -> Done:
        """The origin stays until the operator relocates, but residuals and magnitudes follow at once."""
        change = edit(record)
        if change.event == record.event and change.proposal is None:
            raise Refusal("nothing changed")
        event, model = change.event, self.pipeline.model_for(change.event)
        if model and event.picks != record.event.picks and not is_distant(event):
            event = with_residuals(event, model)
        if model and event.amplitudes != record.event.amplitudes:
            event = with_magnitude(event, model, self.settings)
        step = Step("edit", change.label, event, self.workspace.operator, time.time(), proposal=change.proposal)
        self.store.append([(record, step)])
        crossed = _crossed(event) - _crossed(record.event)
        return Done(change.label, (record.key,), f"S is not after P at {min(crossed)}" if crossed else "")

    def locate(self, record: Record) -> Done:
        located = self.pipeline.locate(record.event)
        self.store.append([(record, self._step("locate", "relocated", located.event, located.report))])
        before, after = record.event.origin, located.event.origin
        message = _before_and_after(before, after) if after and after.locator else "not relocated"
        return Done(message, (record.key,), _trouble(located.failure, located.note))

    def accept(self, record: Record) -> Done:
        located = self.pipeline.locate(record.event)
        label = f"accepted {format_clock(located.event.time)}"
        self.store.append([(record, self._step("accept", label, located.event, located.report))])
        unwritten = self._write([record.key])
        path, origin = self.output.path_of(record.key), located.event.origin
        rms = (
            f", rms {origin.rms:.2f} by {origin.locator}"
            if origin and origin.locator and origin.rms is not None
            else ""
        )
        note = located.note if self.pipeline.model else ""
        message = label + rms + (f": {path.name}" if path and not unwritten else "")
        return Done(message, (record.key,), unwritten or _trouble(located.failure, note))

    def reject(self, record: Record) -> Done:
        label = f"rejected {format_clock(record.event.time)}"
        self.store.append([(record, self._step("reject", label, record.event))])
        return Done(f"{label}; it stays in the store but not in the output", (record.key,), self._write([record.key]))

    def accept_clean(self, keys: Iterable[str]) -> Done:
        """Accept those of the events that are still clean and untouched, as one action. They are located already."""
        clean = [key for key in keys if (row := self.store.summary(key)) and row.status == "proposed" and row.is_clean]
        if not clean:
            raise Refusal("no clean event is waiting")
        label = f"accepted {len(clean):,} clean event{'s' * (len(clean) > 1)}"
        records = (record for record in map(self.store.record, clean) if record and not record.steps)
        accepted = self.store.append(
            (record, self._step("accept", label, record.event, record.report)) for record in records
        )
        return Done(label, tuple(accepted), self._write(accepted))

    def undo(self) -> Done:
        return self._switched(self.store.undo(self.workspace.operator), "undo", "undone")

    def redo(self) -> Done:
        return self._switched(self.store.redo(self.workspace.operator), "redo", "redone")

    def preview(self, record: Record) -> str:
        """The text that accepting would write."""
        located = self.pipeline.locate(record.event)
        return self.output.text_of(located.event, record, Stamp(self.workspace.operator, time.time())).decode("latin-1")

    def _switched(self, switched: tuple[str, list[str]] | None, verb: str, done: str) -> Done:
        if switched is None:
            raise Refusal(f"nothing to {verb}")
        label, keys = switched
        return Done(f"{done}: {label}", tuple(keys), self._write(keys), label)

    def _step(self, kind: StepKind, label: str, event: Event, report: str = "") -> Step:
        return Step(kind, label, event, self.workspace.operator, time.time(), report)

    def _write(self, keys: Iterable[str]) -> str:
        """The action is stored by now, so a failure here is only a warning."""
        try:
            for key in keys:
                self.output.write(key)
            self.output.catch_up()
        except StorageError as error:
            return f"{error}. The review is stored, and the file follows once that is mended"
        return ""


def _crossed(event: Event) -> set[str]:
    pairs = ((event.pick(code, "P"), event.pick(code, "S")) for code in {pick.station for pick in event.picks})
    return {p.station for p, s in pairs if p and s and p.used and s.used and s.time <= p.time}


def _trouble(failure: str, note: str) -> str:
    return f"{failure}. The picks are safe; {note or 'the built-in locator was used'}" if failure else note


def _before_and_after(before: Origin | None, after: Origin) -> str:
    parts = [f"located by {after.locator}"]
    for name, decimals in (("rms", 2), ("depth", 1), ("gap", 0)):
        old, new = getattr(before, name, None), getattr(after, name)
        if new is not None:
            parts.append(f"{name} " + (f"{old:.{decimals}f} → " if old is not None else "") + f"{new:.{decimals}f}")
    if before and abs(before.latitude) <= 90:
        parts.append(f"moved {distance(before.latitude, before.longitude, after.latitude, after.longitude):.1f} km")
    return ", ".join(parts)
