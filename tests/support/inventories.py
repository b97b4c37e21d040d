"""Inventories written by ObsPy."""

from pathlib import Path

import obspy
from obspy.core.inventory import Channel, Inventory, Network, Station

OBSPY = Path(obspy.__file__).parent


def station(name, latitude, longitude=10.0, elevation=0.0, start=None, end=None, sensors=()):
    """`name` is NET.CODE. A sensor is a location code, with whatever differs from the station."""
    network, code = name.split(".")
    place = {"latitude": latitude, "longitude": longitude, "elevation": elevation}
    place |= {"start_date": start and obspy.UTCDateTime(start), "end_date": end and obspy.UTCDateTime(end)}
    channels = [Channel(**{"code": "HHZ", "location_code": at, "depth": 0} | place | own) for at, own in sensors]
    return Network(network, [Station(code, channels=channels, **place)])


def write_inventory(path, *stations):
    Inventory(list(stations), "test").write(str(path), "STATIONXML")
    return path
