"""CSV."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from ..files.text import printable
from ..model import Amplitude, Pick
from ..model.times import format_iso
from .bulletin import Bulletin
from .nordic.layout import CLASSIC

Cell = str | float | None

_FORMULA_STARTS = ("=", "+", "-", "@")
READING_COLUMNS = (
    *("event_id", "origin_time", "latitude", "longitude", "depth_km", "magnitude", "magnitude_type", "rms_s"),
    *("network", "station", "location", "channel", "phase", "time", "weight", "automatic", "onset", "polarity"),
    *("coda_s", "amplitude_nm", "period_s", "distance_km", "azimuth", "residual_s"),
    *("weight_used", "phases_used", "station_magnitude", "nordic_station"),
    *("uncertainty_before_s", "uncertainty_after_s", "snr", "confidence", "rejection", "review", "operator"),
)


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Cell]], file: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def _as_text(cell: str) -> str:
    return "'" * cell.lstrip().startswith(_FORMULA_STARTS) + printable(cell)


def reading_rows(bulletin: Bulletin) -> Iterator[list[Cell]]:
    """One row per pick and amplitude, each with its event; an event with neither gets one row."""
    event, shared = bulletin.event, _event_cells(bulletin)
    for own in [_reading_cells(bulletin, reading) for reading in (*event.picks, *event.amplitudes)] or [{}]:
        cells = shared | own
        yield [cells.get(column) for column in READING_COLUMNS]


def _event_cells(bulletin: Bulletin) -> dict[str, Cell]:
    event, review = bulletin.event, bulletin.review
    cells: dict[str, Cell] = {"event_id": event.id, "origin_time": format_iso(event.time)}
    if origin := event.origin:
        cells |= {"latitude": origin.latitude, "longitude": origin.longitude, "depth_km": origin.depth}
        cells |= {"rms_s": origin.rms, "phases_used": len(bulletin.picks_used) if bulletin.is_fitted else None}
    if magnitude := event.magnitude:
        cells |= {"magnitude": magnitude.value, "magnitude_type": magnitude.kind}
    if review:
        cells |= {"review": review.status, "operator": review.operator}
    return cells


def _reading_cells(bulletin: Bulletin, reading: Pick | Amplitude) -> dict[str, Cell]:
    cells: dict[str, Cell] = {
        **bulletin.event.codes_of(reading)._asdict(),
        "nordic_station": reading.station[: CLASSIC.station.width],
        "phase": reading.phase,
        "time": format_iso(reading.time),
        "weight": reading.weight,
        "automatic": int(reading.automatic),
        "distance_km": reading.arrival.distance,
        "azimuth": reading.arrival.azimuth,
    }
    if isinstance(reading, Amplitude):
        magnitude = bulletin.station_magnitudes.get(reading)
        return cells | {"amplitude_nm": reading.value, "period_s": reading.period, "station_magnitude": magnitude}
    before, after = reading.uncertainty or (None, None)
    return cells | {
        "onset": reading.onset,
        "polarity": reading.polarity,
        "coda_s": reading.coda,
        "residual_s": reading.arrival.residual,
        "weight_used": bulletin.weight_of(reading) if bulletin.is_fitted else None,
        "uncertainty_before_s": before,
        "uncertainty_after_s": after,
        "snr": reading.snr,
        "confidence": reading.confidence,
        "rejection": "" if reading.used else reading.rejection,
    }
