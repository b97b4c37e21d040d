"""CSV."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from ..model import Amplitude, Event, Pick
from ..times import format_iso
from .text import printable

Cell = str | float | None

_FORMULA_STARTS = ("=", "+", "-", "@")
READING_COLUMNS = (
    *("event_id", "origin_time", "latitude", "longitude", "depth_km", "magnitude", "magnitude_type", "rms_s"),
    *("network", "station", "location", "channel", "phase", "time", "weight", "automatic", "onset", "polarity"),
    *("coda_s", "amplitude_nm", "period_s", "distance_km", "azimuth", "residual_s"),
)


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Cell]], file: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def _as_text(cell: str) -> str:
    return "'" * cell.lstrip().startswith(_FORMULA_STARTS) + printable(cell)


def reading_rows(event: Event) -> Iterator[list[Cell]]:
    """One row per pick and amplitude, each with its event; an event with neither gets one row."""
    origin, magnitude = event.origin, event.magnitude
    head: list[Cell] = [event.id, format_iso(event.time)]
    head += [origin.latitude, origin.longitude, origin.depth] if origin else [None] * 3
    head += [magnitude and magnitude.value, magnitude and magnitude.kind, origin and origin.rms]
    readings = (*event.picks, *event.amplitudes)
    yield from (head + _reading_cells(reading) for reading in readings)
    if not readings:
        yield head + [None] * (len(READING_COLUMNS) - len(head))


def _reading_cells(reading: Pick | Amplitude) -> list[Cell]:
    arrival = reading.arrival
    cells: list[Cell] = [reading.network, reading.station, reading.location, reading.channel, reading.phase]
    cells += [format_iso(reading.time), reading.weight, int(reading.automatic)]
    if isinstance(reading, Amplitude):
        return [*cells, None, None, None, reading.value, reading.period, arrival.distance, arrival.azimuth, None]
    cells += [reading.onset, reading.polarity, reading.coda, None, None]
    return [*cells, arrival.distance, arrival.azimuth, arrival.residual]
