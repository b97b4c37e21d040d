"""Which reading a key is meant for."""

from collections.abc import Callable
from dataclasses import replace

from ...engine.model import Event, Wave
from ...engine.review.actions import ActionResult
from ...engine.review.edits import Change
from ...engine.review.target import Refusal, Target
from ...engine.waveforms.recording import Sensor
from ..state.session import Session
from ..views.loaded import LoadedEvent

Aim = Callable[[LoadedEvent], Target]
"""Gives the reading that a key was meant for, in the event as earlier keys have left it."""


class Selection:
    """The selected row's P or S. On the station screen a `Cursor` takes its place."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def aim(self) -> Aim:
        target = self.session.target
        if not target.station:
            raise Refusal("this event has no picks and no waveforms")
        return lambda _: target

    def target(self) -> Target:
        return self.aim()(self.session.require_loaded())

    def search_window(self) -> tuple[float, float] | None:
        """Where the engine should look when asked to pick again; None for its own windows."""
        return None

    def search_sensor(self, wave: Wave) -> Sensor | None:
        """On which instrument it should look; None for its own choice."""
        return None

    def show_pick(self, target: Target) -> None:
        self.session.aim_at(target)

    def edit_pick(self, edit: Callable[[Event, Target], Change]) -> None:
        self.edit(lambda loaded, target: edit(loaded.event, target))

    def edit(
        self,
        change: Callable[[LoadedEvent, Target], Change],
        aim: Aim | None = None,
        busy: str = "",
        follow: bool = False,
    ) -> None:
        """The reading stays selected whatever becomes of it. With `follow`, the view goes where it has moved."""
        session, aim, place = self.session, aim or self.aim(), (self.session.index, self.session.station)
        aimed = aim(session.require_loaded())
        selected = replace(aimed, seen=aimed.find(session.require_loaded().event))
        session.aim_at(selected)

        def show(_: ActionResult) -> None:
            if follow and session.loaded and place == (session.index, session.station):
                self.show_pick(session.target)

        session.edit(lambda loaded: change(loaded, aim(loaded)), busy, show)
