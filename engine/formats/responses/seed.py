"""StationXML, RESP, dataless SEED and their kin, which ObsPy parses."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...files.text import decode, split_lines
from ..columns import FieldError
from ..orientation import orientation_of, reverse
from .response import Epoch
from .stages import is_reversed, to_response

_DATALESS = re.compile(rb"\d{6}V")
# By ObsPy's names for them.
_SIGNATURES = {
    "STATIONXML": re.compile("FDSNStationXML"),
    "SCML": re.compile(r"<(\w+:)?seiscomp\b"),
    "INVENTORYXML": re.compile(r"<(\w+:)?inventory\b[^>]*/ns/Inventory/"),
    "XSEED": re.compile(r"<xseed\b"),
    "STATIONTXT": re.compile(r"\A\s*#\s*Network\s*\|\s*Station\s*\|", re.IGNORECASE),
    "RESP": re.compile(r"(?<![^\r\n])[ \t]*B05[02]F\d\d", re.IGNORECASE),
}
_LINE_FORMATS = ("RESP", "STATIONTXT")
_HEAD = 65_536


def obspy_format(data: bytes) -> str | None:
    """ObsPy's name for the format, if it is one of these."""
    if _DATALESS.match(data):
        return "SEED"
    head = decode(data[:_HEAD])
    return next((kind for kind, signature in _SIGNATURES.items() if signature.search(head)), None)


def read_inventory(data: bytes, kind: str, path: Path) -> list[Epoch]:
    if kind in _LINE_FORMATS:  # Of these ObsPy takes only tidy ASCII.
        text = "".join(f"{line.strip()}\n" for line in split_lines(data, path) if line.strip())
        data = (text.upper() if kind == "RESP" else text).encode("ascii", errors="replace")
    elif kind != "SEED":
        # An editor that saves XML in another encoding leaves its declaration as it was, so that is renewed.
        data = re.sub(r"\A\s*(<\?xml[^>]*>)?", '<?xml version="1.0"?>', decode(data), count=1).rstrip("\x1a").encode()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import obspy

        try:
            return list(_epochs(obspy.read_inventory(io.BytesIO(data), format=kind)))
        except Exception as error:  # ObsPy raises whatever it runs into, or passes it on in a field of any type.
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise FieldError(f"is a damaged {kind} file ({cause})") from None


def _epochs(inventory: Any) -> Iterator[Epoch]:
    for network in inventory:
        for station in network:
            for channel in station:
                orientation = orientation_of(channel.azimuth, channel.dip)
                yield Epoch(
                    station.code,
                    channel.code,
                    to_response(channel.response, channel.sample_rate),
                    -math.inf if channel.start_date is None else channel.start_date.timestamp,
                    math.inf if channel.end_date is None else channel.end_date.timestamp,
                    network.code,
                    channel.location_code or "",
                    reverse(orientation, channel.code) if is_reversed(channel.response) else orientation,
                )
