"""A page of text to read: the keys, the Nordic text, hyp's output, an event's notes."""

from collections.abc import Callable

from ..plots.sheet import Ink, Line, line
from ..state.session import Session
from .screen import Back, Handlers, Screen


class TextScreen(Screen):
    name = "text"

    def __init__(self, session: Session, heading: str, content: Callable[[int], list[Line]]) -> None:
        """`content` gives the lines for a width."""
        super().__init__(session)
        self._heading, self._content, self._top = heading, content, 0

    def title(self) -> tuple[Line, Line]:
        width, height = self.size
        count = len(self._lines(width))
        place = f"{self._top + 1}-{min(self._top + height, count)} of {count} lines " if count > height else ""
        return line(" ", (self._heading, Ink.STRONG)), line(place)

    def draw(self, width: int, height: int) -> list[Line]:
        self.move(0)
        return self._lines(width)[self._top : self._top + height]

    def _lines(self, width: int) -> list[Line]:
        """A line that is too long runs on in the next."""
        return [
            Line(text[at : at + width], inks[at : at + width])
            for text, inks in self._content(width)
            for at in range(0, max(len(text.rstrip()), 1), width)
        ]

    def hints(self) -> dict[str, str]:
        return {"back": "back", "down/up": "scroll", "page_down/page_up": "page"}

    def move(self, rows: int) -> None:
        width, height = self.size
        self._top = max(min(self._top + rows, len(self._lines(width)) - height), 0)

    def scroll(self, step: int) -> None:
        self.move(3 * step)

    def handlers(self) -> Handlers:
        """As in any pager, quitting leaves the page and not the program. After an undo it would no longer be true."""
        session = self.session
        return {
            "help": Back,
            "quit": Back,
            "undo": lambda: session.undo() or Back(),
            "redo": lambda: session.redo() or Back(),
        }
