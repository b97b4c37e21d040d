"""The one way to ObsPy's readers of inventories, for coordinates and for responses."""

import io
import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from ..files.text import decode, split_lines
from .columns import FieldError
from .kinds import Kind

OBSPY_NAMES = {
    Kind.STATIONXML: "STATIONXML",
    Kind.SEISCOMP: "SCML",
    Kind.ARCLINK: "INVENTORYXML",
    Kind.XML_SEED: "XSEED",
    Kind.SEED: "SEED",
    Kind.FDSN_STATIONS: "STATIONTXT",
    Kind.RESP: "RESP",
}

_Item = TypeVar("_Item")


def read_inventory(
    data: bytes, kind: Kind, path: Path, take: Callable[[Any], Iterable[_Item]], level: str = "response"
) -> list[_Item]:
    """What `take` finds in the file's Inventory. At the "channel" level, StationXML's responses are skipped."""
    data, name = _tidied(data, kind, path), OBSPY_NAMES[kind]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import obspy

        try:
            return list(take(obspy.read_inventory(io.BytesIO(data), format=name, level=level)))
        except Exception as error:  # ObsPy raises whatever it runs into, or passes it on in a field of any type.
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise FieldError(f"is a damaged {name} file ({cause})") from None


def plain_xml(data: bytes) -> bytes:
    """In UTF-8, and sure to hold no entity, by which a parser could be sent to another file or address."""
    text = decode(data).rstrip("\x1a")
    if (at := text.find("<!ENTITY")) >= 0:
        raise FieldError("declares an XML entity, and those are not read", text.count("\n", 0, at) + 1)
    # An editor that saves XML in another encoding leaves its declaration as it was, so that is renewed.
    return re.sub(r"\A\s*(<\?xml[^>]*>)?", '<?xml version="1.0"?>', text, count=1).encode()


def _tidied(data: bytes, kind: Kind, path: Path) -> bytes:
    if kind in (Kind.RESP, Kind.FDSN_STATIONS):  # Of these ObsPy takes only tidy ASCII.
        text = "".join(f"{line.strip()}\n" for line in split_lines(data, path) if line.strip())
        return (text.upper() if kind is Kind.RESP else text).encode("ascii", errors="replace")
    return data if kind is Kind.SEED else plain_xml(data)
