from dataclasses import replace

import pytest

from pickdeck.engine.model import Event, Pick
from pickdeck.engine.model.proposal import AttemptSummary
from pickdeck.engine.pipeline.merge import merge, put_pick

LISTED = Pick("AAA", "Pn", 10.0, 1, onset="I", polarity="C", coda=40.0, line=5)
EVENT = Event(0.0, picks=(LISTED,))
NEW = Pick("AAA", "P", 10.5, 2, automatic=True)


def found(pick=None, **fields):
    return [AttemptSummary("AAA", "P", "consensus", pick, **fields)]


def test_a_new_pick_takes_over_the_line_the_phase_name_and_the_coda():
    assert merge(EVENT, found(NEW)).picks == (replace(NEW, phase="Pn", coda=40.0, line=5),)


@pytest.mark.parametrize(("time", "kept"), [(10.05, ("I", "C")), (10.5, ("", ""))])
def test_onset_and_polarity_belong_to_their_time(time, kept):
    (pick,) = put_pick(EVENT, replace(NEW, time=time)).picks
    assert (pick.onset, pick.polarity) == kept


def test_a_station_with_a_bad_clock_keeps_weight_9():
    assert put_pick(Event(0.0, picks=(replace(LISTED, weight=9),)), NEW).picks[0].weight == 9


def test_a_twin_goes_unused_and_a_later_phase_stays():
    later = Pick("AAA", "Pg", 12.0)
    picks = put_pick(Event(0.0, picks=(LISTED, replace(LISTED, time=10.1, line=6), later)), NEW).picks
    assert (picks[1].weight, picks[1].rejection, picks[2]) == (4, "Pn was picked again", later)


@pytest.mark.parametrize("attempts", [found(reason="weak"), found(replace(NEW, weight=4, rejection="weak"))])
def test_an_unconfirmed_pick_stays_at_weight_4(attempts):
    assert merge(EVENT, attempts).picks == (replace(LISTED, weight=4, rejection="not confirmed: weak"),)


def test_a_pick_that_could_not_be_tried_stands():
    assert merge(EVENT, found(reason="no waveforms", tried=False)) == EVENT


def test_a_rejected_pick_is_shown_where_the_catalogue_had_none():
    rejected = replace(NEW, weight=4, rejection="weak")
    assert merge(Event(0.0), found(rejected)).picks == (rejected,)


@pytest.mark.parametrize(
    ("old", "new", "polarity"),
    [
        ("SZ", "HHZ", "C"),
        ("", "HHZ", "C"),
        ("SZ", "SH3", "C"),
        ("HT", "HHT", "C"),
        ("HHZ", "HHN", ""),
        ("HN", "HHZ", ""),
    ],
)
def test_a_polarity_belongs_to_its_component(old, new, polarity):
    (pick,) = put_pick(Event(0.0, picks=(replace(LISTED, channel=old),)), replace(NEW, time=10.0, channel=new)).picks
    assert (pick.onset, pick.polarity) == ("I", polarity)
