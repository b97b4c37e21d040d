"""Numbers and dates in their spellings."""

from datetime import UTC, datetime

import pytest

from pickdeck.engine.formats.columns import FieldError
from pickdeck.engine.formats.delimited import Dates, Numbers


def date(text, *others, **options):
    return Dates(enumerate((text, *others), 1)).read(text, "start", **options)


def number(text, *others):
    return Numbers(enumerate((text, *others), 1)).read(text, "elevation")


@pytest.mark.parametrize(
    "text",
    [
        "2020-03-14T15:06:07",
        "2020-03-14 15:06:07.000Z",
        "2020/3/14 15:06:07 UTC",
        "2020-03-14T17:36:07+02:30",
        "2020-03-14T10:06:07-0500",
        "20200314T150607",
        "20200314150607",
        "2020,074,15:06:07",
        "14.03.2020 15:06:07,0",
        "14/03/2020 15:06:07",
        "3/14/2020 3:06:07 PM",
        "14-Mar-2020 15:06:07",
        "March 14, 2020 15:06:07",
    ],
)
def test_one_time_in_many_spellings(text):
    assert date(text) == datetime(2020, 3, 14, 15, 6, 7, tzinfo=UTC).timestamp()


def test_other_dates_tell_day_from_month():
    assert date("03/04/2020", "25/04/2020") == date("03.04.2020") == date("2020-04-03")
    assert date("03/04/2020", "04/25/2020") == date("2020-03-04")
    assert date("2020-03-04", is_end=True) == date("2020-03-05")


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["03/04/2020"], "the day or the month first"),
        (["13/04/2020", "04/13/2020"], "has the day first, and '04/13/2020' the month"),
        *(([text], "is not a date") for text in ("2021-02-29", "2021-366", "14/03/20", "43904", "2020-03-14 25:00")),
    ],
)
def test_doubtful_dates_are_refused(texts, cause):
    with pytest.raises(FieldError, match=cause):
        date(*texts)


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (["1,120", "45,1"], 1.12),
        (["1,120", "45.1"], 1120),
        (["1.120", "45,1"], 1120),
        (["1.120"], 1.12),
        (["1 120,5"], 1120.5),
        (["1,120.5"], 1120.5),
        (["−1.2e3"], -1200),
    ],
)
def test_other_numbers_tell_the_decimal_mark(texts, value):
    assert number(*texts) == value


@pytest.mark.parametrize(
    "texts", [["1,120", "45.1", "45,1"], ["1,120", "1.120"], ["inf"], ["1e999"], ["1_0"], ["1,2,3"]]
)
def test_doubtful_numbers_are_refused(texts):
    with pytest.raises(FieldError, match=r"both decimal marks|is not a number"):
        number(*texts)


@pytest.mark.parametrize("text", ["-0.51", "0,51 S", "S0.51°", "-0:30:36", "0°30'36\"S", "0° 30.6′ S", "-5.1E-1"])
def test_angles(text):
    assert Numbers([]).angle(text, "latitude", "NS") == pytest.approx(-0.51)
