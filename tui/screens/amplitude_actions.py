"""Amplitudes by hand, from the station screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...engine.model import Event
from ...engine.review import amplitude_edits
from ...engine.review.edits import Change
from ...engine.review.target import Refusal
from ..views.display import BEST_BAND, RAW
from ..views.loaded import LoadedEvent
from .cursor import Cursor
from .screen import Handlers

_LEAST_REACH = 0.5


def amplitude_handlers(cursor: Cursor) -> Handlers:
    """In the Wood-Anderson view, the keys that weigh and delete picks go to the nearest amplitude."""
    measuring: Handlers = {
        "amplitude": lambda: _measure(cursor, cursor.near(_LEAST_REACH)),
        "largest_amplitude": lambda: _measure(cursor, (cursor.port.span.start, cursor.port.span.end)),
    }
    if not cursor.session.display.is_wood_anderson:
        return measuring
    return measuring | {
        "delete": partial(_edit_nearest, cursor, amplitude_edits.delete_amplitude),
        "reject_pick": partial(_edit_nearest, cursor, amplitude_edits.weigh_amplitude),
        "weight": lambda weight: _edit_nearest(cursor, partial(amplitude_edits.weigh_amplitude, weight=int(weight))),
    }


def _measure(cursor: Cursor, span: tuple[float, float]) -> None:
    """Read the largest swing in a span and put the cursor on it. The key may come before the trace is simulated."""
    session, port, channel = cursor.session, cursor.port, cursor.frame.active.name
    if not session.display.is_wood_anderson:
        raise Refusal(f"amplitudes are read in the Wood-Anderson view ({session.keymap.key_for('wood_anderson')})")
    station, review, is_filtered = session.station, session.review, session.display.filter not in (BEST_BAND, RAW)
    times: list[float] = []
    further = cursor.further

    def change(loaded: LoadedEvent) -> Change:
        trace = further.reaching(loaded, *span).signals.simulated(station, review.pipeline.responses)[channel]
        if isinstance(trace, str):
            raise Refusal(f"no amplitude on {channel}: {trace}")
        event, model, parameters = loaded.event, loaded.model, review.settings.at(station).magnitude
        reading = amplitude_edits.read_swing(event, trace, span, model, parameters)
        times.append(reading.time)
        done = amplitude_edits.put_amplitude(event, reading, trace, model, parameters)
        return replace(done, label=done.label + ", without the filter" * is_filtered)

    session.edit(change, then=lambda _: port.put_cursor(times[0]))


def _edit_nearest(cursor: Cursor, edit: Callable[[Event, str, float], Change]) -> None:
    station, time = cursor.session.station, cursor.port.cursor
    cursor.session.edit(lambda loaded: edit(loaded.event, station, time))
