import pytest

from pickdeck.engine.model.times import format_clock, format_iso, format_time, midnight_of


def test_seconds_that_round_to_sixty_carry_into_the_next_year():
    assert format_time(midnight_of(2021, 1, 1) - 0.04) == "2021-01-01 00:00:00.0"
    assert format_time(midnight_of(2021, 1, 1) - 0.04, 2) == "2020-12-31 23:59:59.96"


def test_a_clock_without_decimals_has_no_point():
    assert format_clock(3725.4, 0) == "01:02:05"


def test_times_before_1970():
    assert format_iso(midnight_of(1904, 10, 23) + 37_620.25) == "1904-10-23T10:27:00.250Z"


def test_a_day_that_does_not_exist():
    with pytest.raises(ValueError, match="day"):
        midnight_of(2021, 2, 29)
