"""What an operator may type for a trial origin."""

import numpy as np
import pytest

from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.model.times import DAY, midnight_of
from pickdeck.engine.review.target import Refusal
from pickdeck.engine.review.trial_origin import TrialOrigin, read_trial_origin

MIDNIGHT = midnight_of(2015, 5, 10)


@pytest.fixture(scope="module")
def read(network):
    model = read_station_file(network / "STATION0.HYP")
    return lambda text: read_trial_origin(text, model, MIDNIGHT + 5)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("27.9 85.3", (27.9, 85.3)),
        (" 27.9,85.3 ", (27.9, 85.3)),
        ("27,9 85,3", (27.9, 85.3)),
        ("27,9, 85,3, 10", (27.9, 85.3, 10)),
        ("27,85,10", (27, 85, 10)),
        ("27.9N85.3E", (27.9, 85.3)),
        ("27.9° s, 85.3° w, 12 km", (-27.9, -85.3, 12)),
        ("S27.9 W85.3 12", (-27.9, -85.3, 12)),
        ("N 27.9 E 85.3", (27.9, 85.3)),
        ("85.3E 27.9N", (27.9, 85.3)),
        ("−27.9 +85.3 0", (-27.9, 85.3, 0)),
        ("10 350", (10, -10)),
        ("27.9 85.3 00:08:14.5", (27.9, 85.3, None, MIDNIGHT + 494.5)),
        ("27.9 85.3 7 23:59:58", (27.9, 85.3, 7, MIDNIGHT - 2)),
    ],
)
def test_a_typed_origin(read, text, meant):
    assert read(text) == TrialOrigin(*meant)


def test_a_station_with_a_depth_and_a_time(read):
    trial = read("alfa, 3 0:00:09")
    assert (trial.station, trial.depth, trial.time) == ("ALFA", 3, MIDNIGHT + 9)
    assert (trial.latitude, trial.longitude) == pytest.approx((44.563, 6.637), abs=0.001)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a latitude and a longitude"),
        ("27.9", "a latitude and a longitude"),
        ("27.9.1 85", "a latitude and a longitude"),
        ("nan nan", "nan has no coordinates"),
        ("ZULU", "ZULU has no coordinates"),
        ("127.9 85.3", "no latitude"),
        ("27N 85N", "takes a sign, or else"),
        ("-27S 85", "takes a sign, or else"),
        ("27 54.6 85 52.8", "only a depth"),
        ("27 85 -3", "between 0 and 800"),
        ("27 85 08:14", "hours, minutes and seconds"),
        ("27 85 24:00:00", "hours, minutes and seconds"),
    ],
)
def test_what_is_no_origin_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)


def test_any_text_gives_an_origin_on_the_earth_or_a_refusal(read):
    rng, words, count = np.random.default_rng(0), [*"0123456789  ..,-:NSEWkm°", "ALFA", " 12", "1:02:03"], 0
    for _ in range(3000):
        try:
            trial = read("".join(rng.choice(words, rng.integers(1, 9))))
        except Refusal:
            continue
        count += 1
        assert abs(trial.latitude) <= 90 and abs(trial.longitude) <= 180 and 0 <= (trial.depth or 0) <= 800
        assert trial.time is None or abs(trial.time - MIDNIGHT) <= DAY / 2 + 5
    assert count > 50
