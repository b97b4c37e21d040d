from dataclasses import replace

from pickdeck.engine.location.builtin import locate
from pickdeck.engine.triage.duplicates import is_same_earthquake
from support.signals import START
from support.triage import CENTRE, Picked, ring_model


def test_one_earthquake_is_told_by_its_origin_or_by_its_onsets(tmp_path):
    model = ring_model(tmp_path, 8)
    event, near, later, elsewhere = (
        locate(Picked(model, START + seconds, (CENTRE[0] + degrees, CENTRE[1], 8.0)).event, model)
        for seconds, degrees in ((0, 0), (0.4, 0.02), (3, 0), (0.4, 0.25))
    )
    unlocated = replace(event, origin=None, picks=event.picks[:5])
    others = near, unlocated, later, elsewhere
    assert [is_same_earthquake(event, it) for it in others] == [True, True, False, False]
    assert [is_same_earthquake(it, event) for it in others] == [True, True, False, False]
