"""What the console asks of a screen, and what a screen may ask of the console."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ..plots.sheet import Line
from ..state.session import Session

Handlers = dict[str, Callable[..., object]]
"""By the name of the action. A handler may return a screen or a dialog to open, a `Back` or a `Handover`.

So may a dialog's answer, and what follows a worker's result.
"""


@dataclass(frozen=True)
class Back:
    """Close the screen on top."""


@dataclass(frozen=True)
class BackTo:
    """Close the screens above the one of this name."""

    name: str


@dataclass(frozen=True)
class Handover:
    """Leave the terminal to another program while this runs. Nothing is drawn and no key is read meanwhile."""

    run: Callable[[], object]


class Screen(ABC):
    """It draws lines, and has a handler for each action that `state/actions.py` gives it."""

    name: ClassVar[str]

    def __init__(self, session: Session) -> None:
        self.session = session
        self.size: tuple[int, int] = (80, 22)
        """Of the body, between the title and the foot. The console keeps it up to date."""

    @abstractmethod
    def title(self) -> tuple[Line, Line]:
        """The left and the right of the top line."""

    @abstractmethod
    def draw(self, width: int, height: int) -> list[Line]: ...

    @abstractmethod
    def hints(self) -> dict[str, str]:
        """Commands and their words for the last line, the most useful first."""

    @abstractmethod
    def move(self, rows: int) -> None:
        """Go down by so many rows, or up."""

    def handlers(self) -> Handlers:
        """Besides those that every screen has, or in their place."""
        return {}

    def click(self, x: int, y: int, double: bool) -> object:  # noqa: B027 (not every screen has anything to click)
        """`y` counts from the top of the body."""

    def resume(self) -> None:  # noqa: B027
        """The screen above this one was closed."""

    def scroll(self, step: int) -> None:
        self.move(step)

    @property
    def page(self) -> int:
        return self.size[1] - 2
