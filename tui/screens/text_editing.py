"""The event's Nordic text in the operator's editor."""

import threading
from dataclasses import dataclass
from functools import partial

from ...engine.model.errors import InputError, PickdeckError, describe
from ...engine.review.actions import ActionResult
from ...engine.review.drafts import Draft
from ...engine.review.edits import Change, Refusal
from ...engine.review.record import Record
from ...engine.review.text_edit import retype, text_of
from ..state.editor import editor_command, run_editor
from ..state.session import Session
from .dialogs import Chooser
from .screen import Handover

_GO_ON, _AFRESH = "Go on with your draft", "Drop it, and start from the event"


def edit_text(session: Session) -> Chooser | Handover:
    command, workspace = editor_command(), session.review.workspace
    record = _settled(session)
    draft, rows = Draft.of(workspace.settings.general.out, workspace.operator, record.key), text_of(record.event)
    editing = _Editing(session, record, draft, command)

    def start(choice: str) -> Handover:
        draft.write(draft.rows()) if choice == _GO_ON else draft.start(rows)
        return Handover(editing.run)

    if not draft.is_waiting():
        return start(_AFRESH)
    is_behind = draft.began_as() != rows
    return Chooser("You left a draft", {_GO_ON: "it undoes the changes made since" * is_behind, _AFRESH: ""}, start)


def _settled(session: Session) -> Record:
    """The event as earlier keys leave it. The console waits, or keys meant for the editor would act here."""
    shown, is_done = session.require_loaded().record, threading.Event()
    session.compute(is_done.set, lambda _: None)
    is_done.wait()
    record = session.review.store.record(shown.key) or shown
    if record.verdict != shown.verdict:
        raise Refusal(f"this event has just been {record.status}")
    return record


@dataclass(frozen=True)
class _Editing:
    session: Session
    record: Record
    draft: Draft
    command: list[str]

    def run(self) -> None:
        try:
            change = self._edit_until_sound()
        except (PickdeckError, OSError) as error:
            if not self.draft.is_waiting():
                self.draft.discard()
                raise
            raise Refusal(f"{describe(error)}. {self._way_back}") from None
        self.session.act(partial(self._store, change))

    def _edit_until_sound(self) -> Change:
        refused, fault = None, ""
        while True:
            stamp = self.draft.stamp()
            if status := run_editor(self.command, self.draft.path):
                how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
                raise Refusal(f"nothing changed: {self.command[0]} {how}")
            # The same fault saved again is giving up too, or an editor that always saves would hold the console.
            if self.draft.stamp() in (stamp, None) or (rows := self.draft.rows()) == refused:
                raise Refusal(f"nothing changed: {fault or 'the text was not saved'}")
            if not "".join(rows).strip():
                raise Refusal("nothing changed: the text is empty")
            try:
                change = retype(self.record.event, rows)
                self.session.review.pipeline.model_for(change.event)  # Its model letter may name no file.
            except InputError as error:
                refused, fault = rows, str(error) if error.path else error.cause
                self.draft.write(rows, error)
            except Refusal:
                self.draft.discard()
                raise
            else:
                return change

    def _store(self, change: Change) -> ActionResult:
        try:
            done = self.session.review.edit(self.record, lambda _: change)
        except PickdeckError as error:
            self.session.loader.refresh(self.record.key)
            raise PickdeckError(f"{error}. {self._way_back}") from None
        self.draft.discard()
        return done

    @property
    def _way_back(self) -> str:
        return f"Your draft is kept, and {self.session.keymap.key_for('edit_text')} offers it again"
