"""What every response format is read into."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..columns import FieldError
from ..orientation import Orientation

Spectrum = NDArray[np.complexfloating]
NM_PER_METRE = 1e9
MOST_ROOTS = 200


class Stage(Protocol):
    def at(self, frequencies: NDArray[np.floating]) -> Spectrum: ...


@dataclass(frozen=True, slots=True)
class PolesZeros:
    """An analogue stage, in rad/s."""

    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()

    def at(self, frequencies: NDArray[np.floating]) -> Spectrum:
        s = 2j * np.pi * frequencies
        return math.prod((s - zero for zero in self.zeros), start=np.ones_like(s)) / math.prod(
            s - pole for pole in self.poles
        )


@dataclass(frozen=True, slots=True)
class Table:
    """Rows of frequency, amplitude and phase in degrees. Past its ends the nearest row holds."""

    rows: tuple[tuple[float, float, float], ...]

    def __post_init__(self) -> None:
        if len(self.rows) < 2 or not all(frequency > 0 and amplitude > 0 for frequency, amplitude, _ in self.rows):
            raise FieldError("a tabulated response needs two or more rows, with frequencies and amplitudes above 0")

    def at(self, frequencies: NDArray[np.floating]) -> Spectrum:
        known, amplitudes, phases = np.array(sorted(self.rows)).T
        logarithms = np.log(amplitudes) + 1j * np.unwrap(np.radians(phases))
        return np.exp(np.interp(np.log(frequencies), np.log(known), logarithms))


@dataclass(frozen=True, slots=True)
class Response:
    """Counts per metre of ground displacement. Anti-alias FIR filters are taken as flat."""

    gain: float
    stages: tuple[Stage, ...]

    def at(self, frequencies: ArrayLike) -> Spectrum:
        """The complex response at frequencies in Hz."""
        hertz = np.asarray(frequencies, dtype=float)
        with np.errstate(all="ignore"):
            return math.prod((stage.at(hertz) for stage in self.stages), start=np.full(hertz.shape, complex(self.gain)))

    def size_at(self, frequency: float) -> float:
        size = float(np.abs(self.at(frequency)))
        if not 0 < size < math.inf:
            raise FieldError(f"the response is zero or infinite at {frequency:g} Hz")
        return size

    def scaled_to(self, gain: float, frequency: float) -> "Response":
        """The same shape, with this gain at this frequency."""
        return replace(self, gain=gain / replace(self, gain=1.0).size_at(frequency))


@dataclass(frozen=True, slots=True)
class Epoch:
    """The channel and the time for which a response holds. A blank network stands for any, and so does no location."""

    station: str
    channel: str
    response: Response | str
    """Or why the file's entry gives none."""
    start: float = -math.inf
    end: float = math.inf
    network: str = ""
    location: str | None = None
    orientation: Orientation | None = None
    path: Path = Path()
    """The file that holds it."""


@dataclass(frozen=True, slots=True)
class Calibration:
    """What a waveform file says of a channel's response."""

    response: Response | str
    """Or why no response fits its samples."""
    is_binding: bool
    """Whether it overrules the response files. Otherwise it stands in where they have nothing."""


def check_counts(poles: float, zeros: float) -> None:
    for count, name in ((poles, "poles"), (zeros, "zeros")):
        if count > MOST_ROOTS:
            raise FieldError(f"a stage has {count:g} {name}, more than the limit of {MOST_ROOTS}")
        if count < 0:
            raise FieldError(f"the number of {name} is negative")


def number(text: str, name: str) -> float:
    """A number in free format, with Fortran's D for an exponent allowed."""
    try:
        value = float(text.lower().replace("d", "e"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise FieldError(f"the {name}, {text.strip()[:40]!r}, is not a number")
    return value


def numbers(line: str, count: int, name: str) -> list[float]:
    """The first few numbers of a line."""
    words = line.split()
    if len(words) < count:
        raise FieldError(f"expected {count} numbers for a {name}, found {line.strip()[:40]!r}")
    return [number(word, name) for word in words[:count]]
