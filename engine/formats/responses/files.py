"""One response file: what its name says, and what it holds."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ...files import compression
from ...files.text import decode, read_bytes, split_lines
from ...model import limits
from ...model.errors import InputError
from ...model.times import midnight_of
from ..columns import FieldError
from ..kinds import kind_of
from ..obspy_inventory import OBSPY_NAMES, read_inventory
from . import gse2, pspicker, sac, seed, seisan
from .response import Epoch

_CAL = re.compile(
    r"(?P<station>[^.]{5})(?P<channel>[^.]{4})\.(\d{4})-(\d\d)-(\d\d)-(\d\d)(\d\d)(?!.*\.xml).*", re.ASCII
)
_DOTTED = re.compile(
    r"(?:RESP|SAC\.?PZS?)\.(?P<network>\w*)\.(?P<station>[\w-]+)\.(?P<location>[\w-]*)\.(?P<channel>\w{3})(\..*)?",
    re.IGNORECASE,
)
_RDSEED = re.compile(
    r"SAC_PZS_(?P<network>[^_]*)_(?P<station>[^_]+)_(?P<channel>[^_]{3})(_(?P<location>[^_]{2}|(?=_)))?(_.*)?",
    re.IGNORECASE,
)
_TEXT_FORMATS = (
    (gse2.is_gse2, gse2.read_gse2),
    (sac.is_sac, sac.read_sac),
    (seisan.is_seisan, seisan.read_seisan),
    (pspicker.is_table, pspicker.read_table),
)


class NotAResponseError(InputError):
    """A file of some other kind, which a folder of responses may well hold."""


@dataclass(frozen=True, slots=True)
class Label:
    """The channel that a file is named after."""

    station: str
    channel: str
    network: str = ""
    location: str | None = None
    start: float | None = None
    """Only SEISAN's names have one, and it overrules the file's content."""


def read_label(name: str) -> Label | None:
    """Understands STAT_CC_C.YYYY-MM-DD-HHMM, RESP.NET.STA.LOC.CHA, SACPZ.NET.STA.LOC.CHA and SAC_PZs_NET_STA_CHA."""
    if match := _DOTTED.fullmatch(name) or _RDSEED.fullmatch(name):
        return Label(match["station"], match["channel"], match["network"], match["location"])
    if not (match := _CAL.fullmatch(name)):
        return None
    year, month, day, hour, minute = map(int, match.groups()[2:])
    try:
        start = midnight_of(year, month, day) + 3600 * hour + 60 * minute
    except ValueError:
        return None
    return Label(match["station"].strip("_"), seisan.channel_of(match["channel"]), start=start)


def mentions(path: Path, station: str) -> bool:
    """Whether a file may hold a station. One that cannot be searched may, so that its fault is told."""
    try:
        return path.is_file() and any(
            station in decode(data).upper() or station in name.name.upper() for name, data in _members(path)
        )
    except InputError:
        return True


def read_epochs(path: Path) -> list[Epoch]:
    """Every response in a file or an archive, whose content tells its format."""
    members, epochs, others = _members(path), [], []
    for name, data in members:
        try:
            epochs += _read_member(data, path if len(members) == 1 else path / name, read_label(name.name))
        except NotAResponseError as error:
            others.append(error)
    if len(others) == len(members):
        raise others[0] if others else NotAResponseError("is an empty archive", path)
    return epochs


def _members(path: Path) -> list[compression.Member]:
    return compression.unpack(read_bytes(path), path, limits.TEXT_FILE_BYTES)


def _read_member(data: bytes, path: Path, label: Label | None) -> list[Epoch]:
    try:
        epochs = list(_parse(data, path))
    except FieldError as error:
        raise InputError(str(error), path, error.line or None) from None
    if label and label.start is not None and len(epochs) == 1:
        return [replace(epochs[0], station=label.station, channel=label.channel, start=label.start)]
    if all(epoch.station and epoch.channel for epoch in epochs):
        return epochs
    if not label:
        missing = "CHANNEL" if all(epoch.station for epoch in epochs) else "STATION"
        raise InputError(
            f"names no {missing.lower()}; call it SAC_PZs_NET_STA_CHA, or add a `* {missing} :` comment", path
        )
    codes = {"station": label.station, "channel": label.channel, "network": label.network, "location": label.location}
    return [epoch if epoch.station and epoch.channel else replace(epoch, **codes) for epoch in epochs]


def _parse(data: bytes, path: Path) -> Iterable[Epoch]:
    if (kind := kind_of(data)) in OBSPY_NAMES:
        return read_inventory(data, kind, path, seed.epochs_of)
    try:
        lines = split_lines(data, path)
    except InputError as error:
        raise NotAResponseError(error.cause, path, error.line) from None
    for recognises, read in _TEXT_FORMATS:
        if recognises(lines):
            return read(lines)
    if any(line.startswith("CAL1 ") for line in lines):
        raise FieldError("is a GSE1 response, whose unit of ground motion cannot be told; convert it to GSE2")
    formats = "StationXML, SeisComP XML, RESP, dataless SEED, SAC poles and zeros, GSE2, SEISAN or PSPicker's table"
    raise NotAResponseError(f"is no response file ({formats})", path)
