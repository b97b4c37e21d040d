"""Keys that pick a whole event again, from its origin or from another."""

from collections.abc import Callable
from functools import partial

from ...engine.pipeline.reading import EventWaveforms
from ...engine.pipeline.stages import Pipeline
from ...engine.review.actions import ActionResult
from ...engine.review.edits import Change
from ...engine.review.record import Record
from ...engine.review.starting_over import from_origin, from_search, from_trial
from ...engine.review.target import Refusal
from ...engine.review.trial_origin import read_trial_origin
from ..state.session import Session
from ..views.loaded import LoadedEvent
from .dialogs import Prompt
from .screen import Handlers


def origin_handlers(session: Session) -> Handlers:
    return {
        "repick_all": partial(_start_over, session, from_origin, "picking"),
        "trial_origin": partial(_ask_origin, session),
        "search_origin": partial(_start_over, session, from_search, "searching for the origin"),
    }


def _start_over(session: Session, pick: Callable[[Record, EventWaveforms, Pipeline], Change], busy: str) -> None:
    def act(loaded: LoadedEvent) -> ActionResult:
        record, waveforms = loaded.record, loaded.signals.listed
        return session.review.start_over(record, pick(record, waveforms, session.review.pipeline), waveforms)

    session.act_on_event(act, busy)


def _ask_origin(session: Session) -> Prompt:
    loaded = session.require_loaded()
    if (model := loaded.model) is None:
        raise Refusal("there is no station file to give travel times")

    def put(text: str) -> None:
        trial = read_trial_origin(text, model, loaded.event.listed_time)  # What is refused stays open, to be put right.
        _start_over(session, partial(from_trial, trial), "picking")

    suggested = session.station if session.station in model.stations else ""
    return Prompt("Trial origin", put, suggested, "a station, or 27.9N 85.3E; then any km and hh:mm:ss")
