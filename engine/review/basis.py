"""What a result was made from, so that a rerun does again just what would come out differently."""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import cache, cached_property
from pathlib import Path

from ..files.signature import digest, signature_of
from ..files.text import find_any_case
from ..location.hyp import find_hyp, installation_with_tables
from ..model import Event
from ..model.proposal import Task
from ..pipeline.corrections import corrections_of
from ..settings import Settings
from ..settings.schema import lookup, parameters
from ..settings.sections.general import General
from ..waveforms.source import WaveformSource

EDITION = "4"
"""Raise it in a release that mends results, and reruns do again what nobody has reviewed."""

_NO_BEARING_ON_PICKS = ("input", "out", "layout", "operator", "hyp", "hyp_timeout", "corrections")
_BEARS_ON_LOCATION = ("stations", "locator", "minphase_amp")
_SMALL_FILE = 5_000_000


@dataclass(frozen=True)
class Basis:
    """The checksum of an event's text, and signatures of all else that went into its proposal."""

    checksum: int
    settings: str
    edition: str = ""
    hyp: str = ""
    """Empty where the built-in locator did the work."""
    files: str = ""
    """The waveforms, the responses, a folder of stations and a station file that the event chooses."""
    nearby: str = ""
    """The texts of the events close to it."""
    corrections: str = ""
    """Those that hold at its time. Any other is no reason to pick it again."""

    @classmethod
    def unpack(cls, checksum: int, text: str) -> "Basis":
        return cls(checksum, *text.split(" "))

    @property
    def packed(self) -> str:
        """The signatures, for the store's one column."""
        return " ".join(astuple(self)[1:])

    def is_same_request(self, other: "Basis") -> bool:
        """Whether the user asked for the same, whatever has happened to programs and data."""
        return (self.checksum, self.settings, self.corrections) == (other.checksum, other.settings, other.corrections)

    def change_since(self, old: "Basis") -> str:
        """What outdates a result, in words. A hyp that cannot be found today is no reason to undo its work."""
        if old.edition != self.edition:
            return "another release of pickdeck made the last result"
        if old.corrections != self.corrections:
            return "a station's corrections changed"
        if not self.is_same_request(old):
            return "the input or settings changed"
        if self.hyp not in ("", old.hyp):
            return "hyp was installed or changed"
        if old.nearby != self.nearby:
            return "an event close to it changed"
        return "waveforms, responses or a station file changed" if old.files != self.files else ""


def fingerprint(settings: Settings, task: Task = "pick") -> str:
    """Changes whenever a setting that bears on the task does, or the content of a file that one names."""
    if task == "locate":
        values = [lookup(name).value_in(settings.at()) for name in _BEARS_ON_LOCATION]
        return digest(*map(_identity, [*values, *filter(None, [settings.general.model])]))
    hashed = hashlib.sha256()
    stations = sorted({"", *(it.scope.station for it in settings.assignments if it.name != "corrections")})
    relevant = [it for it in parameters() if it.group != "console" and it.name not in _NO_BEARING_ON_PICKS]
    for station, wave in ((station, wave) for station in stations for wave in ("", "P", "S")):
        values, method = settings.at(station, wave), settings.method(station, wave)
        hashed.update(f"{station} {wave} {method}".encode(errors="replace"))
        for parameter in relevant:
            value = parameter.value_in(values)
            is_repeat = (station or wave) and not parameter.section.per_station
            if value != parameter.default(method) and not is_repeat and parameter.name not in ("method", "s_method"):
                hashed.update(parameter.name.encode() + _identity(value))
    return hashed.hexdigest()[:16]


def sign_corrections(settings: Settings, minute: float) -> str:
    """Of those that hold at any time in the minute under which an event is listed."""
    each = ((station, it) for station in settings.stations for it in corrections_of(station, settings))
    holding = sorted(f"{station} {it}" for station, it in each if it.start < minute + 60 and minute < it.end)
    return digest(holding) if holding else ""


class Signatures:
    """Of the program and the files that the settings only lead to. What events share is looked at once."""

    def __init__(self, general: General) -> None:
        self._general = general
        self._beside_stations = cache(self._sign_beside_stations)

    @cached_property
    def hyp(self) -> str:
        general = self._general
        program = find_hyp(general.hyp) if general.stations and general.locator != "builtin" else None
        return digest(_identity(program), bool(installation_with_tables(program))) if program else ""

    def files(self, event: Event, task: Task, source: WaveformSource | None = None) -> str:
        model = self._beside_stations(f"STATION{event.model}.HYP") if event.model.isalnum() else ""
        model += self._inventories
        if task == "locate":
            return digest(model)
        waveforms = (source or self._waveforms).signature(event)
        return digest(model, self._beside_stations("SEISAN.DEF"), self._responses, waveforms)

    @cached_property
    def _waveforms(self) -> WaveformSource:
        return WaveformSource.of_run(self._general)

    @cached_property
    def _responses(self) -> str:
        """A single file is in the settings' fingerprint."""
        folder = self._general.responses
        return signature_of(_files_below(folder, self._general.out)) if folder else ""

    @cached_property
    def _inventories(self) -> str:
        """A single file is in the settings' fingerprint."""
        folder = self._general.stations
        return signature_of(_files_below(folder, self._general.out)) if folder and folder.is_dir() else ""

    def _sign_beside_stations(self, name: str) -> str:
        """And beside the model."""
        stations, model = self._general.stations, self._general.model
        paths = (find_any_case(path.parent / name) for path in (stations, model) if path)
        return digest(*map(_identity, paths)) if stations else ""


def _identity(value: object) -> bytes:
    """A small file counts by its content and a folder by its name, so that moving a project changes nothing."""
    if not isinstance(value, Path):
        return repr(value).encode(errors="replace")
    with contextlib.suppress(OSError):
        if value.is_file():
            return value.read_bytes() if value.stat().st_size < _SMALL_FILE else signature_of([value]).encode()
    return value.resolve().name.encode(errors="replace")


def _files_below(top: Path, out: Path) -> Iterator[Path]:
    """But for hidden files and the output, which changes with every run."""
    out = out.resolve()
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = [name for name in subfolders if name[0] != "." and Path(folder, name).resolve() != out]
        yield from (Path(folder, name) for name in names if name[0] != ".")
