"""The Textual app: it owns the terminal, passes input to the console and paints what the console draws."""

import asyncio
import contextlib
import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import RenderableType
from textual import events
from textual._compositor import ChopsUpdate
from textual.app import App, ComposeResult
from textual.message import Message
from textual.screen import Screen

from ... import themes
from ...engine.settings import Settings
from ..glyphs import needs_ascii
from ..plots.sheet import Ink, line
from ..widgets.canvas import Canvas
from .keymap import load_keymap
from .link import TightUpdate, tolerate_any_bytes
from .theme import load_theme

if TYPE_CHECKING:
    from .console import Console

_GATHER_KEYS = 0.002
"""Keys that are already waiting are handled before the next drawing, so a held key builds no backlog."""


class WorkerFinished(Message):
    """A worker has something for the console's thread to do."""

    def __init__(self, then: Callable[[], None]) -> None:
        super().__init__()
        self.then = then


class ReviewApp(App[None], inherit_bindings=False):
    CSS_PATH = Path(themes.__file__).with_name("console.tcss")
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, settings: Settings, greeting: str = "") -> None:
        look = settings.at().console
        self._keys_in_use, self._inks = load_keymap(look.keys), load_theme(look.theme)
        super().__init__(ansi_color=True)
        self._settings, self._greeting = settings, greeting
        self.canvas = Canvas(self._inks, look.ascii or needs_ascii())
        self.deck: Console | None = None
        self.failure: Exception | None = None
        self.is_drawing_due = False
        tolerate_any_bytes()

    def compose(self) -> ComposeResult:
        yield self.canvas

    def on_mount(self) -> None:
        self.canvas.show([line((" pickdeck", Ink.STRONG), f"  opening {self._settings.general.input}…")], self._inks)
        # The engine takes a second to import, so the first frame goes out before it starts.
        self.call_after_refresh(threading.Thread(target=self._open, name="opening", daemon=True).start)
        if not self.is_headless:
            for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)

    def on_unmount(self) -> None:
        if self.deck:
            self.deck.session.close()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            self._press(
                event.character if event.is_printable and event.character and event.key != "space" else event.key
            )
        elif isinstance(event, events.Paste) and self.deck:
            self.deck.paste(event.text)
            self._redraw_soon()
        else:
            await super().on_event(event)

    def on_click(self, event: events.Click) -> None:
        if self.deck:
            self.deck.click(int(event.screen_x), int(event.screen_y), double=event.chain > 1)
            self._redraw_soon()

    def on_mouse_scroll_up(self) -> None:
        self._scroll(-1)

    def on_mouse_scroll_down(self) -> None:
        self._scroll(1)

    def on_resize(self) -> None:
        self._redraw_soon()

    def on_worker_finished(self, message: WorkerFinished) -> None:
        if self.deck:
            self.deck.guarded(message.then)
        else:
            message.then()
        self._redraw_soon()

    def _open(self) -> None:
        try:
            from .console import Console
            from .opening import open_session

            session, has_unreviewed = open_session(self._settings, self._post)
        except Exception as error:
            self.failure = error
            self._post(self.exit)
            return
        if self._greeting:
            session.say(self._greeting)
        self._post(lambda: setattr(self, "deck", Console(session, self._keys_in_use, self._inks, has_unreviewed)))

    def _post(self, then: Callable[[], None]) -> None:
        with contextlib.suppress(RuntimeError):  # The app has closed.
            self.post_message(WorkerFinished(then))

    def _press(self, key: str) -> None:
        if key in ("ctrl+c", "ctrl+q") or (self.deck is None and self._keys_in_use.command("event", key) == "quit"):
            self.exit()
        elif key == "ctrl+l":
            self.screen.refresh()
        elif self.deck:
            self.deck.size = self.size.width, self.size.height
            self.deck.press(key)
            self._redraw_soon()

    def _scroll(self, step: int) -> None:
        if self.deck:
            self.deck.scroll(step)
            self._redraw_soon()

    def _redraw_soon(self) -> None:
        if self.deck and self.deck.has_quit:
            self.exit()
        elif self.deck and not self.is_drawing_due:
            self.is_drawing_due = True
            asyncio.get_running_loop().call_later(_GATHER_KEYS, self.call_later, self._redraw)

    def _redraw(self) -> None:
        self.is_drawing_due = False
        if self.deck:
            self.deck.size = self.size.width, self.size.height
            self.canvas.show(self.deck.draw(), self.deck.theme)

    def _display(self, screen: Screen, renderable: RenderableType | None) -> None:
        if isinstance(renderable, ChopsUpdate):
            renderable = TightUpdate(renderable.chops, renderable.spans, renderable.chop_ends)
        super()._display(screen, renderable)
