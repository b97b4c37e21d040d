"""StationXML, RESP, dataless SEED and their kin, which ObsPy parses."""

import math
from collections.abc import Iterator
from typing import Any

from ..orientation import orientation_of, reverse
from .response import Epoch
from .stages import is_reversed, to_response


def epochs_of(inventory: Any) -> Iterator[Epoch]:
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
