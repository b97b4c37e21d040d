"""Dates and times in their usual spellings. They are UTC unless they give an offset."""

import re
from collections.abc import Iterable

from ...model.times import DAY, midnight_of
from ..columns import FieldError

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CLOCK = re.compile(
    r"(?:[t_]|,? +|,)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d?(?:[.,]\d*)?))?) ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_COMPACT_CLOCK = re.compile(r"^(\d{8})t?(\d\d)(\d\d)(\d\d(?:\.\d*)?)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/.,: ]?(\d{3})")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]{3,9})\.?,?[-/ ]?(?P<year>\d{4})"),
    re.compile(r"(?P<month>[a-z]{3,9})\.?[-/ ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>[a-z]{3,9})[-/ ](?P<day>\d\d?)"),
)


class Dates:
    """Reads the dates of one table. Whether 03/04/2020 is in March is told by the others, or else it is refused."""

    def __init__(self, cells: Iterable[tuple[int, str]]) -> None:
        dates = [(line, text, found) for line, text in cells if (found := _YEAR_LAST.match(text))]
        # With dots, the day comes first in every country.
        day_first = [it for it in dates if int(it[2][1]) > 12 or it[2][2] == "."]
        month_first = [it for it in dates if int(it[2][3]) > 12]
        if day_first and month_first:
            (line, one, _), (_, other, _) = day_first[0], month_first[0]
            raise FieldError(f"{one!r} has the day first, and {other!r} the month; write dates as YYYY-MM-DD", line)
        doubtful = [(line, text) for line, text, found in dates if int(found[1]) != int(found[3])]
        if doubtful and not (day_first or month_first):
            line, text = doubtful[0]
            raise FieldError(f"nothing says whether {text!r} has the day or the month first; write YYYY-MM-DD", line)
        self._month_first = bool(month_first)

    def read(self, text: str, name: str, is_end: bool = False) -> float:
        """POSIX seconds. An end that gives no time of day takes in its day."""
        plain = _COMPACT_CLOCK.sub(r"\1t\2:\3:\4", " ".join(text.lower().split()))
        clock = _CLOCK.search(plain)
        try:
            midnight = self._midnight(plain[: clock.start()] if clock else plain)
            return midnight + (_seconds(clock) if clock else DAY * is_end)
        except (ValueError, OverflowError):
            raise FieldError(f"the {name}, {text!r}, is not a date such as 2020-03-04 or 2020-03-04T05:06:07") from None

    def _midnight(self, date: str) -> float:
        if found := _YEAR_FIRST.fullmatch(date):
            return midnight_of(*map(int, filter(None, found.groups())))
        if found := _YEAR_LAST.fullmatch(date):
            month, day = (found[1], found[3]) if self._month_first else (found[3], found[1])
            return midnight_of(int(found[4]), int(month), int(day))
        if found := _DAY_OF_YEAR.fullmatch(date):
            midnight = midnight_of(int(found[1]), 1, 1) + (int(found[2]) - 1) * DAY
            if int(found[2]) and midnight <= midnight_of(int(found[1]), 12, 31):
                return midnight
        for found in filter(None, (form.fullmatch(date) for form in _NAMED)):
            for month, name in enumerate(_MONTHS, 1):
                if name.startswith(found["month"]):
                    return midnight_of(int(found["year"]), month, int(found["day"]))
        raise ValueError(date)


def _seconds(clock: re.Match[str]) -> float:
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 24) or minute > 59 or second >= 61:
        raise ValueError(clock[0])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    offset = 3600 * int(clock["hours"] or 0) + 60 * int(clock["minutes"] or 0)
    return 3600 * hour + 60 * minute + second - (-offset if clock["sign"] == "-" else offset)
