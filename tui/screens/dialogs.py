"""Questions at the foot of the screen: a line to type, a list to choose from, or yes and no."""

from collections.abc import Callable, Mapping
from typing import Protocol, runtime_checkable

from ...engine.model import limits
from ..plots.sheet import Ink, Line, first_visible, line, spread
from ..views.words import wrapped

Answer = Callable[[], object]
_MOST_CHOICES = 12


@runtime_checkable
class Dialog(Protocol):
    def press(self, key: str) -> Answer | None:
        """What to do now that it is over, or None while it stays open."""
        ...

    def draw(self, width: int, height: int) -> list[Line]: ...


def _cancel() -> None:
    """Escape was pressed."""


class Prompt:
    """Typing over the suggested text replaces it; an arrow key keeps it for editing."""

    def __init__(self, question: str, then: Callable[[str], object], text: str = "", hint: str = "") -> None:
        self._question, self._then, self._hint = question, then, hint
        self.text, self._at, self._is_untouched = text, len(text), bool(text)
        self._refusal = ""

    def refuse(self, why: str) -> None:
        self._refusal, self._is_untouched = why, True

    def press(self, key: str) -> Answer | None:
        if key in ("enter", "escape"):
            return (lambda: self._then(self.text)) if key == "enter" else _cancel
        typed = " " if key == "space" else key if len(key) == 1 else ""
        before, after = self.text[: self._at], self.text[self._at :]
        if typed and len(self.text) < limits.LINE_LENGTH:
            before = typed if self._is_untouched else before + typed
        elif key in ("backspace", "ctrl+u"):
            before = before[:-1] if key == "backspace" else ""
        elif key == "delete":
            after = after[1:]
        self.text, self._is_untouched = before + after, False
        moves = {"left": len(before) - 1, "right": len(before) + 1, "home": 0, "end": len(self.text)}
        self._at = min(max(moves.get(key, len(before)), 0), len(self.text))
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        hint = spread(
            line(" ", (self._hint, Ink.DIM)), line((" enter", Ink.KEY), " ok  ", ("esc", Ink.KEY), " cancel "), width
        )
        return [*wrapped(self._refusal, width, Ink.BAD, most=3), self.typing_line(width), hint]

    def typing_line(self, width: int) -> Line:
        before, after = self.text[: self._at], self.text[self._at :]
        room = max(width - len(self._question) - 6, 8)
        return (
            line(" ", (f"{self._question}: ", Ink.STRONG), before[-room:], ("┃", Ink.CURSOR), after)
            .fitted(width)
            .highlighted()
        )


class Chooser:
    """Typing narrows the list. `choices` maps each text to a remark beside it."""

    def __init__(
        self, question: str, choices: Mapping[str, str], then: Callable[[str], object], current: str = ""
    ) -> None:
        self._choices, self._then, self._search = choices, then, Prompt(question, then)
        self._at = list(choices).index(current) if current in choices else 0

    def _matches(self) -> list[str]:
        typed = self._search.text.lower()
        found = [text for text in self._choices if all(word in text.lower() for word in typed.split())]
        return sorted(found, key=lambda text: not text.lower().startswith(typed))

    def press(self, key: str) -> Answer | None:
        matches = self._matches()
        if key == "escape":
            return _cancel
        if key == "enter":
            return (lambda: self._then(matches[self._at])) if matches else None
        if key in ("up", "down", "tab"):
            self._at = (self._at + (-1 if key == "up" else 1)) % max(len(matches), 1)
        else:
            self._search.press(key)
            self._at = 0
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        matches, rows = self._matches(), max(min(len(self._choices), _MOST_CHOICES, height - 4), 1)
        column = max(map(len, self._choices))
        first, lines = first_visible(self._at, len(matches), rows), []
        for at, text in enumerate(matches[first : first + rows], first):
            row = line(
                (" > " if at == self._at else "   ", Ink.STRONG), f"{text:{column}}  ", (self._choices[text], Ink.KEY)
            ).fitted(width)
            lines.append(row.highlighted() if at == self._at else row)
        hint = line(
            (f" {len(matches)} of {len(self._choices)}; type to narrow, ", Ink.DIM), ("up down enter esc", Ink.KEY)
        )
        return [
            line(("─" * width, Ink.DIM)),
            *lines,
            *[Line()] * (rows - len(lines)),
            self._search.typing_line(width),
            hint,
        ]


class Confirmation:
    def __init__(self, question: str, then: Answer, otherwise: Answer = _cancel) -> None:
        self._question, self._then, self._otherwise = question, then, otherwise

    def press(self, key: str) -> Answer:
        return self._then if key in ("y", "Y", "enter") else self._otherwise

    def draw(self, width: int, height: int) -> list[Line]:
        hint = line((" y", Ink.KEY), " yes  ", ("n", Ink.KEY), " no")
        return [*(row.fitted(width).highlighted() for row in wrapped(self._question, width, Ink.STRONG, most=4)), hint]
