"""A parsed filter string: a tree in which every node turns samples into samples."""

from dataclasses import dataclass

import numpy as np

from . import Samples
from .filter_steps import STEPS, in_hertz

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


@dataclass(frozen=True)
class Constant:
    value: float

    def run(self, samples: Samples, rate: float) -> Samples:
        return np.full(len(samples), self.value)


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple[float, ...] = ()

    def run(self, samples: Samples, rate: float) -> Samples:
        return _finite(STEPS[self.name].run(samples, rate, *self.arguments))


@dataclass(frozen=True)
class Absolute:
    inner: "Node"

    def run(self, samples: Samples, rate: float) -> Samples:
        return np.abs(self.inner.run(samples, rate))


@dataclass(frozen=True)
class Series:
    """Operators of one rank, taken from the left. Being flat, a long series does not deepen the recursion."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]

    def run(self, samples: Samples, rate: float) -> Samples:
        result = self.first.run(samples, rate)
        for operator, node in self.rest:
            if operator in _OPERATORS:
                result = _finite(_OPERATORS[operator](result, node.run(samples, rate)))
            else:
                result = node.run(result, rate)
        return result


Node = Constant | Call | Absolute | Series


@dataclass(frozen=True)
class Filter:
    """What `parse_filter` gives."""

    root: Node
    corners: tuple[float, ...] = ()

    def apply(self, samples: Samples, rate: float) -> Samples:
        """One channel, filtered. Whatever has no finite value, such as a division by zero, becomes zero."""
        with np.errstate(all="ignore"):
            return self.root.run(np.array(samples, dtype=float), rate) if len(samples) else np.zeros(0)

    def notes(self, rate: float) -> tuple[str, ...]:
        """What to tell the user about corners that this sampling rate cannot hold."""
        hertz = dict.fromkeys(in_hertz(corner, rate) for corner in self.corners)
        return tuple(
            f"the filter's corner at {it:g} Hz reaches Nyquist and is lowered" for it in hertz if it >= rate / 2
        )


def _finite(values: Samples) -> Samples:
    return np.where(np.isfinite(values), values, 0.0)
