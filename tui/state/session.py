"""Where the operator is, and the way from a key to the store. It lives on the console's thread and never blocks."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, TypeVar

from ...engine.formats.nordic import Entry
from ...engine.model import Pick, Wave
from ...engine.model.errors import ConflictError, PickdeckError, describe
from ...engine.model.proposal import Doubt, Place
from ...engine.review.actions import ActionResult, Review
from ...engine.review.edits import Change
from ...engine.review.target import Refusal, Target
from ..plots.sheet import Ink
from ..views.display import DisplayOptions
from ..views.loaded import LoadedEvent, StationRow
from .keymap import Keymap
from .listing import Listing
from .loader import Focus, Loader
from .relisting import Relisted, recorrected, relisted
from .theme import Theme

Result = TypeVar("Result")
Post = Callable[[Callable[[], object]], None]
"""Has the console's thread call a function, open what it returns, and redraw."""

_NEXT_UP, _AHEAD = 3, 200


@dataclass(frozen=True)
class Notice:
    text: str = ""
    ink: Ink = Ink.TEXT


class Session:
    """Actions run on one worker, in the order of their keys. Each is acknowledged only once it is in the store."""

    def __init__(self, review: Review, listing: Listing, post: Post, keymap: Keymap, theme: Theme) -> None:
        self.review, self.listing, self._post = review, listing, post
        self.keymap, self.theme, self.has_quit = keymap, theme, False
        self.display = DisplayOptions()
        self.index = 0
        self.wave: Wave = "P"
        self.notice = Notice()
        self.visited: set[Place] = set()
        """The places of this event's stops that the operator has been to."""
        self.event_stop: Doubt | None = None
        """The stop that the operator is at, if it is the whole event's and not a pick's."""
        self.loader = Loader(review, listing, lambda: post(lambda: None))
        self.closed = threading.Event()
        self._station = self._news = ""
        self._pick: Pick | None = None
        self._worker = ThreadPoolExecutor(1, "actions")
        self._busy: list[str] = []
        self._closing: set[str] = set()
        self._saved_position = ("", "")

    @property
    def entry(self) -> Entry:
        return self.listing.entries[self.index]

    @property
    def loaded(self) -> LoadedEvent | None:
        """None while the event is being picked, and if it cannot be."""
        return self.loader.loaded(self.entry.key)

    @property
    def station(self) -> str:
        """The selected station; the nearest with waveforms until one is chosen."""
        stations = self.loaded.stations if self.loaded else {}
        if self._station in stations or not stations:
            return self._station
        return next((code for code, site in stations.items() if site.recording), next(iter(stations)))

    @property
    def target(self) -> Target:
        """The selected reading."""
        station = self.station
        return Target(station, self.wave, self._pick if self._pick and self._pick.station == station else None)

    @property
    def has_chosen(self) -> bool:
        return bool(self._station)

    @property
    def site(self) -> StationRow | None:
        return self.loaded and self.loaded.stations.get(self.station)

    @property
    def busy(self) -> str:
        return next(filter(None, self._busy), "")

    @property
    def is_idle(self) -> bool:
        return not self._busy and self.loader.is_idle and self.listing.is_complete

    def say(self, text: str, ink: Ink = Ink.TEXT) -> None:
        self.notice = Notice(text, ink)

    def add_news(self, text: str, ink: Ink) -> None:
        """It goes after the answer to the operator's last key, and takes the place of earlier news."""
        answer, self._news = self.notice.text.removesuffix(self._news).removesuffix(". "), text
        self.notice = Notice(f"{answer}. {text}", self.notice.ink) if answer else Notice(text, ink)

    def quit(self) -> None:
        self.has_quit = True

    def restyle(self, **changes: Any) -> None:
        self.display = replace(self.display, **changes)

    def go(self, index: int, station: str = "") -> None:
        if index != self.index or station:
            self.index, self._station, self.wave, self._pick = index, station, "P", None
            self.visited, self.event_stop = set(), None
        self.listing.failures.pop(self.entry.key, None)  # Its cause may have been mended.
        self.refocus()
        self._worker.submit(self._save_position)

    def step(self, events: int) -> None:
        place = self.listing.place_of(self.index)
        place = 0 if place is None else place + events
        if not 0 <= place < len(self.listing.order):
            raise Refusal(f"this is the {'last' if events > 0 else 'first'} event")
        self.go(self.listing.order[place])

    def select(self, station: str, wave: Wave | None = None, pick: Pick | None = None) -> None:
        self._station, self.wave, self._pick = station, wave or self.wave, pick
        self.event_stop = None
        self.refocus()

    def aim_at(self, target: Target) -> None:
        self.select(target.station, target.wave, target.seen)

    def refocus(self) -> None:
        """Tell the loader what is wanted now."""
        listing = self.listing
        following = [listing.entries[index] for index in islice(listing.following(self.index), _AHEAD)]
        unreviewed = [entry for entry in following if not listing.is_reviewed(listing.index_of[entry.key])]
        next_up = tuple({entry.key: entry for entry in (*following[:1], *unreviewed[:_NEXT_UP])}.values())
        self.loader.look_at(Focus(self.entry, self.station, self.display.is_wood_anderson, next_up, tuple(unreviewed)))

    def next_unreviewed(self) -> int | None:
        return next(
            (index for index in self.listing.following(self.index, wrap=True) if not self.listing.is_reviewed(index)),
            None,
        )

    def require_loaded(self) -> LoadedEvent:
        if self.loaded is None:
            raise Refusal(self.listing.failures.get(self.entry.key, "this event is still being picked"))
        return self.loaded

    def recorded_station(self) -> StationRow:
        site = self.require_loaded().stations.get(self.station)
        if site is None or site.recording is None:
            raise Refusal(f"{site.code if site else 'this event'} has no waveforms")
        return site

    def undo(self) -> None:
        self.act(self.review.undo, then=self.show_what_changed)

    def redo(self) -> None:
        self.act(self.review.redo, then=self.show_what_changed)

    def edit(
        self,
        change: Callable[[LoadedEvent], Change],
        busy: str = "",
        then: Callable[[ActionResult], object] | None = None,
    ) -> None:
        """`change` gets the event as earlier keys have left it, which may not be on the screen yet."""
        self.act_on_event(lambda loaded: self.review.edit(loaded.record, lambda _: change(loaded)), busy, then)

    def act_on_event(
        self,
        action: Callable[[LoadedEvent], ActionResult],
        busy: str = "",
        then: Callable[[ActionResult], object] | None = None,
        closes: bool = False,
    ) -> None:
        """Once an action `closes` an event, keys meant for the next one must not reach it."""
        shown = self.require_loaded()
        key = shown.record.key
        if key in self._closing:
            raise Refusal("wait: this event is being written")
        self._station = self.station  # A relocation may make another station the nearest.
        self._closing |= {key} if closes else set()

        def work() -> ActionResult:
            try:
                return action(self.loader.loaded(key) or shown)
            except ConflictError:
                self.loader.refresh(key)
                raise

        self.act(work, busy, then, finally_=lambda: self._closing.discard(key) if closes else None)

    def act(
        self,
        action: Callable[[], ActionResult],
        busy: str = "",
        then: Callable[[ActionResult], object] | None = None,
        finally_: Callable[[], None] | None = None,
    ) -> None:
        def work() -> tuple[ActionResult, Relisted]:
            done = action()
            if done.is_retuned:
                self.loader.forget_all_but(next(iter(done.keys), ""))
                self.listing.forget_proposals()
                self.loader.pick_again(recorrected(self.listing, self.review.workspace))
            for key in done.keys:
                self.loader.refresh(key)
            return done, relisted(done.keys, self.review.workspace) if done.is_regrouped else {}

        def acknowledge(outcome: tuple[ActionResult, Relisted]) -> object:
            done, events = outcome
            self._relist(events)
            self.say(done.message, Ink.GOOD)
            request = then and then(done)
            if done.warning:
                self.say(f"{done.message}, but {done.warning}", Ink.DOUBT)
            self.refocus()
            return request

        self.compute(work, acknowledge, busy, finally_)

    def compute(
        self,
        work: Callable[[], Result],
        then: Callable[[Result], object],
        busy: str = "",
        finally_: Callable[[], None] | None = None,
    ) -> None:
        """Run `work` on the worker, and `then` back here. An error becomes the notice."""
        self._busy.append(busy)

        def finish(outcome: Callable[[], object]) -> object:
            self._busy.remove(busy)
            if finally_:
                finally_()
            return outcome()

        def run() -> None:
            try:
                result = work()
            except Exception as error:
                text, ink = describe(error), Ink.DOUBT if isinstance(error, Refusal) else Ink.BAD
                self._post(lambda: finish(lambda: self.say(text, ink)))
            else:
                self._post(lambda: finish(lambda: then(result)))

        self._worker.submit(run)

    def close(self) -> None:
        """Finish the actions that were asked for, and remember the place."""
        self.closed.set()
        self.loader.stop()
        self._worker.submit(self._save_position)
        self._worker.shutdown()
        self.review.workspace.close()

    def show_what_changed(self, done: ActionResult) -> None:
        listed = [self.listing.index_of[key] for key in done.keys if key in self.listing.index_of]
        if listed and len(done.keys) <= 2:
            self.go(listed[0])

    def _relist(self, events: Relisted) -> None:
        """The operator stays on their event, whose number may change; or else goes to the one before it."""
        for key, added in events.items():
            shown = self.entry.key
            if added:
                self.listing.insert(added)
            else:
                self.listing.remove(key)
            self.index = self.listing.index_of.get(shown, max(self.index - 1, 0))
            if shown == key:
                self._station, self._pick, self.visited, self.event_stop = "", None, set(), None

    def _save_position(self) -> None:
        """It reads the position when it runs, so a held key costs one write and not one for each event passed."""
        position = self.entry.key, self._station
        if position != self._saved_position:
            with contextlib.suppress(PickdeckError):  # The next action will report a store that cannot be written.
                self.review.store.set_position(self.review.workspace.operator, *position)
                self._saved_position = position
