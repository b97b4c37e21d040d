"""Whatever keys are pressed, what is shown, what is stored and what is written agree, and undo takes it back."""

import random
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.magnitude.local import with_magnitude
from pickdeck.engine.model import Arrival
from support.console import bare_console
from support.networks import settings_for

ONE_PICK = [*"PSps[]x0349dO^i()Ee", "N =Pg enter", "N =Sn enter", "L =Pg enter", "L =Lg enter", "L =ESg enter"]
WIDER = [*"BBlllAAXuUYaM", "Z =5 enter", "Z backspace enter", "y =blast enter", "y =earthq enter", "# =Hm enter"]
MOVES = [*"<<>>>+-cRWVwvf", "W", "up", "down", "down", "left", "right", "space", "space", "tab", "enter", "enter", "t"]


def wander(operator, seed, count):
    rng, pressed = random.Random(seed), []
    for _ in range(count):
        keys = rng.choice(rng.choice([ONE_PICK, WIDER, MOVES, MOVES]))
        if operator.console.screen.name == "catalogue":
            keys = "enter"
        elif operator.console.screen.name == "event" and keys[:2] == "L ":
            continue
        pressed.append(keys)
        try:
            check_keys(operator, keys, is_to_undo=rng.random() < 0.3)
        except AssertionError as error:
            error.add_note(f"after {pressed}\n{operator.text}")
            raise


def check_keys(operator, keys, is_to_undo):
    before, written = operator.loaded, operator.written()
    screen = operator.console.screen
    target = screen.cursor.target() if screen.name == "station" else operator.session.target
    is_refused = keys[:2] == "N " and target.find(before.event) is None
    operator.press(keys[0] if is_refused else keys)
    after = operator.loaded
    check_stored_is_shown(operator)
    check_stored_is_written(operator)
    if not (added := after.record.steps[len(before.record.steps) :]) or keys == "U":
        return
    if keys in ONE_PICK:
        old, new = ({replace(pick, arrival=Arrival()) for pick in it.event.picks} for it in (before, after))
        assert len(old - new) <= 1 and len(new - old) <= 1
        assert {pick.station for pick in old ^ new} <= {operator.session.station}
    if is_to_undo:
        operator.press("u " * len(added))
        assert (state_of(operator.loaded), operator.written()) == (state_of(before), written)
        operator.press("U " * len(added))
        assert state_of(operator.loaded) == state_of(after)


def state_of(loaded):
    sites = [(site.code, site.distance, site.predicted, site.expected) for site in loaded.stations.values()]
    return loaded.event, loaded.proposal, loaded.doubts, loaded.origin_notes, loaded.notes, sites


def check_stored_is_shown(operator):
    loaded, review, event = operator.loaded, operator.session.review, operator.event
    assert loaded.record == review.store.record(loaded.record.key)
    assert with_magnitude(event, loaded.model, review.settings).magnitude == event.magnitude
    assert operator.session.listing.row(operator.session.index).phases == sum(pick.counts for pick in event.picks)
    if operator.console.screen.name == "event" and event.origin:
        text, origin = operator.text, event.origin
        assert f" {abs(origin.latitude):.3f}" in text and f" {origin.depth:z.1f} km" in text
        assert not event.magnitude or f" {event.magnitude.value:z.1f} " in text


def check_stored_is_written(operator):
    verdict, lines = operator.loaded.record.verdict, operator.written()
    assert bool(lines) == bool(verdict and verdict.kind == "accept")
    if not lines:
        return
    stored, written = verdict.event, parse_event("\n".join([*lines, ""]).encode("latin-1"))
    for kind in ("picks", "amplitudes"):
        ours, theirs = (
            sorted((it.station, it.phase, it.weight, it.time) for it in getattr(event, kind))
            for event in (stored, written)
        )
        assert [it[:3] for it in theirs] == [it[:3] for it in ours]
        assert [it[3] for it in theirs] == pytest.approx([it[3] for it in ours], abs=0.006, rel=0)
    assert (written.kind, written.distance_class) == (stored.kind, stored.distance_class)
    assert written.fixed_depth == pytest.approx(stored.fixed_depth, abs=0.051)
    ours, theirs = ([it.value for it in event.magnitudes[:1]] for event in (stored, written))
    assert theirs == pytest.approx(ours, abs=0.051)
    if stored.origin:
        depths = [float(lines[0][38:43]), *(float(line[44:52]) for line in lines if line[79:] == "H")]
        assert depths == pytest.approx([stored.origin.depth] * len(depths), abs=0.051)
        assert written.origin.latitude == pytest.approx(stored.origin.latitude, abs=0.00051)


@pytest.mark.parametrize("seed", range(3))
def test_random_keys(network, tmp_path, seed):
    (tmp_path / "in.nor").write_bytes(format_event(list(read_events(network / "synthetic.nor"))[seed]))
    settings = settings_for(network, tmp_path / "out", input=tmp_path / "in.nor")
    with bare_console(settings) as operator:
        wander(operator, seed, 70)
        last = state_of(operator.loaded)
    with bare_console(settings) as operator:
        assert state_of(operator.loaded) == last
