"""The epochs of the inventories that ObsPy reads."""

import math
from collections.abc import Iterator
from typing import Any

from .epochs import Epoch, is_seismic, sensor_elevation


def epochs_of(inventory: Any) -> Iterator[Epoch]:
    for network in inventory:
        for station in network:
            codes, ground = (network.code.strip().upper(), station.code.strip()), float(station.elevation)
            place = float(station.latitude), float(station.longitude)
            start, end = _span(station)
            yield Epoch(*codes, *place, ground, start, end)
            # A channel that nobody gave coordinates has zeros.
            for channel in (it for it in station if is_seismic(it.code) and (it.latitude or it.longitude)):
                height = sensor_elevation(float(channel.elevation) or ground, float(channel.depth or 0), ground)
                span, location = _span(channel, start, end), (channel.location_code or "").strip(" -")
                yield Epoch(
                    *codes, float(channel.latitude), float(channel.longitude), height, *span, location, channel.code
                )


def _span(node: Any, start: float = -math.inf, end: float = math.inf) -> tuple[float, float]:
    return (
        start if node.start_date is None else node.start_date.timestamp,
        end if node.end_date is None else node.end_date.timestamp,
    )
