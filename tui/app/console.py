"""The stack of screens, and the way from a key to an action.

Keys are handled here one by one, at once, and not by widgets that mount in their own time. Over a slow link keys
arrive in bursts, and the letters of a comment must never be taken for commands.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from ...engine.model.errors import describe
from ...engine.review.edits import Refusal
from ..plots.sheet import Ink, Line, blank_to, line, spread
from ..screens.catalogue import CatalogueScreen
from ..screens.common_actions import perform
from ..screens.dialogs import Answer, Confirmation, Dialog, Prompt
from ..screens.event import EventScreen
from ..screens.screen import Back, BackTo, Handover, Screen
from ..state.session import Session
from ..views.words import wrapped

_SMALLEST = (40, 12)
_LONGEST_NOTICE = 6


class Console:
    def __init__(
        self,
        session: Session,
        on_event: bool,
        lend_terminal: Callable[[], AbstractContextManager[object]] = nullcontext,
    ) -> None:
        self._lend_terminal = lend_terminal
        self.session, self.keymap = session, session.keymap
        self.dialog: Dialog | None = None
        self.size: tuple[int, int] = (80, 24)
        self.screens: list[Screen] = [CatalogueScreen(session)]
        if on_event:
            self.screens.append(EventScreen(session))

    @property
    def screen(self) -> Screen:
        """The one on top, told of the room that it has now."""
        screen = self.screens[-1]
        screen.size = self.body_size
        return screen

    @property
    def body_size(self) -> tuple[int, int]:
        """What is left between the title and the foot."""
        width, height = max(self.size[0], _SMALLEST[0]), max(self.size[1], _SMALLEST[1])
        return width, height - 2 - len(self._notice(width))

    def press(self, key: str) -> None:
        if self.dialog:
            if answer := self.dialog.press(key):
                self._answer(self.dialog, answer)
        elif command := self.keymap.command(self.screen.name, key):
            self.run(command)
        elif len(key) == 1:
            self.session.say(
                f"{key} does nothing on this screen; {self.keymap.key_for('help')} lists the keys", Ink.DIM
            )

    def paste(self, text: str) -> None:
        """Pasted text is never taken for commands."""
        for char in " ".join(text.split()) if self.dialog and not isinstance(self.dialog, Confirmation) else "":
            self.press(char)

    def run(self, command: str) -> None:
        self.session.say("")  # A long notice gives its rows back before a page is turned.
        self.guarded(lambda: perform(self.screen, command))

    def click(self, x: int, y: int, double: bool) -> None:
        if not self.dialog and 0 < y <= self.body_size[1]:
            self.guarded(lambda: self.screen.click(x, y - 1, double))

    def scroll(self, step: int) -> None:
        if self.dialog is None:
            self.guarded(lambda: self.screen.scroll(step))

    def guarded(self, action: Callable[[], object]) -> None:
        """Whatever goes wrong, the console stays up and says so."""
        try:
            self._grant(action())
        except Exception as error:
            self.session.say(describe(error), Ink.DOUBT if isinstance(error, Refusal) else Ink.BAD)

    def draw(self) -> list[Line]:
        width, height = self.size
        if width < _SMALLEST[0] or height < _SMALLEST[1]:
            return [
                drawn.fitted(width)
                for drawn in blank_to(wrapped("This terminal is too small; 80x24 is enough.", width), height)
            ]
        try:
            title, body = self.screen.title(), self.screen.draw(*self.body_size)
        except Exception as error:
            title, body = (Line(), Line()), wrapped(f"This cannot be drawn: {describe(error)}", width, Ink.BAD)
        foot = self.dialog.draw(width, height) if self.dialog else [*self._notice(width), self._hints(width)]
        lines = blank_to([spread(title[0], line(" ", title[1]), width).highlighted(), *body], height - len(foot)) + foot
        return [drawn.fitted(width) for drawn in lines]

    def _grant(self, request: object) -> None:
        match request:
            case Screen():
                self.screens.append(request)
            case Dialog():
                self.dialog = request
            case Handover(run):
                with self._lend_terminal():
                    self.guarded(run)
            case Back() if len(self.screens) > 1:
                self.screens.pop()
                self.screen.resume()
            case BackTo(name) if name in (names := [screen.name for screen in self.screens]):
                del self.screens[names.index(name) + 1 :]

    def _answer(self, dialog: Dialog, answer: Answer) -> None:
        """Typed text that is refused stays open, to be put right."""
        self.dialog = None
        if not isinstance(dialog, Prompt):
            self.guarded(answer)
            return
        try:
            self._grant(answer())
        except Exception as error:
            dialog.refuse(describe(error))
            self.dialog = dialog

    def _notice(self, width: int) -> list[Line]:
        notice, busy = self.session.notice, self.session.busy
        if busy:
            return [line(" ", (f"{busy}…", Ink.DIM))]
        most = min(_LONGEST_NOTICE, max(self.size[1] - _SMALLEST[1] + 1, 1))
        return wrapped(notice.text, width, notice.ink, most) or [Line()]

    def _hints(self, width: int) -> Line:
        def hint(commands: str, words: str) -> Line:
            keys = "/".join(filter(None, map(self.keymap.key_for, commands.split("/"))))
            return line(" ", (keys, Ink.KEY), f" {words} ") if keys else Line()

        hints, last = Line(), hint("help", "keys")
        for found in (hint(*item) for item in self.screen.hints().items()):
            if len(hints.text + found.text + last.text) <= width:
                hints = hints.then(found)
        return spread(hints, last, width)
