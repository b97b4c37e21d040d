"""Registering, splitting and merging events."""

import re
from collections.abc import Callable
from functools import partial

from ...engine.formats.nordic import Entry
from ...engine.model import Event
from ...engine.model.geodesy import distance
from ...engine.model.times import format_clock, format_time
from ...engine.review.actions import ActionResult
from ...engine.review.lookup import parse_time
from ...engine.review.new_event import Sighting
from ...engine.review.regrouping import Regrouping
from ...engine.review.splitting import seen_by_engine, suggested
from ...engine.review.target import Refusal
from ..state.session import Session
from ..views.loaded import LoadedEvent
from .dialogs import Chooser, Prompt
from .screen import BackTo, Handlers

_OFFSET = re.compile(r"([+-](?:\d+\.?\d*|\.\d+)) *s?")
_TYPED_SLACK = 5.0
_HALF_DAY = 43_200


def regrouping_handlers(session: Session) -> Handlers:
    return {
        "second_event": partial(_make_second, session),
        "split": partial(_ask_split, session),
        "merge": partial(_ask_merge, session),
        "register": partial(ask_register, session),
    }


def ask_register(session: Session) -> Prompt:
    now = session.listing.row(session.index).time

    def typed(text: str) -> None:
        time = _time_in(text, now)
        if (
            ":" not in text
            and not _OFFSET.fullmatch(text.strip())
            and len(re.findall(r"\d", text)) < len("YYYYMMDDhhmmss")
        ):
            raise Refusal("give the time of day too, to the second")
        register(session, Sighting(time, slack=_TYPED_SLACK))

    return Prompt("New event at", typed, hint=f"{format_time(now, 0)}, {format_clock(now, 0)} or +20")


def register(session: Session, sighting: Sighting) -> None:
    work, busy = partial(_regrouping(session).register, sighting, session.entry), "picking the new event"
    if session.loaded:  # The next keys are meant for the new event.
        session.act_on_event(lambda _: work(), busy, partial(_show, session), closes=True)
    else:
        session.act(work, busy, partial(_show, session))


def _make_second(session: Session) -> None:
    def seen(loaded: LoadedEvent) -> Sighting:
        if sighting := seen_by_engine(loaded.event, (*loaded.doubts, *loaded.record.cleared)):
            return sighting
        raise Refusal(f"the engine sees no second event here; {session.keymap.key_for('split')} asks for its time")

    _split(session, seen)


def _ask_split(session: Session) -> Prompt:
    loaded = session.require_loaded()
    if not loaded.stations:
        raise Refusal("this event has no picks and no waveforms")
    guess = suggested(loaded.record, loaded.doubts, session.target, loaded.model)
    site, text = loaded.stations[guess.station if guess else session.station], format_clock(guess.time) if guess else ""

    def typed(answer: str) -> None:
        sighting = guess if guess and answer == text else Sighting(_time_in(answer, site.expected["P"]), site.code)
        _split(session, lambda _: sighting)

    hint = f"a time, or seconds from {format_clock(site.expected['P'])}, such as +8"
    return Prompt(f"The other event's P at {site.code}", typed, text, hint)


def _split(session: Session, sighting: Callable[[LoadedEvent], Sighting]) -> None:
    regrouping = _regrouping(session)
    session.act_on_event(
        lambda it: regrouping.split(it.record, it.signals.listed, sighting(it)),
        "splitting",
        partial(_show, session),
        closes=True,
    )


def _ask_merge(session: Session) -> Chooser:
    regrouping, event, key = _regrouping(session), session.require_loaded().event, session.entry.key
    nearby = regrouping.nearby(event.time)
    others = {_in_words(session, entry, other, event): entry for entry, other in nearby if entry.key != key}
    if not others:
        raise Refusal("no other event lies within five minutes of this one")

    def merge(text: str) -> None:
        session.act_on_event(lambda it: regrouping.merge(it.record, others[text]), "merging")

    return Chooser("Merge into this one", dict.fromkeys(others, ""), merge)


def _in_words(session: Session, entry: Entry, other: Event, event: Event) -> str:
    here, there = event.origin, other.origin
    km = (
        f", {distance(here.latitude, here.longitude, there.latitude, there.longitude):.0f} km away"
        if here and there
        else ""
    )
    number = session.listing.index_of[entry.key] + 1
    return f"event {number}: {format_clock(other.time)}, {other.time - event.time:+.1f} s{km}"


def _regrouping(session: Session) -> Regrouping:
    if not session.listing.is_complete:
        raise Refusal("wait: the catalogue is still being listed")
    return Regrouping(session.review, [it for it in session.listing.entries if it.key not in session.listing.gone])


def _show(session: Session, done: ActionResult) -> BackTo:
    session.show_what_changed(done)
    return BackTo("event")


def _time_in(text: str, near: float) -> float:
    """A time of day is the nearest such, which may lie across midnight."""
    if offset := _OFFSET.fullmatch(text.strip()):
        return near + float(offset[1])
    time = parse_time(text, near)
    is_time_of_day = ":" in text.strip()[:3]
    return near + (time - near + _HALF_DAY) % (2 * _HALF_DAY) - _HALF_DAY if is_time_of_day else time
