"""The file as a whole: RESET TEST lines, stations, layers, the control line and the agency."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ...files.text import read_lines
from ...model import Amplitude, Pick, Station
from ...model.errors import InputError
from ...model.velocity import Layer
from ..columns import FieldError, at_line
from .resets import Reset, is_reset, read_reset, write_reset
from .stations import Line, Stations
from .velocity_model import Control, is_layer, read_velocity_model

# No station code starts like a velocity, and no station line is all digits in so few columns.
_FIRST_LAYER = re.compile(r"\s*\d{1,2}[.,]|(?= *\d)[ \d]{7}[ \d.-]{0,14}$", re.ASCII)
_DEFAULT_MODEL = """\
  5.8      0.0
  6.5     20.0       B
  8.04    35.0       N
  8.05    77.5

15.0 1100.2200. 1.73"""


@dataclass(frozen=True)
class StationFile:
    """Everything in a STATION0.HYP."""

    path: Path
    tests: dict[int, float]
    stations: Stations
    has_model: bool
    """False for a bare list of stations, which gets the crust of IASP91."""
    layers: tuple[Layer, ...]
    control: Control
    agency: str
    warnings: tuple[str, ...]
    """The lines that do not mean to hyp what they seem to say."""
    model_lines: tuple[str, ...]

    def test(self, reset: Reset) -> float:
        return self.tests.get(reset.number, reset.default)

    def site_of(self, reading: Pick | Amplitude) -> Station | None:
        return self.stations.find(reading.station, reading.network, reading.location)

    def layer_marked(self, mark: str) -> int | None:
        """Which layer has the Moho or the Conrad as its top. Of two marks the lower counts."""
        return max((at for at, layer in enumerate(self.layers) if layer.mark == mark), default=None)

    def for_hyp(self, sites: Iterable[tuple[str, str, str]]) -> str:
        """The file as pickdeck understood it, however it was saved, with only the highest station and these.

        A site is a code, a network and a location.
        """
        highest = self.stations.highest
        codes = [*sites, (highest.code, highest.network, highest.location)]
        stations = filter(None, (self.stations.line_for_hyp(*site) for site in dict.fromkeys(codes)))
        tests = (write_reset(*test) for test in self.tests.items())
        return "\n".join([*tests, "", *stations, "", *self.model_lines, self.agency, ""])


def read_station_file(path: Path) -> StationFile:
    """Read a STATION0.HYP. A bad station line costs only that station."""
    lines = [Line(number, text) for number, text in enumerate(read_lines(path), 1) if text.strip()]
    try:
        return _read(path, lines)
    except FieldError as error:
        raise InputError(str(error), path, error.line) from None


def with_delays(path: Path, delays: Mapping[str, tuple[float, float]]) -> bytes:
    """The file's text, with these seconds added to the P and S delays of its stations."""
    stations, lines = read_station_file(path).stations, read_lines(path)
    for number, text in filter(None, (stations.delayed(code, *seconds) for code, seconds in delays.items())):
        lines[number - 1] = text
    return "\n".join(lines).encode("latin-1", "replace")


def _read(path: Path, lines: list[Line]) -> StationFile:
    first_layer = next((at for at, line in enumerate(lines) if _FIRST_LAYER.match(line.text.rstrip())), len(lines))
    # RESET lines below the model are spares, which hyp never reaches.
    resets = [line for line in lines[:first_layer] if is_reset(line.text)]
    stations = Stations(path, [line for line in lines[:first_layer] if not is_reset(line.text)])
    if next(iter(stations), None) is None:
        raise stations.first_error() or InputError("lists no stations", path)

    tests, warnings = {}, []
    for line in resets:
        with at_line(line.number):
            number, tests[number], warning = read_reset(line.text)
        warnings += [Line(line.number, warning)] if warning else []

    below = lines[first_layer:] or [Line(*line) for line in enumerate(_DEFAULT_MODEL.split("\n"), 1) if line[1]]
    control = _find_control_line(below)
    model = read_velocity_model(below[:control], below[control])
    return StationFile(
        path,
        tests,
        stations,
        has_model=first_layer < len(lines),
        layers=model.layers,
        control=model.control,
        agency=below[control + 1].text[:3].strip().upper() if control + 1 < len(below) else "",
        warnings=tuple(f"{path.name}, line {number}: {cause}" for number, cause in (*warnings, *model.warnings)),
        model_lines=model.lines_for_hyp,
    )


def _find_control_line(lines: list[Line]) -> int:
    """The first line after a blank that is no layer, so that stray blanks and a spare model below do no harm."""
    after_blank = [at for at in range(1, len(lines)) if lines[at].number > lines[at - 1].number + 1]
    control = next((at for at in after_blank if not is_layer(lines[at].text)), None)
    if control is None:
        cause = "a blank line and the control line (starting depth, near, far, Vp/Vs) must follow the layers"
        raise FieldError(cause, lines[-1].number)
    return control
