import random
import re

import numpy as np
import pytest

from pickdeck.engine.model import Station
from pickdeck.engine.model.times import format_time, midnight_of
from pickdeck.engine.review.record import Summary
from pickdeck.engine.review.station_readings import Residual
from pickdeck.tui.plots.chart import Chart
from pickdeck.tui.plots.dates import date_ticks
from pickdeck.tui.plots.figure import Area
from pickdeck.tui.plots.glyphs import to_ascii
from pickdeck.tui.plots.sheet import Ink
from pickdeck.tui.views.overview import Overview, Seismicity, Viewpoint, draw_overview
from pickdeck.tui.views.station_history import draw_history

START = midnight_of(2020, 1, 1)


def drawn(rows, stations=(), zoom=1.0, area=Area(80, 20)):  # noqa: B008
    overview = Overview(Seismicity.of(rows, stations), stations)
    return [line.text for line in draw_overview(overview, rows[0], Viewpoint(zoom), area)]


def on_map(lines, glyph):
    return [(x, y) for y, text in enumerate(lines[1:-1]) for x, char in enumerate(text[:44]) if char == glyph]


@pytest.mark.parametrize("longitude", [-179.8, 180.2])
def test_events_across_the_date_line_lie_together(longitude):
    rows = [Summary("new", START, -17.0, 179.8, 10), Summary("new", START, -17.2, longitude, 20)]
    lines = drawn(rows, [Station("TAVE", -16.9, -180.0)], area=Area(80, 12))
    (west,), (station,), (east,) = (on_map(lines, glyph) for glyph in "★▲·")
    assert west[0] < station[0] < east[0] and station[1] < west[1] < east[1]
    assert re.search(r"179\.\dE.*┴180.*179\.\dW", lines[-2]) and int(lines[0].split()[1]) < 100


def test_a_km_is_as_long_across_as_up():
    lines = drawn([Summary("new", START, 60.0, 5.0), Summary("new", START, 60.5, 6.0)], area=Area(80, 42))
    ((x, y),), ((other_x, other_y),) = on_map(lines, "★"), on_map(lines, "·")
    assert other_x - x == pytest.approx(2 * (y - other_y), abs=2)


def test_what_cannot_be_drawn_is_counted_and_swapped_coordinates_are_put_right():
    rows = [Summary("new", START, 85.3, 27.7, 5, 2), Summary("new", START), Summary("new", START, 27.5, 85.1)]
    lines = drawn(rows, [Station("KKN", 27.8, 85.28)], area=Area(120, 20))
    assert "1 no origin, 1 no depth, 2 no mag, 1 lat/lon swapped" in lines[-1]
    assert int(lines[0].split()[1]) < 100
    assert "no event here has an epicentre" in drawn(rows[1:2])[1]


def test_a_stray_epicentre_is_counted_and_zooming_out_finds_it():
    rows = [*(Summary("new", START, 60 + at / 50, 5.0) for at in range(30)), Summary("new", START, 64.0, 5.0)]
    assert "1 off the map" in drawn(rows)[-1] and "off the map" not in drawn(rows, zoom=1 / 16)[-1]
    assert to_ascii("".join(drawn(rows, zoom=1 / 16))).count("*") == 1  # Only the selected event.


def test_any_events_can_be_drawn_at_any_zoom():
    chance = random.Random(0)

    def maybe(*values):
        return chance.choice([None, *values])

    for _ in range(150):
        rows = [
            Summary(
                chance.choice(["new", "rejected"]),
                chance.choice([0.0, START, START + 1, midnight_of(1356, 10, 18), midnight_of(2999, 1, 1)]),
                *chance.choice([(None, None), (90, 0), (-90, 359), (0, -180), (200, 200), (61, 5), (61, 5.00001)]),
                maybe(-3, 0, 700),
                maybe(-1, 9.5),
            )
            for _ in range(chance.randint(1, 4))
        ]
        area = Area(chance.randint(40, 200), chance.randint(8, 60))
        lines = drawn(rows, [Station("A", 60, 5)] * chance.randint(0, 1), 2.0 ** chance.randint(-4, 12), area)
        assert {len(line) for line in lines} == {area.width} and "?" not in to_ascii("".join(lines))


def test_many_points_go_to_the_cells_that_single_marks_would():
    x, y = np.random.default_rng(0).uniform(0, 1, (2, 50))
    one, other = (Chart([], (0, 1), (0, 1), Area(50, 15)) for _ in range(2))
    one.scatter(np.append(x, [np.nan, 2]), np.append(y, [0.5, 0.5]), {1: "o"}, Ink.P)
    for point in zip(x, y, strict=True):
        other.mark(*point, "o", Ink.P)
    assert one.lines == other.lines


@pytest.mark.parametrize("length", [10.0**power for power in range(2, 11)])
def test_each_date_tick_is_part_of_its_own_time(length):
    ticks = date_ticks((START - length, START + 0.3 * length), 8)
    assert 2 <= len(ticks) <= 10 and all(label in format_time(time) for time, label in ticks)


def test_a_clock_error_shows_as_a_step_and_one_wild_pick_does_not_flatten_it():
    residuals = [Residual(START + 3600 * at, 1.0 * (at >= 20), at < 20) for at in range(40)]
    history = {"P": [*residuals, Residual(START + 9000, -60.0, False)], "S": []}
    lines = [line.text for line in draw_history(history, (START, START + 40 * 3600), Area(80, 20))]
    (late,), (sound,), (wild,) = ([y for y in range(1, 10) if glyph in lines[y]] for glyph in "○●↓")
    assert late < sound < wild and lines[sound].rindex("●") < lines[late].index("○")
    assert "no residuals" in lines[11]
