"""Fixed-width fields, read and written as Fortran does."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..files.text import printable

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_ROOM_FOR_EXPONENT = 7


class FieldError(ValueError):
    """A field that does not hold what it must. Parsers add the file, and the line, which counts from 1."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


@contextmanager
def at_line(number: int) -> Iterator[None]:
    """Blame this line for any FieldError that has none yet."""
    try:
        yield
    except FieldError as error:
        error.line = error.line or number
        raise


@dataclass(frozen=True, slots=True)
class Field:
    """Columns `first` to `last` of a line, counted from 1 as the manuals do."""

    name: str
    first: int
    last: int
    decimals: int = 0
    """How many to write, where they fit."""
    implied: int = 0
    """How many a number without a decimal point has."""

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def raw(self, line: str) -> str:
        return line[self.first - 1 : self.last]

    def text(self, line: str) -> str:
        return line[self.first - 1 : self.last].strip()

    def number(self, line: str) -> float | None:
        """None for a blank field, or for the stars that Fortran writes when a number overflows."""
        text = self.text(line)
        if not text.strip("*"):
            return None
        value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
        if not math.isfinite(value):
            raise self.error(line, "is not a number")
        return value if "." in text else value / 10**self.implied

    def number_or_none(self, line: str) -> float | None:
        """For derived values, whose loss is no reason to refuse an event."""
        try:
            return self.number(line)
        except FieldError:
            return None

    def within(self, line: str, low: float, high: float) -> float | None:
        value = self.number(line)
        if value is not None and not low <= value <= high:
            raise self.error(line, f"is not between {low:g} and {high:g}")
        return value

    def whole(self, line: str, low: int, high: int) -> int | None:
        value = self.within(line, low, high)
        if value is not None and "." in self.raw(line):
            raise self.error(line, "is not a whole number")
        return None if value is None else int(value)

    def error(self, line: str, problem: str) -> FieldError:
        columns = f"column {self.first}" if self.width == 1 else f"columns {self.first}-{self.last}"
        return FieldError(f"the {self.name} in {columns}, {self.text(line)!r}, {problem}")

    def put(self, line: str, value: str | float | None) -> str:
        """The line with this field set: text to the left, numbers to the right, None as blanks."""
        if value is None or isinstance(value, str):
            text = printable(value or "")[: self.width].ljust(self.width)
        else:
            text = self._fit(value).rjust(self.width)
        return line[: self.first - 1].ljust(self.first - 1) + text + line[self.last :]

    def _fit(self, value: float) -> str:
        """Give up decimals before giving up the column."""
        if not math.isfinite(value):
            return ""
        for decimals in range(self.decimals, -1, -1):
            # A point keeps Fortran from supplying its own decimals.
            text = f"{value:z#.{decimals}f}" if self.decimals else f"{value:z.0f}"
            if len(text) > self.width and abs(value) < 1:
                text = text.replace("0.", ".", 1)
            if len(text) <= self.width:
                return text
        # Fortran would read a wide field without a point as having decimals, so that takes an exponent.
        exponentials = (f"{value:.{decimals}E}".replace("E+0", "E").replace("E+", "E") for decimals in (3, 2, 1))
        for text in exponentials if self.width >= _ROOM_FOR_EXPONENT else [f"{value:.0f}"]:
            if len(text) <= self.width:
                return text
        return "-" + "9" * (self.width - 1) if value < 0 else "9" * self.width
