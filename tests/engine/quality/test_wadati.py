from dataclasses import replace

import pytest

from pickdeck.engine.model import Event, Pick
from pickdeck.engine.quality.wadati import fit_wadati
from support.signals import START


def event(travel_times, vp_vs=1.75, late=None):
    picks = []
    for number, travel in enumerate(travel_times):
        code = f"S{number}"
        picks += [Pick(code, "P", START + travel), Pick(code, "S", START + vp_vs * travel + (late or {}).get(code, 0))]
    return Event(START, picks=tuple(picks))


def with_weight(original, station, phase, weight):
    picks = (replace(p, weight=weight) if (p.station, p.phase) == (station, phase) else p for p in original.picks)
    return replace(original, picks=tuple(picks))


def test_gives_vp_vs_and_the_origin_time():
    line = fit_wadati(event([2, 4, 7, 11], vp_vs=1.68))
    assert line.vp_vs == pytest.approx(1.68, abs=1e-5)
    assert line.intercept == pytest.approx(START, abs=1e-4)
    assert line.points["S1"] == pytest.approx((START + 4, 0.68 * 4), abs=1e-5)


@pytest.mark.parametrize("station", ["S0", "S2", "S4"])
@pytest.mark.parametrize("error", [-1.2, 1.5, 20])
def test_one_wrong_s_does_not_move_the_line(station, error):
    line = fit_wadati(event([2, 4, 7, 11, 15], late={station: error}))
    assert line.offsets == pytest.approx({code: error * (code == station) for code in line.points}, abs=1e-4)


def test_unused_picks_are_measured_but_not_fitted():
    wrong = event([2, 4, 7, 11, 15, 18], late={"S3": 3, "S4": 4, "S5": 5})
    for station in ("S3", "S4", "S5"):
        wrong = with_weight(wrong, station, "S", 4)
    assert fit_wadati(wrong).offsets["S5"] == pytest.approx(5, abs=1e-4)


def test_a_station_with_a_wrong_clock_is_left_out():
    assert "S1" not in fit_wadati(with_weight(event([2, 4, 7, 11]), "S1", "P", 9)).points


@pytest.mark.parametrize("hopeless", [event([]), event([2, 4]), event([3, 3, 3]), event([2, 4, 7], vp_vs=1.0)])
def test_no_line_without_three_stations_and_a_plausible_slope(hopeless):
    assert fit_wadati(hopeless) is None
