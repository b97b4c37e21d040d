"""Ticks for an axis of time that may be seconds or centuries long."""

import math

from ...engine.model.times import DAY, midnight_of, to_datetime
from .figure import Limits

_MONTH = 365.25 / 12 * DAY
_SECONDS = (
    1,
    2,
    5,
    10,
    30,
    60,
    120,
    300,
    600,
    1800,
    3600,
    7200,
    10_800,
    21_600,
    43_200,
    DAY,
    2 * DAY,
    5 * DAY,
    10 * DAY,
)
_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12_000)
_YEARS = range(1, 10_000)


def date_ticks(limits: Limits, most: int) -> list[tuple[float, str]]:
    """Each label holds only what changes along the axis; `first_date` gives the rest."""
    start, end = limits
    rough = (end - start) / max(most, 2)
    if step := next((step for step in _SECONDS if step >= rough), None):
        clock = "%H:%M:%S" if step < 60 else "%H:%M"
        times = (count * step for count in range(math.ceil(start / step), math.floor(end / step) + 1))
        return [(time, to_datetime(time).strftime(clock if time % DAY else "%m-%d")) for time in times]
    step = next((step for step in _MONTHS if step * _MONTH >= rough), _MONTHS[-1])
    first, last = (12 * 1970 + round(limit / _MONTH) for limit in limits)
    months = (divmod(count, 12) for count in range(first // step * step, last + step, step))
    ticks = (
        (midnight_of(year, month + 1, 1), f"{year}" + f"-{month + 1:02d}" * (step < 12))
        for year, month in months
        if year in _YEARS
    )
    return [(time, label) for time, label in ticks if start <= time <= end]


def first_date(time: float) -> str:
    return f"from {to_datetime(time).date()}"
