"""What kind of file this is, told by its first bytes and never by its name."""

import re
import struct
from enum import Enum
from pathlib import Path

from ..files.compression import packing_of
from ..files.text import decode, unreadable

_HEAD = 65_536


class Kind(Enum):
    """Each value completes the sentence "The file is ..."."""

    STATIONXML = "StationXML"
    SEISCOMP = "SeisComP XML"
    ARCLINK = "an ArcLink inventory"
    XML_SEED = "XML-SEED"
    SEED = "a SEED volume"
    FDSN_STATIONS = "FDSN station text"
    RESP = "a RESP file"
    QUAKEML = "QuakeML"
    XML = "XML of an unknown kind"
    FDSN_EVENTS = "FDSN event text"
    NORDIC = "a Nordic file"
    STATION0 = "a STATION0.HYP"
    MINISEED = "miniSEED"
    SAC = "a SAC file"
    SEISAN_WAVEFORMS = "a SEISAN waveform file"
    WORKBOOK = "a spreadsheet's workbook"
    PACKED = "a packed file"
    BINARY = "not a text file"
    EMPTY = "empty"
    TEXT = "text"
    """Of none of the kinds above, such as a table."""


_BY_BYTES = {
    Kind.SEED: re.compile(rb"\d{6}V"),
    Kind.MINISEED: re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~\0]{12}(?:[\x07\x08].|.[\x07\x08])|MS\x03", re.DOTALL),
    Kind.SEISAN_WAVEFORMS: re.compile(rb"(?:P\0{3}|\0{3}P|P\0{7}|\0{7}P|KP)[ -~]{30}[ \d]{6}"),
    Kind.WORKBOOK: re.compile(
        rb"\xd0\xcf\x11\xe0|PK\x03\x04.{26}(?:\[Content_Types\]|_rels/|docProps/|xl/|mimetype)", re.DOTALL
    ),
}
_LINE_START = r"(?<![^\r\n])"
_BY_TEXT = {
    Kind.STATIONXML: re.compile("FDSNStationXML"),
    Kind.SEISCOMP: re.compile(r"<(\w+:)?seiscomp\b"),
    Kind.ARCLINK: re.compile(r"<(\w+:)?inventory\b[^>]{0,2000}/ns/Inventory/"),
    Kind.XML_SEED: re.compile(r"<xseed\b"),
    Kind.FDSN_STATIONS: re.compile(r"\A\s*#\s*Network\s*\|\s*Station\s*\|", re.IGNORECASE),
    Kind.RESP: re.compile(_LINE_START + r"[ \t]*B05[02]F\d\d", re.IGNORECASE),
    Kind.QUAKEML: re.compile(r"<(\w+:)?quakeml\b"),
    Kind.XML: re.compile(r"\A\s*<[?!\w]"),
    Kind.FDSN_EVENTS: re.compile(r"\A[\s#]*EventID\s*\|", re.IGNORECASE),
    Kind.NORDIC: re.compile(
        r"\A(?:\s*[\r\n])? [ \d]{3}\d [ \d]\d[ \d]\d.[ \d]{4} [ \d.]{4}.[LRD]| STAT (?:SP IPHASW|COM NTLO) ",
        re.IGNORECASE,
    ),
    Kind.STATION0: re.compile(
        _LINE_START + r"(?: *RESET +TEST|[^\r\n,;|\t]{6}[ \d]\d[ \d.]{5}[NS][ \d]{3}[ \d.]{5}[EW])", re.IGNORECASE
    ),
}
_SAC_HEADER, _SAC_VERSION_AT, _SAC_VERSIONS = 632, 304, (6, 7)


def kind_of(data: bytes) -> Kind:
    data = data[:_HEAD]
    if kind := next((kind for kind, signature in _BY_BYTES.items() if signature.match(data)), None):
        return kind
    if packing_of(data):
        return Kind.PACKED
    if _is_sac(data):
        return Kind.SAC
    text = decode(data)
    if kind := next((kind for kind, signature in _BY_TEXT.items() if signature.search(text)), None):
        return kind
    return Kind.BINARY if "\0" in text else Kind.TEXT if text.strip() else Kind.EMPTY


def kind_of_file(path: Path) -> Kind:
    """Reads only the file's start, so that a large one of the wrong kind is refused at once."""
    try:
        with path.open("rb") as file:
            return kind_of(file.read(_HEAD))
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def is_not(kind: Kind, wanted: str) -> str:
    """The cause, for a file of the wrong kind."""
    if kind is Kind.WORKBOOK:
        return f"is {kind.value}; save the sheet as CSV"
    return (
        f"is {kind.value}, and so not {wanted}"
        if kind in (Kind.EMPTY, Kind.BINARY)
        else f"is {kind.value}, not {wanted}"
    )


def _is_sac(data: bytes) -> bool:
    versions = (struct.unpack_from(order + "i", data, _SAC_VERSION_AT)[0] for order in "<>")
    return len(data) >= _SAC_HEADER and any(version in _SAC_VERSIONS for version in versions)
