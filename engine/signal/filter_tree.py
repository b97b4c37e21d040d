"""A parsed filter string: a tree in which every node turns samples into samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import Samples
from .filter_steps import STEPS, in_hertz

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}

Node = Callable[[Samples, float], Samples]
"""A function of the samples and their rate."""


def constant(value: float) -> Node:
    return lambda samples, _rate: np.full(len(samples), value)


def call(name: str, *arguments: float) -> Node:
    return lambda samples, rate: _finite(STEPS[name].run(samples, rate, *arguments))


def absolute(inner: Node) -> Node:
    return lambda samples, rate: np.abs(inner(samples, rate))


def series(first: Node, rest: list[tuple[str, Node]]) -> Node:
    """Operators of one rank, taken from the left. Being flat, a long series does not deepen the recursion."""

    def run(samples: Samples, rate: float) -> Samples:
        result = first(samples, rate)
        for operator, node in rest:
            if operator in _OPERATORS:
                result = _finite(_OPERATORS[operator](result, node(samples, rate)))
            else:
                result = node(result, rate)
        return result

    return run if rest else first


@dataclass(frozen=True)
class Filter:
    """What `parse_filter` gives."""

    root: Node
    corners: tuple[float, ...] = ()

    def apply(self, samples: Samples, rate: float) -> Samples:
        """One channel, filtered. Whatever has no finite value, such as a division by zero, becomes zero."""
        with np.errstate(all="ignore"):
            return self.root(np.array(samples, dtype=float), rate) if len(samples) else np.zeros(0)

    def notes(self, rate: float) -> tuple[str, ...]:
        """What to tell the user about corners that this sampling rate cannot hold."""
        hertz = dict.fromkeys(in_hertz(corner, rate) for corner in self.corners)
        return tuple(
            f"the filter's corner at {it:g} Hz reaches Nyquist and is lowered" for it in hertz if it >= rate / 2
        )


def _finite(values: Samples) -> Samples:
    return np.where(np.isfinite(values), values, 0.0)
