import pytest
from obspy.geodetics import gps2dist_azimuth

from pickdeck.engine.location.global_times import P_PHASES, S_PHASES, first_arrival
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.geodesy import KM_PER_DEGREE, distance, distance_azimuth, largest_gap, moved


@pytest.mark.parametrize("ends", [(60, 5, 61, 7), (27.8, 86, 27.6, 85), (-43, 179.9, -43.2, -179.8), (0, 0, 0.01, 0)])
def test_distances_and_azimuths_agree_with_the_ellipsoid(ends):
    metres, azimuth, _ = gps2dist_azimuth(*ends)
    assert distance_azimuth(*ends) == (pytest.approx(metres / 1000, rel=1e-3), pytest.approx(azimuth, abs=0.2))


def test_moving_across_the_date_line():
    latitude, longitude = moved(-43, 179.99, 3, 4)
    assert longitude < 0
    assert distance(-43, 179.99, latitude, longitude) == pytest.approx(5, rel=0.005)


def test_the_largest_gap():
    assert (largest_gap([350, 10, 100]), largest_gap([100, 200, 250]), largest_gap([45])) == (250, 210, 360)


def test_teleseismic_times():
    assert first_arrival(60 * KM_PER_DEGREE, 0, P_PHASES) == pytest.approx(608.3, abs=0.2)
    assert first_arrival(60 * KM_PER_DEGREE, -2, S_PHASES) == pytest.approx(1102.7, abs=1)
    assert first_arrival(170 * KM_PER_DEGREE, 0, ("P",)) is None


@pytest.mark.parametrize(
    ("phases", "model", "message"), [(("Q",), "iasp91", "phases Q"), (("P",), "mars", "named 'mars'")]
)
def test_what_taup_does_not_know(phases, model, message):
    with pytest.raises(InputError, match=message):
        first_arrival(5000, 10, phases, model)
