"""Synthetic networks of other sizes than the demo's, and what a run on one leaves behind."""

import numpy as np

from pickdeck.engine import load_settings
from pickdeck.engine.demo.network import DemoStation, Source

SMALL_SITES = (
    DemoStation("ALFA", 7, -5, 12),
    DemoStation("BRAV", -11, 10, 12),
    DemoStation("CHAR", 17, 16, 12),
    DemoStation("DELT", -20, -16, 12),
    DemoStation("ECHO", 25, -22, 12, components="Z"),
)
SMALL_SOURCES = (Source(1, 2, 8, 2.1), Source(-4, 5, 11, 2.3), Source(6, -1, 6, 2.0))


def many_sites(count):
    places = np.random.default_rng(0).uniform(-45, 45, (count, 2))
    return tuple(DemoStation(f"S{number:03d}", north, east, 12) for number, (north, east) in enumerate(places.tolist()))


def many_sources(count):
    values = np.random.default_rng(0).uniform((-9, -9, 4, 1.5), (9, 9, 14, 2.6), (count, 4))
    return tuple(Source(*row) for row in values.tolist())


def settings_for(network, out, **values):
    """The built-in locator, so that results do not depend on whether hyp is installed."""
    return load_settings(
        network / "pickdeck.toml", overrides={"out": out, "locator": "builtin", "operator": "op"} | values
    )


def output_of(out):
    """Each event file's name and bytes."""
    return {path.name: path.read_bytes() for path in sorted(out.glob("[0-9]*/*/*"))}
