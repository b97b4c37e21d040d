"""The file as a whole: RESET TEST lines, stations, layers, the control line and the agency."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...files.text import read_lines
from ...model import Amplitude, Event, Pick, SiteCodes, Station
from ...model.errors import InputError
from ...model.velocity import Layer
from ..columns import FieldError, at_line
from ..kinds import Kind, is_not, kind_of_file
from .resets import Reset, is_reset, read_reset, write_reset
from .stations import Line, Stations
from .velocity_model import Control, is_layer, read_velocity_model, write_layer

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

    def at(self, event: Event, recorded: Collection[SiteCodes] = ()) -> "StationFile":
        """With the stations where they stood for this event, which has these waveforms."""
        stations = self.stations.at(event, recorded)
        return self if stations is self.stations else replace(self, stations=stations)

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
    resets, stations, below = _parts(path)
    if next(iter(stations), None) is None:
        raise stations.first_error() or InputError("lists no stations", path)
    return _assemble(path, resets, stations, below)


def with_delays(path: Path, delays: Mapping[str, tuple[float, float]]) -> bytes:
    """The file's text, with these seconds added to the P and S delays of its stations."""
    if (kind := kind_of_file(path)) not in (Kind.STATION0, Kind.TEXT):
        raise InputError(is_not(kind, "a STATION0.HYP, which alone holds delays"), path)
    stations, lines = read_station_file(path).stations, read_lines(path)
    for number, text in filter(None, (stations.delayed(code, *seconds) for code, seconds in delays.items())):
        lines[number - 1] = text
    return "\n".join(lines).encode("latin-1", "replace")


def read_model_file(path: Path, base: StationFile) -> tuple[StationFile, Stations]:
    """The stations of `base` with all else from this STATION0.HYP; and its own stations, of which it needs none."""
    resets, own, below = _parts(path)
    if not below:
        raise InputError("this STATION0.HYP has no velocity model", path)
    return replace(_assemble(path, resets, base.stations, below), path=base.path), own


def with_default_model(path: Path, stations: Stations) -> StationFile:
    """For stations from a file of another kind."""
    return _assemble(path, [], stations, [])


def with_layers(file: StationFile, layers: Iterable[tuple[float, float, float | None, str]]) -> StationFile:
    """Each layer is its top, Vp, Vs and mark. Without Vs, the control line's Vp/Vs serves."""
    lines = [Line(number, write_layer(*layer)) for number, layer in enumerate(layers, 1)]
    model = read_velocity_model(lines, Line(0, file.model_lines[-1]))
    return replace(file, has_model=True, layers=model.layers, model_lines=model.lines_for_hyp)


def _parts(path: Path) -> tuple[list[Line], Stations, list[Line]]:
    """The RESET lines, the stations, and all from the first layer on."""
    lines = [Line(number, text) for number, text in enumerate(read_lines(path), 1) if text.strip()]
    first_layer = next((at for at, line in enumerate(lines) if _FIRST_LAYER.match(line.text.rstrip())), len(lines))
    # RESET lines below the model are spares, which hyp never reaches.
    resets = [line for line in lines[:first_layer] if is_reset(line.text)]
    stations = Stations(path, [line for line in lines[:first_layer] if not is_reset(line.text)])
    return resets, stations, lines[first_layer:]


def _assemble(path: Path, resets: list[Line], stations: Stations, below: list[Line]) -> StationFile:
    try:
        return _read(path, resets, stations, below)
    except FieldError as error:
        raise InputError(str(error), path, error.line) from None


def _read(path: Path, resets: list[Line], stations: Stations, given: list[Line]) -> StationFile:
    tests, warnings = {}, []
    for line in resets:
        with at_line(line.number):
            number, tests[number], warning = read_reset(line.text)
        warnings += [Line(line.number, warning)] if warning else []

    below = given or [Line(*line) for line in enumerate(_DEFAULT_MODEL.split("\n"), 1) if line[1]]
    control = _find_control_line(below)
    model = read_velocity_model(below[:control], below[control])
    return StationFile(
        path,
        tests,
        stations,
        has_model=bool(given),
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
