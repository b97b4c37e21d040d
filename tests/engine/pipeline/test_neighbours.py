"""Two earthquakes of one catalogue, whose waves overlap."""

from dataclasses import replace

import pytest

from pickdeck.engine import pick_events, read_events
from pickdeck.engine.model.proposal import Neighbour, Passage
from pickdeck.engine.pipeline.neighbours import whose_onset, whose_swing, with_nearby
from pickdeck.engine.pipeline.stages import Pipeline
from support.networks import settings_for


def earlier(event, seconds):
    """The same trigger, at a time when nothing happened."""
    picks = tuple(replace(pick, time=pick.time - seconds) for pick in event.picks)
    origin = replace(event.origin, time=event.origin.time - seconds)
    return replace(event, listed_time=event.listed_time - seconds, origin=origin, picks=picks, id="20240314000000")


def test_a_false_trigger_does_not_take_the_next_events_onsets(network, tmp_path):
    settings = settings_for(network, tmp_path)
    real, truth = (next(read_events(network / name)) for name in ("synthetic.nor", "truth.nor"))
    false = earlier(real, 3.5)

    def taken(event):
        return [it for it in event.picks if it.used and any(abs(it.time - true.time) < 0.1 for true in truth.picks)]

    (alone,), (first, second) = pick_events([false], settings), pick_events([false, real], settings)
    assert len(taken(alone)) >= 9 and len(taken(second)) >= 9
    assert len(taken(first)) <= 1  # An onset that both events predict, and as loud, is left to both.
    assert any("belongs to the event of" in pick.rejection for pick in first.picks)


def test_a_second_listing_of_the_same_earthquake_is_no_neighbour(network, tmp_path):
    real = next(read_events(network / "synthetic.nor"))
    assert Pipeline(settings_for(network, tmp_path)).prepare(real, nearby=[earlier(real, 0.8)]).neighbours == ()


def test_a_stream_of_events_is_not_read_ahead(network, tmp_path):
    stream = (event for event in read_events(network / "synthetic.nor"))
    next(pick_events(stream, settings_for(network, tmp_path)))
    assert len(list(stream)) == 2


@pytest.mark.parametrize(
    ("loudness", "time", "expected", "onset", "swing"),
    [
        (1.0, 100.1, 100.0, "belongs to", True),
        (0.0, 100.1, 100.0, "", True),
        (0.0, 100.1, 98.0, "belongs to", True),
        (-1.5, 100.1, 98.0, "", False),
        (1.0, 102.0, 102.0, "lies in the waves", True),
        (1.0, 130.0, 130.0, "", False),
    ],
)
def test_what_both_could_have_made_is_the_louder_ones(loudness, time, expected, onset, swing):
    neighbours = [Neighbour(95.0, {"AAA": Passage(100.0, 104.0, 0.3, loudness)})]
    why = whose_onset(neighbours, "AAA", time, expected)
    assert onset in why and bool(why) == bool(onset)
    assert bool(whose_swing(neighbours, "AAA", time)) == swing
    assert whose_onset(neighbours, "BBB", time, expected) == ""


def test_nearby_events_are_close_in_time_whatever_their_order():
    assert dict(with_nearby([0, 5000, 100, 5200], float)) == {0: [100], 5000: [5200], 100: [0], 5200: [5000]}


def test_a_sharp_onset_is_no_part_of_a_coda():
    neighbours = [Neighbour(95.0, {"AAA": Passage(100.0, 104.0, 0.3, 1.0)})]
    assert whose_onset(neighbours, "AAA", 102.0, 102.0, is_sharp=True) == ""
