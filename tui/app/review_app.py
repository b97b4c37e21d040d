"""The Textual app: it owns the terminal, passes input to the console and paints what the console draws."""

import asyncio
import contextlib
import copy
import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from textual import events
from textual.app import ComposeResult
from textual.message import Message

from ... import themes
from ...engine.settings import Settings
from ..plots.glyphs import needs_ascii
from ..plots.sheet import Ink, Line, line
from ..state.keymap import load_keymap
from ..state.theme import load_theme
from .canvas import Canvas
from .link import InputArrived, LinkApp
from .terminal_input import AltKey, Click, Dropped, EscapePending, Input, Key, Paste, Wheel

if TYPE_CHECKING:
    from .console import Console

_GATHER_KEYS = 0.002
"""Keys that are already waiting are handled before the next drawing, so a held key builds no backlog."""
_WORD_EDITING = ("b", "f", "d", "backspace")
"""With Alt, these edit words in a shell. That habit must not close a dialog and leave the rest to act as commands."""


class WorkerFinished(Message):
    """A worker has something for the console's thread to do."""

    def __init__(self, then: Callable[[], object]) -> None:
        super().__init__()
        self.then = then


class ReviewApp(LinkApp, inherit_bindings=False):
    CSS_PATH = Path(themes.__file__).with_name("console.tcss")
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, settings: Settings, greeting: str = "", in_place: bool = False) -> None:
        display = settings.at().console
        self._keys_in_use, self._inks = load_keymap(display.keys), load_theme(display.theme)
        super().__init__(ansi_color=True)
        self._settings, self._greeting, self._in_place = settings, greeting, in_place
        self.canvas = Canvas(self._inks, display.ascii or needs_ascii())
        self.review_console: Console | None = None
        self.failure: Exception | None = None
        self.is_drawing_due = False
        self._is_escape_pending = False

    def compose(self) -> ComposeResult:
        yield self.canvas

    def on_mount(self) -> None:
        self._show_wait(f"opening {self._settings.general.input}…")
        # The engine takes a second to import, so the first frame goes out before it starts.
        self.call_after_refresh(threading.Thread(target=self._open, name="opening", daemon=True).start)
        if not self.is_headless:
            for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)

    def on_unmount(self) -> None:
        if self.review_console:
            self.review_console.session.close()

    def on_input_arrived(self, message: InputArrived) -> None:
        for item in message.inputs:
            if message.read_at > self.taken_back_at:
                self._take(item)
            elif isinstance(item, EscapePending):
                self._is_escape_pending = False

    async def on_event(self, event: events.Event) -> None:
        """Textual's own events come where it does the reading, as under its Pilot."""
        if isinstance(event, events.Key):
            is_text = event.is_printable and event.key != "space"
            self._take(Key(event.character if is_text and event.character else event.key))
        elif isinstance(event, events.Paste):
            self._take(Paste(event.text))
        else:
            await super().on_event(event)

    def on_click(self, event: events.Click) -> None:
        self._take(Click(int(event.screen_x), int(event.screen_y), event.chain > 1))

    def on_mouse_scroll_up(self) -> None:
        self._take(Wheel(-1))

    def on_mouse_scroll_down(self) -> None:
        self._take(Wheel(1))

    def on_resize(self) -> None:
        self._redraw_soon()

    def on_worker_finished(self, message: WorkerFinished) -> None:
        if self.review_console:
            self.review_console.guarded(message.then)
        else:
            message.then()
        self._redraw_soon()

    def _show_wait(self, text: str) -> None:
        self.canvas.show([line((" pickdeck", Ink.STRONG), f"  {text}")], self._inks)

    def _open(self) -> None:
        def tell(text: str) -> None:
            self._post(lambda: self._show_wait(text))

        try:
            from ..state.opening import open_session
            from .console import Console

            session, has_unreviewed = open_session(
                self._settings, self._post, self._keys_in_use, self._inks, self._in_place, tell
            )
        except Exception as error:
            self.failure = error
            self._post(self.exit)
            return
        if self._greeting:
            session.say(self._greeting)
        self._post(lambda: setattr(self, "review_console", Console(session, has_unreviewed, self.lend_terminal)))

    def _post(self, then: Callable[[], object]) -> None:
        with contextlib.suppress(RuntimeError):  # The app has closed.
            self.post_message(WorkerFinished(then))

    def _take(self, item: Input) -> None:
        console = self.review_console
        if not (console and console.session.has_quit):
            match item:
                case Key(name):
                    self._press(name)
                case AltKey(name) if not (console and console.dialog and name in _WORD_EDITING):
                    self._press("escape")
                    self._press(name)
                case EscapePending(is_pending):
                    self._is_escape_pending = is_pending
                case Click(x, y, is_double) if console:
                    console.click(x, y, is_double)
                case Wheel(step) if console:
                    console.scroll(step)
                case Paste(text) if console:
                    console.paste(text)
                case Dropped(text) if console and text.isprintable():
                    console.session.say(f"Esc {text[:12]} was taken for a terminal's code, and did nothing", Ink.DIM)
        self._redraw_soon()

    def _press(self, key: str) -> None:
        if key in ("ctrl+c", "ctrl+q") or (
            self.review_console is None and self._keys_in_use.command("event", key) == "quit"
        ):
            self.exit()
        elif key == "ctrl+l":
            self.screen.refresh()
        elif self.review_console:
            self.review_console.size = self.size.width, self.size.height
            self.review_console.press(key)

    def _redraw_soon(self) -> None:
        if self.review_console and self.review_console.session.has_quit:
            self.exit()
        elif self.review_console and not self.is_drawing_due:
            self.is_drawing_due = True
            asyncio.get_running_loop().call_later(_GATHER_KEYS, self.call_later, self._redraw)

    def _redraw(self) -> None:
        self.is_drawing_due = False
        if self.review_console:
            self.review_console.size = self.size.width, self.size.height
            lines = _as_after_escape(self.review_console) if self._is_escape_pending else self.review_console.draw()
            self.canvas.show(lines, self.review_console.session.theme)


def _as_after_escape(console: "Console") -> list[Line]:
    """Esc is seen to work at once, but nothing is closed while it may yet be the head of a sequence."""
    shown = copy.copy(console)
    if console.dialog:
        shown.dialog = None
    elif console.keymap.command(console.screen.name, "escape") == "back" and "back" not in console.screen.handlers():
        # A screen with its own way back may ask first, and the next key would answer a question that nobody saw.
        shown.screens = console.screens[:-1] or console.screens
    return shown.draw()
