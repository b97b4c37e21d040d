"""Which entries of the response files belong to a channel. None may come from another site or another sensor."""

import re
from collections.abc import Callable, Sequence

from ...model import Codes
from .files import Label
from .response import Epoch

_FILLERS = " _?*-"

Entry = Epoch | Label
"""A file's entry or name. With a blank network it is for any network, and with no location for any location."""


def plain(code: str) -> str:
    """Formats write a blank as a space, _, - or ?."""
    return code.strip(_FILLERS).upper()


def name_of(entry: Entry | Codes) -> str:
    return ".".join(
        code.strip(_FILLERS) for code in (entry.network, entry.station, entry.location or "", entry.channel)
    )


def is_same_channel(entry: Entry, channel: Codes) -> bool:
    return len({re.sub(f"[{_FILLERS}]", "", code).upper() for code in (entry.channel, channel.channel)}) == 1


def fits(entry: Entry, channel: Codes) -> bool:
    """A blank location is a code like any other, except in waveforms that have no network code either."""
    network, location = plain(channel.network), plain(channel.location)
    is_same_network = not network or plain(entry.network) in ("", network)
    is_same_location = entry.location is None or plain(entry.location) == location or not (network or location)
    return is_same_network and is_same_location and is_same_channel(entry, channel)


def closest(entries: Sequence[Epoch], channel: Codes) -> list[Epoch]:
    """Of entries that fit, those with the very codes. A location code decides only among those of one network."""

    def narrowed(found: Sequence[Epoch], is_exact: Callable[[Epoch], bool]) -> list[Epoch]:
        return list(filter(is_exact, found)) or list(found)

    found = narrowed(entries, lambda entry: entry.station.strip() == channel.station.strip())
    found = narrowed(found, lambda entry: plain(entry.network) == plain(channel.network))
    if len({plain(entry.network) for entry in found}) > 1:
        return found
    return narrowed(found, lambda entry: plain(entry.location or "") == plain(channel.location))
