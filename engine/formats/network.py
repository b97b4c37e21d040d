"""The stations and the velocity model of a run, from files of any kind, as one station file."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from ..files.text import find_any_case, read_lines
from ..model import limits
from ..model.errors import InputError
from .inventory import Inventory, InventoryStations, read_inventory
from .inventory.files import NoStationsError
from .kinds import Kind, is_not, kind_of_file
from .station0 import Reset, StationFile, read_station_file
from .station0.file import read_model_file, with_default_model, with_layers
from .velocity import read_layer_file

_MOST_FAULTS = 5
_MODELS = "a velocity model (a table of layers, a TauP .nd or .tvel file, or a STATION0.HYP)"


@dataclass(frozen=True)
class Network:
    file: StationFile
    inventory: Inventory | None = None
    """None where the stations are a STATION0.HYP's."""
    model_path: Path | None = None
    model_kind: str = ""
    """What a separate model was taken for."""
    notes: tuple[str, ...] = ()

    @property
    def responses(self) -> Path | None:
        """The stations' own file or folder, if it describes their channels."""
        return self.file.path if self.inventory and self.inventory.describes_channels else None

    def lettered(self, letter: str) -> StationFile:
        """By the STATION<letter>.HYP that an event asks for. An inventory's stations stay."""
        beside = (self.inventory and self.model_path) or self.file.path
        path = find_any_case(beside.parent / f"STATION{letter}.HYP")
        return read_model_file(path, self.file)[0] if self.inventory else read_station_file(path)


def read_network(stations: Path, model: Path | None = None) -> Network:
    network = _read_stations(stations)
    if model:
        return _with_model(network, model)
    if network.file.has_model:
        return network
    note = f"{stations} has no velocity model, so the crust of IASP91 is used"
    return replace(network, notes=(*network.notes, note + "; --model gives another" * bool(network.inventory)))


def _read_stations(path: Path) -> Network:
    kind = None if os.path.isdir(path) else kind_of_file(path)  # noqa: PTH112 (Path.is_dir raises for a long name)
    if kind in (Kind.STATION0, Kind.EMPTY):
        return Network(read_station_file(path))
    try:
        inventory = read_inventory(path)
    except NoStationsError as as_list:
        if kind is not Kind.TEXT:
            raise
        return Network(_read_untidy_station_file(path, as_list))
    faults = [f"{fault}, so {code or 'the row'} has no coordinates" for code, fault in inventory.faults.items()]
    more = [f"{len(faults) - _MOST_FAULTS} more stations have faults"] * (len(faults) > _MOST_FAULTS)
    notes = *inventory.notes, *faults[:_MOST_FAULTS], *more
    return Network(with_default_model(path, InventoryStations(inventory)), inventory, notes=notes)


def _read_untidy_station_file(path: Path, as_list: InputError) -> StationFile:
    """Text without a list's header may be a STATION0.HYP that leaves out its hemispheres."""
    try:
        file = read_station_file(path)
    except InputError as error:
        if as_list.line:
            raise as_list from None
        cause = f"as a STATION0.HYP, {error.cause}; as a list, {as_list.cause}"
        raise InputError(cause, path, error.line) from None
    # Any line of digits passes for a station.
    if not file.has_model and (file.stations.first_error() or any(map(file.stations.misreading, file.stations))):
        raise as_list
    return file


def _with_model(network: Network, path: Path) -> Network:
    kind = kind_of_file(path)
    if kind is Kind.TEXT and len(read_lines(path)) > limits.MODEL_LINES:
        raise InputError(f"the model has more than the limit of {limits.MODEL_LINES:,} lines", path)
    if kind is Kind.TEXT and _has_control_line(path, network.file):
        kind = Kind.STATION0
    if kind is Kind.STATION0:
        file, own = read_model_file(path, network.file)
        name, notes = kind.value, []
        if any(it.p_delay or it.s_delay or it.magnitude_correction != 0 for it in own.values()):
            notes.append("only its model and tests are used, and not its stations' delays and corrections")
        if own and file.test(Reset.FROM_HIGHEST_STATION) and own.highest.elevation != file.stations.highest.elevation:
            old, new = (f"{it.highest.elevation * 1000:.0f} m" for it in (own, file.stations))
            notes.append(f"depths count from the highest station, which is at {new} and not at its own {old}")
    elif kind is Kind.TEXT:
        layers = read_layer_file(path)
        file = with_layers(network.file, [(it.depth, it.vp, it.vs, it.mark) for it in layers.tops])
        name, notes = layers.kind, layers.notes
        if layers.tops[0].vs is None:
            notes.append(f"there are no S velocities, so Vp/Vs is {file.layers[0].vp / file.layers[0].vs:.3g}")
    else:
        raise InputError(is_not(kind, _MODELS), path)
    return Network(file, network.inventory, path, name, (*network.notes, *(f"{path.name}: {it}" for it in notes)))


def _has_control_line(path: Path, base: StationFile) -> bool:
    """A STATION0.HYP that holds only a model has nothing else to be known by."""
    try:
        file = read_model_file(path, base)[0]
    except InputError:
        return False
    return not file.warnings and file.control.far > file.control.near > file.control.start_depth
