"""Picks by hand, at the station screen's cursor."""

from functools import partial

from ...engine.model import wave_of
from ...engine.review import edits
from ...engine.review.edits import Change
from ...engine.review.target import Target
from ...engine.settings.sections.quality import P_TIME_ERRORS, S_TIME_ERRORS
from ..views.loaded import LoadedEvent
from .cursor import Cursor
from .dialogs import Prompt
from .screen import Handlers
from .selection import Aim

_SUGGESTIONS = 3


def cursor_handlers(cursor: Cursor) -> Handlers:
    return {
        "pick_p": lambda: _place(cursor, "P", aim=cursor.aim()),
        "pick_s": lambda: _place(cursor, "S", aim=cursor.aim()),
        "phase": partial(_place_named, cursor),
        "other_phase": partial(_ask_phase, cursor),
        "nudge_earlier": partial(_nudge, cursor, -1),
        "nudge_later": partial(_nudge, cursor, 1),
        "uncertainty": partial(_set_uncertainty, cursor),
        "coda": partial(_end_coda, cursor),
    }


def _ask_phase(cursor: Cursor) -> Prompt:
    """It suggests the predicted phase nearest to the cursor."""
    time, phases = cursor.port.cursor, cursor.shown.later_phases(cursor.session.station) or {}
    nearest = sorted(phases, key=lambda name: abs(phases[name] - time))[:_SUGGESTIONS]
    predicted = ", ".join(f"{name} {phases[name] - time:+z.1f} s" for name in nearest)
    hint = f"predicted: {predicted}" if nearest else "such as Pg, ESn, Lg or pP"
    return Prompt("Phase at the cursor", partial(_place_named, cursor), "".join(nearest[:1]), hint)


def _place_named(cursor: Cursor, typed: str) -> None:
    """A leading I or E is the onset, as in SEISAN. Unlike the P and S keys, this moves no phase of another name."""
    name = typed.strip()
    has_onset = len(name) > 1 and name[0] in "IE"
    _place(cursor, edits.phase_name(name[has_onset:]), name[0] if has_onset else "")


def _place(cursor: Cursor, phase: str, onset: str = "", aim: Aim | None = None) -> None:
    """Pick on the sample nearest to the cursor, and select that pick. `aim` gives a reading that it may move."""
    session, port, trace = cursor.session, cursor.port, cursor.trace_for(wave_of(phase))
    time = round(trace.time_at(round((port.cursor - trace.start) * trace.rate)), 3)
    port.put_cursor(min(max(time, port.bounds.start), port.bounds.end))
    where, further = (session.index, session.station), cursor.further

    def change(loaded: LoadedEvent) -> Change:
        target, read = aim(loaded) if aim else None, further.trace_at(time, trace)
        return edits.place_pick(loaded.event, read, phase, time, onset, target, loaded.record.versions)

    def select(_: object) -> None:
        if session.loaded and where == (session.index, session.station):
            placed = [pick for pick in session.loaded.picks_at(trace.station) if pick.time == time]
            if pick := min(placed, key=lambda pick: not pick.phase.startswith(phase), default=None):
                session.aim_at(session.loaded.target_for(pick))

    session.edit(change, then=select)


def _nudge(cursor: Cursor, samples: int) -> None:
    target = cursor.target()
    pick, trace = target.pick_in(cursor.session.require_loaded().event), cursor.frame_for(target).active
    seconds = samples * max(1 / trace.rate, 0.001)

    def change(loaded: LoadedEvent, _: Target) -> Change:
        return edits.nudge(loaded.event, target, seconds, trace, loaded.record.versions)

    cursor.edit(change, lambda _: target, follow=True)  # The pick stays in hand, even when it passes another.
    cursor.port.put_cursor(pick.time + seconds)


def _set_uncertainty(cursor: Cursor) -> None:
    bound, target = cursor.port.cursor, cursor.target()
    quality = cursor.session.review.settings.at(target.station, target.wave).quality
    spans = quality.timeerrorsP or P_TIME_ERRORS if target.wave == "P" else quality.timeerrorsS or S_TIME_ERRORS
    cursor.edit_pick(lambda event, target: edits.set_uncertainty(event, target, bound, spans))


def _end_coda(cursor: Cursor) -> None:
    station, time = cursor.session.station, cursor.port.cursor
    cursor.session.edit(lambda loaded: edits.set_coda(loaded.event, station, time))
