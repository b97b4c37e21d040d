"""POSIX seconds to and from the calendar. Everything is UTC."""

from datetime import UTC, datetime, timedelta

DAY = 86_400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def midnight_of(year: int, month: int, day: int) -> float:
    """The start of a calendar day; raises ValueError for a day that does not exist."""
    return (datetime(year, month, day, tzinfo=UTC) - _EPOCH).total_seconds()


def to_datetime(time: float, decimals: int = 6) -> datetime:
    """Round first and split after, so that seconds never read 60."""
    return _EPOCH + timedelta(microseconds=round(time * 10**decimals) * 10 ** (6 - decimals))


def format_clock(time: float, decimals: int = 1) -> str:
    """Such as 00:15:44.5."""
    return to_datetime(time, decimals).strftime("%H:%M:%S.%f")[: 9 + decimals].rstrip(".")


def format_time(time: float, decimals: int = 1) -> str:
    """Such as 2015-05-10 00:15:44.5."""
    return f"{to_datetime(time, decimals).date()} {format_clock(time, decimals)}"


def format_iso(time: float) -> str:
    """Such as 2015-05-10T00:15:44.500Z."""
    return format_time(time, 3).replace(" ", "T") + "Z"
