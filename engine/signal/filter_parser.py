"""SeisComP's filter strings, such as `RMHP(1)>>ITAPER(2)>>BW(3,3,8)`. They are parsed, never evaluated.

string  = chain [";"]
chain   = sum {(">>" | "->") sum}
sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom {"^" power}
power   = ("+" | "-") power | atom
atom    = number | name ["(" [number {"," number}] ")"] | "(" chain ")" | "|" chain "|"
"""

import difflib
import math
import re
from dataclasses import dataclass
from functools import lru_cache

from ..model import limits
from ..model.errors import PickdeckError
from .filter_steps import STEPS, Argument
from .filter_tree import Filter, Node, absolute, call, constant, series

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[A-Za-z][A-Za-z0-9_]*)|(?P<sign>>>|->|\S)"
)
_RANKS = ((">>", "->"), ("+", "-"), ("*", "/"))
_HIGHEST_ORDER = 20
_LOWEST_CORNER = _SHORTEST_TIME = 1e-6
_NARROWEST, _WIDEST = 0.001, 20
_CONTEXT = 15


class FilterError(PickdeckError, ValueError):
    """A filter string that cannot be read."""


def _error_at(position: int, text: str, cause: str) -> FilterError:
    rest = text[position : position + _CONTEXT]
    return FilterError(f"at character {position + 1} ({repr(rest) if rest else 'the end'}), {cause}")


@lru_cache(maxsize=64)
def parse_filter(text: str) -> Filter:
    """The filter that a string describes, with names in any letter case. An empty string changes nothing."""
    if len(text) > limits.LINE_LENGTH:
        raise _error_at(limits.LINE_LENGTH, text, f"it passes the limit of {limits.LINE_LENGTH} characters")
    return _Parser(text).whole() if text.strip() else Filter(call("SELF"))


@dataclass(frozen=True)
class _Token:
    kind: str | None
    text: str
    position: int


class _Parser:
    """Recursive descent, with one method for each rule."""

    def __init__(self, text: str) -> None:
        self._text = text
        found = [_Token(match.lastgroup, match[0], match.start()) for match in _TOKEN.finditer(text)]
        self._tokens = [_Token(None, "", len(text)), *reversed(found)]
        self._corners: list[float] = []

    def whole(self) -> Filter:
        root = self._series(0)
        if self._accept(";") and self._next.kind:
            raise self._error("expected nothing after ;")
        if self._next.kind:
            raise self._error("expected >> or another operator")
        return Filter(root, tuple(self._corners))

    @property
    def _next(self) -> _Token:
        return self._tokens[-1]

    def _accept(self, *signs: str) -> str:
        return self._tokens.pop().text if self._next.text in signs else ""

    def _error(self, cause: str, token: _Token | None = None) -> FilterError:
        return _error_at((token or self._next).position, self._text, cause)

    def _series(self, depth: int, rank: int = 0) -> Node:
        if rank == len(_RANKS):
            return self._signed(depth)
        first, rest = self._series(depth, rank + 1), []
        while operator := self._accept(*_RANKS[rank]):
            rest.append((operator, self._series(depth, rank + 1)))
        return series(first, rest)

    def _signed(self, depth: int, is_power: bool = False) -> Node:
        if depth > limits.NESTING:
            raise self._error(f"it is nested deeper than the limit of {limits.NESTING}")
        if sign := self._accept("+", "-"):
            return series(constant(0.0), [(sign, self._signed(depth + 1, is_power))])
        base, powers = self._atom(depth), []
        while not is_power and self._accept("^"):
            powers.append(("^", self._signed(depth, is_power=True)))
        return series(base, powers)

    def _atom(self, depth: int) -> Node:
        if self._next.kind == "number":
            return constant(self._number())
        if self._next.kind == "name":
            return self._call()
        if not (opening := self._accept("(", "|")):
            raise self._error("expected a filter, a number, ( or |")
        inner, closing = self._series(depth + 1), ")" if opening == "(" else "|"
        if not self._accept(closing):
            raise self._error(f"expected {closing}")
        return inner if opening == "(" else absolute(inner)

    def _number(self) -> float:
        sign = self._accept("+", "-")
        if self._next.kind != "number":
            raise self._error("expected a number")
        if not math.isfinite(float(self._next.text)):
            raise self._error("the number is too large")
        return float(sign + self._tokens.pop().text)

    def _call(self) -> Node:
        token = self._tokens.pop()
        name = token.text.upper()
        if name not in STEPS:
            close = difflib.get_close_matches(name[:_CONTEXT], STEPS, n=1)
            advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(STEPS)}"
            raise self._error(f"there is no such filter; {advice}", token)
        given, kinds, defaults = self._arguments(), STEPS[name].arguments, STEPS[name].defaults
        needed = len(kinds) - len(defaults)
        if not needed <= len(given) <= len(kinds):
            shown = (*kinds[:needed], *(f"[{kind}]" for kind in kinds[needed:]))
            raise self._error(f"expected {name}({', '.join(shown)})", token)
        given += [(token, float(value)) for value in defaults[len(given) - needed :]]
        corners: list[float] = []
        for kind, (place, value) in zip(kinds, given, strict=True):
            if fault := _fault(kind, value, corners):
                raise self._error(fault, place)
            corners += [value] if kind == "frequency" else []
        self._corners += corners
        return call(name, *(value for _, value in given))

    def _arguments(self) -> list[tuple[_Token, float]]:
        if not self._accept("(") or self._accept(")"):
            return []
        given = [(self._next, self._number())]
        while self._accept(","):
            given.append((self._next, self._number()))
        if not self._accept(")"):
            raise self._error("expected a comma or )")
        return given


def _fault(kind: Argument, value: float, earlier_corners: list[float]) -> str:
    if kind == "order" and not (value.is_integer() and 1 <= value <= _HIGHEST_ORDER):
        return f"the order must be a whole number from 1 to {_HIGHEST_ORDER}"
    if kind == "time" and not _SHORTEST_TIME <= value <= limits.WINDOW_SECONDS:
        return f"the time must be from {_SHORTEST_TIME:g} to {limits.WINDOW_SECONDS:g} s"
    if kind in ("octaves", "damping") and not _NARROWEST <= value <= _WIDEST:
        return f"the {kind} must be from {_NARROWEST:g} to {_WIDEST:g}"
    if kind == "type" and value not in (0, 1, 2):
        return "the type must be 0 for displacement, 1 for velocity or 2 for acceleration"
    if kind == "frequency" and abs(value) < _LOWEST_CORNER:
        return f"the frequency must be at least {_LOWEST_CORNER:g} Hz, or negative for a fraction of the sampling rate"
    if kind == "frequency" and any(lower * value > 0 and abs(lower) >= abs(value) for lower in earlier_corners):
        return "the upper corner must lie above the lower one"
    return ""
