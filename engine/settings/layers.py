"""Settings as layers of assignments, each of which remembers where it was made."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files.text import find_any_case
from ..model import WAVES
from ..model.errors import InputError
from ..model.methods import METHODS
from .schema import SECTIONS, Parameter, Parameters, lookup, parameters
from .sections.general import General


@dataclass(frozen=True)
class Scope:
    """Where an assignment holds. An empty station or wave means all."""

    station: str = ""
    wave: str = ""

    def covers(self, other: "Scope") -> bool:
        return self.station in _names_for(other.station) and self.wave in ("", other.wave)

    def wider(self) -> list["Scope"]:
        """The other scopes that cover this one, in the order in which they win within a layer."""
        waves = dict.fromkeys((self.wave, ""))
        return [Scope(station, wave) for station in _names_for(self.station) for wave in waves][1:]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.station, self.wave)))


EVERYWHERE = Scope()


@dataclass(frozen=True)
class Assignment:
    """One value, checked, and the place that gave it."""

    name: str
    value: Any
    scope: Scope
    source: str
    line: int | None = None

    @property
    def place(self) -> str:
        return Path(self.source).name + (f":{self.line}" if self.line else "")


@dataclass
class Layer:
    """What one file, or the command line, says. Readers fill it; nothing changes it afterwards."""

    source: str
    folder: Path | None = None
    """Where relative paths count from; None for the working folder."""
    assignments: list[Assignment] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    """Keys of the file's own format that have no effect here."""
    notes: list[str] = field(default_factory=list)

    def assign(self, name: str, value: Any, line: int | None = None, scope: Scope = EVERYWHERE) -> None:
        """Check a value and record it."""
        try:
            parameter = lookup(name)
            if scope != EVERYWHERE and not parameter.section.per_station:
                raise ValueError(f"{parameter.name} holds for the whole run, so it cannot be set for {scope}")
            value = parameter.validate(value)
        except ValueError as error:
            raise self.error(str(error), line) from None
        if isinstance(value, Path):
            value = self._find(value, parameter, line)
        scope = Scope(scope.station.upper(), scope.wave)
        self.assignments.append(Assignment(parameter.name, value, scope, self.source, line))

    def note(self, text: str, line: int | None = None) -> None:
        self.notes.append(self.source + (f", line {line}" if line else "") + f": {text}")

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.source, line)

    def _find(self, path: Path, parameter: Parameter, line: int | None) -> Path:
        if "\0" in str(path):
            raise self.error(f"{parameter.name} is not a path", line)
        if str(path).startswith("~/"):
            path = path.expanduser()
        if self.folder is None or (
            parameter.name == "hyp" and len(path.parts) == 1 and not (self.folder / path).exists()
        ):
            return path
        path = self.folder / path
        found = path if parameter.name == "out" else find_any_case(path)
        if found != path:
            self.note(f"there is no {path.name}, so {found.name} is used", line)
        return found


class Settings:
    """All settings of a run. A later layer beats an earlier one, and within a layer the narrower scope wins."""

    def __init__(self, layers: Iterable[Layer] = ()) -> None:
        self.layers = tuple(layers)
        self.assignments = tuple(it for layer in self.layers for it in sorted(layer.assignments, key=_precedence))
        self._positions: dict[str, list[int]] = {"": []}
        for position, assignment in enumerate(self.assignments):
            self._positions.setdefault(assignment.scope.station, []).append(position)
        self._made: dict[Scope, dict[str, Assignment]] = {}
        self._resolved: dict[Scope, Parameters] = {}
        for station in self._positions:
            for wave in WAVES:
                self._refuse_conflicts(station, wave)

    @property
    def general(self) -> General:
        return self.at().general

    @property
    def stations(self) -> list[str]:
        """Those with settings of their own, the wider names first; "" stands for all the others."""
        return sorted(self._positions, key=lambda station: (station.count("."), station))

    def at(self, station: str = "", wave: str = "") -> Parameters:
        """The values in force for a station and wave."""
        scope = self._scope(station, wave)
        if scope not in self._resolved:
            self._resolved[scope] = self._resolve(scope)
        return self._resolved[scope]

    def method(self, station: str = "", wave: str = "") -> str:
        """The picker for a station and wave. A later `method` also overrides an earlier `s_method`."""
        names = ("method", "s_method") if wave == "S" else ("method",)
        made = reversed(self._in_force(self._scope(station, wave)).values())
        return next((it.value for it in made if it.name in names and it.value), lookup("method").default())

    def picker_section(self, station: str, wave: str) -> str:
        """The section that the station's picker reads for this wave."""
        return METHODS[self.method(station, wave)].section(wave)

    def origin_of(self, name: str, station: str = "", wave: str = "") -> Assignment | None:
        """The assignment in force, or None where the default holds."""
        return self._in_force(self._scope(station, wave)).get(name)

    def with_values(self, source: str, scope: Scope = EVERYWHERE, /, **values: Any) -> "Settings":
        """These settings with one more layer on top."""
        layer = Layer(source)
        for name, value in values.items():
            layer.assign(name, value, scope=scope)
        return Settings((*self.layers, layer))

    def _scope(self, station: str, wave: str) -> Scope:
        """All stations without settings of their own share one."""
        return Scope(next(name for name in _names_for(station) if name in self._positions), wave)

    def _in_force(self, scope: Scope) -> dict[str, Assignment]:
        """By name, in the order in which they were made."""
        if scope not in self._made:
            made: dict[str, Assignment] = {}
            for position in sorted(at for name in _names_for(scope.station) for at in self._positions.get(name, ())):
                if (assignment := self.assignments[position]).scope.covers(scope):
                    made.pop(assignment.name, None)
                    made[assignment.name] = assignment
            self._made[scope] = made
        return self._made[scope]

    def _resolve(self, scope: Scope) -> Parameters:
        method = self.method(scope.station, scope.wave)
        given = {name: it.value for name, it in self._in_force(scope).items()}
        values: dict[str, dict[str, Any]] = {group: {} for group in SECTIONS}
        for parameter in parameters():
            values[parameter.group][parameter.name] = given.get(parameter.name, parameter.default(method))
        sections: dict[str, Any] = {group: SECTIONS[group].model_construct(**values[group]) for group in SECTIONS}
        return Parameters(**sections)

    def _refuse_conflicts(self, station: str, wave: str) -> None:
        resolved = self.at(station, wave)
        for group, section in SECTIONS.items():
            if conflict := getattr(resolved, group).conflict():
                name, cause = conflict
                blamed = (self.origin_of(other, station, wave) for other in (name, *section.model_fields))
                made = next(filter(None, blamed), None)
                raise InputError(cause, made and made.source, made and made.line)


def _names_for(station: str) -> list[str]:
    """The scopes that hold at a station, the narrowest first: XX.ALFA.10, XX.ALFA, ALFA, and all stations."""
    parts = station.upper().split(".")
    return list(dict.fromkeys([station.upper(), ".".join(parts[:2]), *parts[1:2], ""]))


def _precedence(assignment: Assignment) -> tuple[int, bool, bool]:
    """Within one layer. The greater wins."""
    return len(_names_for(assignment.scope.station)), bool(assignment.scope.wave), assignment.name == "s_method"
