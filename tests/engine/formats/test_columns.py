import pytest
from hypothesis import given
from hypothesis import strategies as st

from pickdeck.engine.formats.columns import Field, FieldError
from support.damage import SEEDED


@pytest.mark.parametrize(
    ("text", "value"),
    [("18960", 18.96), ("18.96", 18.96), (" -.5 ", -0.5), ("1.D2 ", 100), ("     ", None), ("*****", None)],
)
def test_numbers_are_read_as_fortran_reads_them(text, value):
    assert Field("minutes", 2, 6, implied=3).number(f"9{text}9") == value


@pytest.mark.parametrize("text", ["18,96", "nan", "1_000", "1 2", "1e999", "²"])
def test_what_is_no_number_is_named_with_its_columns(text):
    with pytest.raises(FieldError, match=f"the minutes in columns 2-6, '{text}', is not a number"):
        Field("minutes", 2, 6).number(" " + text)


@pytest.mark.parametrize(
    ("width", "value", "text"),
    [
        (5, 1.234, " 1.23"),
        (5, -12.34, "-12.3"),
        (4, -0.25, "-.25"),
        (5, -0.001, " 0.00"),
        (4, 1e6, "9999"),
        (7, 1234567, "1.235E6"),
    ],
)
def test_decimals_give_way_before_the_column_does(width, value, text):
    assert Field("x", 1, width, 2).put("", value) == text


@SEEDED
@given(st.integers(1, 12), st.integers(0, 4), st.floats() | st.text() | st.none())
def test_a_value_never_disturbs_its_neighbours(width, decimals, value):
    line = Field("x", 3, 2 + width, decimals).put("#" * 20, value)
    assert (line[:2], line[2 + width :]) == ("##", "#" * (18 - width))
    assert "\n" not in line
