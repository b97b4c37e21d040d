"""The demo's stations, events and files. A few things are wrong on purpose, as they are in any real network."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pymseed

from ..files.atomic import write_atomically
from ..formats.nordic import format_event
from ..formats.station0 import StationFile, read_station_file
from ..location.layers import RayTracer
from ..model import Event, Origin, Pick
from ..model.geodesy import moved
from ..model.times import midnight_of, to_datetime
from ..signal import Samples
from . import motion

_CENTRE = (44.5, 6.7)
_START = midnight_of(2024, 3, 14)
_LEAD, _LENGTH = 20.0, 60.0
_NETWORK, _AGENCY = "XX", "SYN"
_MODEL = "  5.6       0.0\n  6.1       4.0\n  6.6      20.0      B\n  8.0      35.0      N\n\n 8.0  100. 400. 1.73\n"
_SETTINGS = """\
# A synthetic network, made by `pickdeck demo`. Run `pickdeck review` in this folder to open it.
input = "synthetic.nor"
waveforms = "WAV"
stations = "STATION0.HYP"
responses = "responses.txt"
out = "reviewed"
"""


@dataclass(frozen=True)
class DemoStation:
    code: str
    north: float
    east: float
    noise: float
    components: str = "ZNE"
    clock_error: float = 0.0
    first_event: int = 0


@dataclass(frozen=True)
class Source:
    north: float
    east: float
    depth: float
    magnitude: float | None
    """None for a false trigger, which has only knocks at a few stations."""
    knock_at: str = ""
    """A station at which something bangs just before the P."""
    gap_at: str = ""
    has_aftershock: bool = False
    down: tuple[str, ...] = ()
    """Stations that did not record it."""


SITES = (
    DemoStation("ALFA", 7, -5, 12),
    DemoStation("BRAV", -11, 10, 18),
    DemoStation("CHAR", 17, 16, 25),
    DemoStation("DELT", -20, -16, 15),
    DemoStation("ECHO", 5, 33, 70),
    DemoStation("FOXT", 30, -22, 14, components="Z"),
    DemoStation("GOLF", -38, 9, 20),
    DemoStation("HOTL", -3, -42, 22, clock_error=0.9, first_event=7),
)
SOURCES = (
    Source(1, 2, 8, 2.1),
    Source(-4, 5, 11, 1.7, knock_at="CHAR", down=("BRAV", "DELT", "GOLF")),
    Source(6, -1, 6, 2.6),
    Source(0, 0, 5, None),
    Source(-7, -3, 13, 1.1, gap_at="DELT"),
    Source(9, 8, 9, 1.9, has_aftershock=True),
    Source(2, -9, 10, 1.5),
    Source(-2, 1, 7, 2.3),
    Source(12, -6, 4, 1.6, knock_at="DELT"),
    Source(-9, 6, 12, 1.8),
    Source(3, 11, 9, 2.9),
    Source(-1, -4, 8, 1.9),
)


def write_demo(folder: Path, sites: tuple[DemoStation, ...] = SITES, sources: tuple[Source, ...] = SOURCES) -> Path:
    """Write the network, the same each time, with the true picks in truth.nor. Returns its settings file."""
    write_atomically(folder / "STATION0.HYP", f"\n{''.join(map(_station_line, sites))}\n{_MODEL}{_AGENCY}\n".encode())
    write_atomically(folder / "responses.txt", _responses(sites).encode())
    model = read_station_file(folder / "STATION0.HYP")
    pairs = [_write_event(folder, number, source, sites, model) for number, source in enumerate(sources)]
    for name, events in zip(("synthetic.nor", "truth.nor"), zip(*pairs, strict=True), strict=True):
        write_atomically(folder / name, b"".join(map(format_event, events)))
    write_atomically(folder / "pickdeck.toml", _SETTINGS.encode())
    return folder / "pickdeck.toml"


def _station_line(site: DemoStation) -> str:
    latitude, longitude = moved(*_CENTRE, site.north, site.east)
    height = 900 + round(11 * abs(site.north + site.east)) % 900
    north, east = f"{int(latitude):2d}{latitude % 1 * 60:5.2f}N", f"{int(longitude):3d}{longitude % 1 * 60:5.2f}E"
    return f"  {site.code:4}{north}{east}{height:4d}\n"


def _responses(sites: tuple[DemoStation, ...]) -> str:
    """A 30 s seismometer, in PSPicker's table."""
    gain = motion.COUNTS_PER_NM_S * 1e9 * 2 * math.pi
    rows = (
        f"{site.code} : HH : {part} : {gain:.4e} : -0.148+i*0.148,-0.148-i*0.148 : 0,0,0\n"
        for site in sites
        for part in site.components
    )
    return "station channel comp gain poles zeros\n" + "".join(rows)


def _write_event(
    folder: Path, number: int, source: Source, sites: tuple[DemoStation, ...], model: StationFile
) -> tuple[Event, Event]:
    """Write an event's waveforms. Returns the event as a trigger would have listed it, and as it truly was."""
    rng = np.random.default_rng(number)
    time = round(_START + 4000 * number + rng.uniform(600, 3000), 2)
    origin, start = (
        Origin(time, *moved(*_CENTRE, source.north, source.east), source.depth, agency=_AGENCY),
        int(time - _LEAD),
    )
    traces, rough, true = pymseed.MS3TraceList(), [], []
    for site in (site for site in sites if number >= site.first_event and site.code not in source.down):
        rays = RayTracer(model, [model.stations[site.code]] * 2, "PS").trace(
            origin.latitude, origin.longitude, source.depth
        )
        p, s = (time + site.clock_error + rays.time * (1 + 0.006 * rng.normal())).tolist()
        km = math.hypot(rays.distance[0], source.depth)
        samples = _record(site, source, p - start, s - start, km, float(rays.azimuth[0]), rng)
        _add_traces(traces, site, start, samples, gap=s - start + 1.5 if site.code == source.gap_at else None)
        true += [Pick(site.code, "P", p), Pick(site.code, "S", s)] if source.magnitude is not None else []
        if len(rough) < 5 - 2 * (source.magnitude is None):
            rough.append(Pick(site.code, "P", round(p + rng.normal(0.05, 0.15), 2), 2, "HHZ", automatic=True))

    moment = to_datetime(time)
    name = f"{moment:%Y-%m-%d-%H%M-%S}M.{_AGENCY}.mseed"
    write_atomically(
        folder / "WAV" / name,
        b"".join(traces.generate(max_record_length=512, encoding=pymseed.DataEncoding.STEIM2, format_version=2)),
    )
    guess = Origin(
        time + rng.normal(0, 0.2), *moved(origin.latitude, origin.longitude, *rng.normal(0, 2, 2)), 10.0, agency=_AGENCY
    )
    comments = ("Synthetic event, made by pickdeck demo",)
    listed = Event(guess.time, guess, tuple(rough), id=f"{moment:%Y%m%d%H%M%S}", waveforms=(name,), comments=comments)
    return listed, replace(listed, origin=origin, picks=tuple(true))


def _record(
    site: DemoStation, source: Source, p: float, s: float, km: float, azimuth: float, rng: np.random.Generator
) -> Samples:
    count = round(_LENGTH * motion.RATE)
    samples = motion.noise(count, site.noise, rng)
    if source.magnitude is not None:
        samples += motion.earthquake(count, p, s, km, azimuth, source.magnitude + rng.normal(0, 0.1), rng)
    if source.magnitude is not None and source.has_aftershock:
        samples += motion.earthquake(count, p + 7, s + 7, km, azimuth, source.magnitude + 0.1, rng)
    if site.code == source.knock_at or (source.magnitude is None and km < 18):
        samples += motion.arrival(count, p - 0.9, 42 * site.noise, 11, 1.5, np.array([1, 0.3, 0.3]), rng)
    return samples


def _add_traces(
    traces: pymseed.MS3TraceList, site: DemoStation, start: int, samples: Samples, gap: float | None
) -> None:
    cut = None if gap is None else round(gap * motion.RATE)
    parts = [slice(0, None)] if cut is None else [slice(0, cut), slice(cut + round(2 * motion.RATE), None)]
    for component, series in zip(site.components, samples.round().astype(np.int32), strict=False):
        for part in parts:
            name = pymseed.nslc2sourceid(_NETWORK, site.code, "", f"HH{component}")
            traces.add_data(
                name,
                np.ascontiguousarray(series[part]),
                "i",
                motion.RATE,
                starttime_seconds=start + part.start / motion.RATE,
            )
