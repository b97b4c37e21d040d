"""An inventory from a file, or from all the files of a folder that list stations."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from ...files import compression
from ...files.text import decode, read_bytes, split_lines
from ...model import limits
from ...model.errors import InputError
from .. import obspy_inventory
from ..columns import FieldError
from ..delimited import NoHeaderError
from ..kinds import Kind, is_not, kind_of, kind_of_file
from .epochs import Epoch
from .obspy_formats import epochs_of
from .station_list import read_station_list

_WITH_RESPONSES = (Kind.STATIONXML, Kind.SEISCOMP, Kind.ARCLINK, Kind.XML_SEED, Kind.SEED)
_MAY_LIST_STATIONS = (*_WITH_RESPONSES, Kind.FDSN_STATIONS, Kind.TEXT, Kind.PACKED)
_WANTED = "a station file (STATION0.HYP, StationXML, a SeisComP inventory, FDSN text or a CSV list)"


class NoStationsError(InputError):
    """A file of some other kind, which a folder of inventories may well hold."""


@dataclass
class Inventory:
    path: Path
    epochs: dict[str, list[Epoch]] = field(default_factory=dict)
    """By station code, in upper case."""
    faults: dict[str, InputError] = field(default_factory=dict)
    """Why these codes have no coordinates. One bad epoch is enough, or the one before it would stand in."""
    notes: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)
    """What each file was taken for."""
    describes_channels: bool = False
    """Whether responses or orientations can be had from it."""


def read_inventory(path: Path) -> Inventory:
    found = Inventory(path)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        _add_folder(found, path)
    else:
        _add_file(found, path)
    if not found.epochs.keys() - found.faults.keys():
        raise next(iter(found.faults.values()), InputError("lists no stations", path))
    return found


def holds_responses(path: Path) -> bool:
    """Whether a file, or one in a folder, is of a kind that can. Only their starts are read."""
    try:
        return any(kind_of_file(it) in _WITH_RESPONSES for it in (_files_in(path) if path.is_dir() else [path]))
    except (InputError, OSError):
        return False


def _add_folder(found: Inventory, folder: Path) -> None:
    """A damaged file costs only its stations."""
    errors = []
    for path in _files_in(folder):
        try:
            _add_file(found, path)
        except NoStationsError:
            continue
        except InputError as error:
            errors.append(error)
    if not found.kinds:
        cause = "the folder holds no StationXML, SeisComP inventory or list of stations; name a STATION0.HYP itself"
        raise errors[0] if errors else InputError(cause, folder)
    found.notes += [f"{error}, so it is left out" for error in errors]


def _files_in(folder: Path) -> list[Path]:
    def walk() -> Iterator[Path]:
        for here, subfolders, names in os.walk(folder):
            subfolders[:] = [name for name in subfolders if not name.startswith(".")]
            yield from (Path(here, name) for name in names if not name.startswith(".") and not name.endswith("~"))

    paths = list(islice(walk(), limits.INVENTORY_FILES + 1))
    if len(paths) > limits.INVENTORY_FILES:
        raise InputError(f"the folder holds more than the limit of {limits.INVENTORY_FILES:,} files", folder)
    return sorted(filter(Path.is_file, paths))


def _add_file(found: Inventory, path: Path) -> None:
    if (kind := kind_of_file(path)) not in _MAY_LIST_STATIONS:
        raise NoStationsError(is_not(kind, _WANTED), path)
    members, others = compression.unpack(read_bytes(path), path, limits.TEXT_FILE_BYTES), []
    for name, data in members:
        place = path if len(members) == 1 else path / name
        try:
            _add_member(found, data, place)
        except NoStationsError as error:
            others.append(error)
        except NoHeaderError as error:
            others.append(NoStationsError(str(error), place, error.line or None))
        except FieldError as error:
            raise InputError(str(error), place, error.line or None) from None
    if len(others) == len(members):
        raise others[0] if others else NoStationsError("is an empty archive", path)


def _add_member(found: Inventory, data: bytes, path: Path) -> None:
    kind = kind_of(data)
    if kind in (Kind.TEXT, Kind.FDSN_STATIONS):
        listed = read_station_list(split_lines(data, path), kind is Kind.FDSN_STATIONS)
        epochs, faults = listed.epochs, listed.faults
        found.notes += [f"{path.name}: {note}" for note in listed.notes]
    elif kind is Kind.SEISCOMP and not re.search(r"<(\w+:)?Inventory\b", decode(data)):
        raise NoStationsError("is SeisComP XML of events or settings, and holds no inventory", path)
    elif kind in _WITH_RESPONSES:
        epochs, faults = obspy_inventory.read_inventory(data, kind, path, epochs_of, level="channel"), {}
    else:
        raise NoStationsError(is_not(kind, _WANTED), path)
    for epoch in epochs:
        try:
            found.epochs.setdefault(epoch.code.upper(), []).append(epoch.checked())
        except FieldError as error:
            faults.setdefault(epoch.code, error)
    found.faults |= {code.upper(): InputError(str(it), path, it.line or None) for code, it in faults.items()}
    found.kinds.append("a list of stations" if kind is Kind.TEXT else kind.value)
    found.describes_channels |= kind is not Kind.TEXT and any(epoch.channel for epoch in epochs)
