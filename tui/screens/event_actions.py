"""What can be done to an event as a whole, from any screen that shows one."""

from collections.abc import Callable
from functools import partial

from ...engine.formats.nordic.layout import as_text
from ...engine.review import edits
from ...engine.review.actions import ActionResult
from ...engine.review.edits import EVENT_TYPES, Refusal
from ..plots.sheet import Ink, line
from ..state.session import Session
from ..views import words
from ..views.loaded import LoadedEvent
from .conflict import ConflictScreen
from .dialogs import Chooser, Confirmation, Prompt
from .network import NetworkScreen
from .screen import BackTo, Handlers
from .text import TextScreen


def verdict_handlers(session: Session) -> Handlers:
    return {
        "accept": partial(_accept, session),
        "reject": partial(_close, session, lambda it: session.review.reject(it.record), "rejecting"),
        "network": partial(NetworkScreen, session),
    }


def event_handlers(session: Session) -> Handlers:
    return verdict_handlers(session) | {
        "next": partial(session.step, 1),
        "previous": partial(session.step, -1),
        "locate": partial(_locate, session),
        "depth": partial(_ask_depth, session),
        "event_type": partial(_ask_type, session),
        "distance_class": lambda: session.edit(lambda it: edits.cycle_distance_class(it.event)),
        "comment": lambda: Prompt("Comment", lambda text: session.edit(lambda it: edits.add_comment(it.event, text))),
        "nordic": partial(_show_nordic, session),
        "hyp_output": partial(_show_hyp_output, session),
        "notes": lambda: TextScreen(
            session, "Doubts, notes and history", partial(words.dossier, session.require_loaded())
        ),
    }


def _accept(session: Session, is_sure: bool = False) -> None:
    _close(session, lambda it: session.review.accept(it.record, it.signals.listed, is_sure), "locating and writing")


def _close(session: Session, verdict: Callable[[LoadedEvent], ActionResult], busy: str) -> None:
    index = session.index

    def go_on(done: ActionResult) -> object:
        if done.conflict:
            session.say(done.message, Ink.BAD)
            return ConflictScreen(session, *done.conflict) if session.index == index else None
        if done.objection:
            session.say(f"{done.message}: {done.objection}", Ink.DOUBT)
            question = f"{done.objection[0].upper()}{done.objection[1:]}. Accept it all the same?"
            return Confirmation(question, partial(_accept, session, is_sure=True)) if session.index == index else None
        if session.index != index:
            return None
        if (following := session.next_unreviewed()) is None:
            session.say(f"{done.message}. Nothing is left to review here.", Ink.GOOD)
            return BackTo("catalogue")
        session.go(following)
        return BackTo("event")  # A new event is first seen as a whole.

    session.act_on_event(verdict, busy, go_on, closes=True)


def _locate(session: Session) -> None:
    session.act_on_event(lambda it: session.review.locate(it.record, it.signals.listed), "locating")


def _ask_depth(session: Session) -> Prompt:
    event = session.require_loaded().event

    def fix(text: str) -> None:
        edits.fix_depth(event, text)  # What is refused here stays open, to be put right.
        session.edit(lambda loaded: edits.fix_depth(loaded.event, text))
        _locate(session)

    now = "" if event.fixed_depth is None else f"{event.fixed_depth:g}"
    return Prompt("Fix the depth at, km", fix, now, "leave it empty to free the depth")


def _ask_type(session: Session) -> Chooser:
    letters, now = {name: letter for letter, name in EVENT_TYPES.items()}, session.require_loaded().event.kind

    def choose(name: str) -> None:
        session.edit(lambda loaded: edits.set_type(loaded.event, letters[name]))

    return Chooser("Event type", letters, choose, EVENT_TYPES.get(now, ""))


def _show_nordic(session: Session) -> None:
    shown = session.require_loaded()

    def preview() -> str:
        loaded = session.loader.loaded(shown.record.key) or shown
        return session.review.preview(loaded.record, loaded.signals.listed)

    session.compute(preview, partial(_page, session, "Nordic, as accepting would write it"), "locating")


def _show_hyp_output(session: Session) -> TextScreen:
    if report := session.require_loaded().record.report:
        return _page(session, "What hyp printed", report)
    found = session.review.pipeline.locator.hyp
    raise Refusal("hyp has not run on this event" + ("" if found else ": the built-in locator is in use"))


def _page(session: Session, heading: str, text: str) -> TextScreen:
    lines = [line(as_text(row).rstrip().expandtabs()) for row in text.split("\n")]
    return TextScreen(session, heading, lambda _: lines)
