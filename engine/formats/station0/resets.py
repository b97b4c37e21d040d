"""The RESET TEST lines, which set hyp's parameters."""

import re
from enum import Enum

from ..columns import Field, FieldError

_ANY = re.compile(r"\s*RESET\s+TEST|.{6}TEST\(", re.IGNORECASE)  # hyp does not look at the first word.
_RESET = re.compile(
    r"(?:\s*RESET\s+|.{6})TEST\s*\(\s*(?P<number>\d{1,3})\s*\)\s*=\s*"
    r"(?P<value>[+-]?(?:\d{1,12}(?:\.\d{0,30})?|\.\d{1,30})(?:E[+-]?\d\d?)?)(?![\d,.])",
    re.IGNORECASE | re.ASCII,
)
_HIGHEST = 200
_WIDTH, _IMPLIED = 9, 4


class Reset(Enum):
    """The tests that pickdeck looks at, each with its number and hyp's default."""

    MC_CONSTANT = 7, -0.87
    MC_DURATION = 8, 2.0
    MC_DISTANCE = 9, 0.0035
    ITERATIONS = 11, 99.0
    FREEDOM = 31, 3.0
    LEAST_SPREAD = 34, 0.1
    BISQUARE_WIDTH = 35, 4.685
    BISQUARE_BELOW_RMS = 36, 0.0
    FROM_HIGHEST_STATION = 40, 0.0
    FARTHEST_EPICENTRE = 41, 20_000.0
    RG_VELOCITY = 44, 3.0
    ABOVE_REFRACTORS = 47, 0.0
    T_VELOCITY = 49, 1.484
    USE_AZIMUTHS = 50, 1.0
    LG_VELOCITY = 51, 3.5
    FLAT_EARTH_LIMIT = 57, 1500.0
    FASTEST_APPARENT_VELOCITY = 58, 100.0
    INCONSISTENCY = 60, 5.0
    PHASE_TYPES = 63, 0.0
    BLANK_IS_P = 67, 0.0
    DEEPEST = 70, 700.0
    RENAME_PHASES = 72, 0.0
    ML_AMPLITUDE = 75, 1.0
    ML_SPREADING = 76, 1.11
    ML_ATTENUATION = 77, 0.00189
    ML_CONSTANT = 78, -2.09
    FEWEST_STATIONS = 79, 1.0
    FEWEST_PHASES = 80, 2.0
    LOCATE_LOCAL = 81, 1.0
    LOCATE_REGIONAL = 82, 1.0
    LOCATE_DISTANT = 83, 1.0
    PRIOR_ERROR = 85, 0.1
    PRIOR_FREEDOM = 86, 8.0
    OUTSIDE_ELLIPSOID = 87, 0.1
    EAST_TO_360 = 93, 0.0
    REUSE_BELOW_RESIDUAL = 94, 0.0
    CORRECT_MINUTES = 97, 0.0
    LG_WEIGHT = 99, 1.0
    RG_WEIGHT = 100, 1.0
    T_WEIGHT = 101, 0.0
    GRADIENTS = 105, 0.0
    MAGNITUDES_ONLY = 106, 0.0
    CONTROL_FROM_EVENT = 107, 0.0
    MEDIAN_MAGNITUDE = 116, 0.0
    EPICENTRE_GRID = 118, 0.0
    DEPTH_GRID = 120, 0.0
    ML_NEAR_FIELD = 122, 0.0
    ML_NEAR_FIELD_DECAY = 123, 0.0

    def __init__(self, number: int, default: float) -> None:
        self.number, self.default = number, default

    def __str__(self) -> str:
        return f"TEST({self.number})"


def is_reset(line: str) -> bool:
    return bool(_ANY.match(line))


def read_reset(line: str) -> tuple[int, float, str]:
    """The test's number and value, and a warning where hyp does not read what a person would."""
    match = _RESET.match(line)
    if not match:
        raise FieldError(f"expected RESET TEST(number)=value, found {line.strip()!r}")
    number, written = int(match["number"]), match["value"]
    if number > _HIGHEST:
        raise FieldError(f"there is no TEST({number}); the numbers end at {_HIGHEST}")
    equals = line.index("=") + 1
    value = Field("value", equals + 1, equals + _WIDTH, implied=_IMPLIED).number_or_none(line[: match.end()]) or 0.0
    if abs(value - float(written)) <= 1e-3 * abs(value):
        return number, value, ""
    cause = f"does not fit into {_WIDTH} columns" if "." in written else "has no decimal point"
    return number, value, f"TEST({number})={written} {cause}, so hyp reads it as {value:g}, and so does pickdeck"


def write_reset(number: int, value: float) -> str:
    stem = f"RESET TEST({number:02d})="
    return Field("value", len(stem) + 1, len(stem) + _WIDTH, decimals=_WIDTH).put(stem, value)
