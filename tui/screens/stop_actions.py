"""Going from stop to stop, and clearing those that are fine."""

from functools import partial

from ...engine.model.proposal import Doubt
from ...engine.review.actions import ActionResult
from ...engine.review.target import Refusal
from ..plots.sheet import Ink
from ..views.loaded import LoadedEvent
from .screen import Handlers
from .selection import Selection


def stop_handlers(selection: Selection) -> Handlers:
    return {"next_doubt": partial(_next_stop, selection), "looked_fine": partial(_clear, selection)}


def _next_stop(selection: Selection, said: str = "") -> None:
    """To the most serious that has not been visited: a mend may change their order, and must not restart the round."""
    session = selection.session
    loaded = session.require_loaded()
    if not (stops := loaded.stops):
        raise Refusal("nothing here needs a look" + ": no doubt marked ? could change the result" * bool(loaded.doubts))
    here = {doubt.place for doubt in _doubts_here(selection, loaded)}
    session.visited |= here
    if all(stop.place in session.visited for stop in stops):
        session.visited = set()
    ahead = ((at, stop) for at, stop in enumerate(stops) if stop.place not in session.visited | here)
    at, stop = next(ahead, (0, stops[0]))
    if stop.station in loaded.stations:
        selection.show_pick(loaded.target_of(stop))
    session.event_stop = None if stop.station else stop
    session.say(f"{said}stop {at + 1} of {len(stops)}: {stop}", Ink.DOUBT)


def _doubts_here(selection: Selection, loaded: LoadedEvent) -> list[Doubt]:
    session = selection.session
    if stop := session.event_stop:
        return [doubt for doubt in loaded.doubts if doubt.place == stop.place]
    return loaded.doubts_about(session.target) if session.has_chosen else []


def _clear(selection: Selection) -> None:
    """The stop that Tab went to, or else the selected pick, or else the first of the event as a whole."""
    session = selection.session
    loaded, index = session.require_loaded(), session.index
    at_pick = loaded.doubts_about(selection.target()) if loaded.stations and not session.event_stop else []
    doubts = at_pick or _doubts_here(selection, loaded) or [stop for stop in loaded.stops if not stop.station][:1]
    if not doubts:
        raise Refusal(
            "nothing is in doubt here"
            + f"; {session.keymap.key_for('next_doubt')} goes to the next stop" * bool(loaded.stops)
        )

    def clear(now: LoadedEvent) -> ActionResult:
        if not (left := [doubt for doubt in now.doubts if doubt.place == doubts[0].place]):
            raise Refusal("that is no longer in doubt")
        return session.review.clear(now.record, left)

    def go_on(done: ActionResult) -> None:
        if session.index == index and session.loaded and session.loaded.stops:
            _next_stop(selection, f"{done.message}. On to ")
        elif session.index == index:
            session.say(f"{done.message}. The event is clean", Ink.GOOD)

    session.act_on_event(clear, then=go_on)
