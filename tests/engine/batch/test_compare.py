from dataclasses import replace

import pytest

from pickdeck.engine.batch.compare import compare_catalogues
from pickdeck.engine.model import Event, Pick


def event(time, name="", shift=0.0, weight=0):
    return Event(time, picks=(Pick("AAA", "Pg", time + 5 + shift, weight), Pick("AAA", "S", time + 9 + shift)), id=name)


def test_ids_match_however_far_the_origins_are_apart():
    compared = compare_catalogues([event(0, "x"), event(1000, "y")], [event(0.1, "z"), event(500, "x")], 5)
    assert [(a.id, b.time) for a, b in compared.events] == [("x", 500)]
    assert (compared.only_in_a, compared.only_in_b) == (1, 1)


def test_neighbours_go_to_their_closest_partner():
    compared = compare_catalogues([event(0), event(2)], [event(2.1), event(0.2)], 5)
    assert [(a.time, b.time) for a, b in compared.events] == [(0, 0.2), (2, 2.1)]


def test_picks_match_an_event_that_is_listed_under_another_time():
    assert len(compare_catalogues([event(100)], [replace(event(100), listed_time=70)], 5).events) == 1


def test_differences_are_b_less_a_and_leave_out_unused_picks():
    p, s = compare_catalogues([event(0)], [event(0, shift=0.25, weight=4)], 5).picks()
    assert (p.b, p.difference) == (None, None)
    assert s.difference == pytest.approx(0.25)
