"""What a pick keeps when it moves, and on which sensor it is sought."""

from dataclasses import replace

import pytest

from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review import edits
from pickdeck.engine.review.target import Target
from support.console import bare_console
from support.networks import settings_for


def describe(operator, edit):
    operator.session.edit(lambda it: edit(it.event, Target("ALFA", "P")))
    operator.settle()


def described(operator):
    pick = operator.event.pick("ALFA", "P")
    return [bool(it) for it in (pick.onset, pick.polarity, pick.snr, pick.uncertainty)]


def test_nudges_add_up_until_the_pick_has_left_its_onset(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        describe(operator, edits.cycle_onset)
        operator.press("enter" + " (" * 10 + " ) (")
        assert all(described(operator))
        operator.press("(")
        assert not any(described(operator))
        describe(operator, edits.cycle_polarity)
        operator.press("( " * 10)
        assert described(operator) == [False, True, False, False]
        operator.press("(")
        assert not any(described(operator))


def test_small_moves_by_hand_add_up_too(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        describe(operator, edits.cycle_onset)
        operator.press("enter")
        for is_kept in True, False:
            operator.put_cursor(operator.event.pick("ALFA", "P").time - 0.07)
            operator.press("P")
            assert described(operator)[:2] == [is_kept, is_kept]


@pytest.mark.parametrize("values", [{}, {"channels": ["HH?"]}])
def test_the_engine_picks_on_the_sensor_that_is_shown(network, tmp_path, monkeypatch, values):
    def with_accelerometer(*arguments, **options):
        waveforms = prepare(*arguments, **options)
        own = waveforms.recordings["ALFA"]
        twins = tuple(replace(trace, channel="HN" + trace.component) for trace in own.traces)
        return replace(waveforms, recordings=waveforms.recordings | {"ALFA": replace(own, traces=own.traces + twins)})

    prepare = Pipeline.prepare
    monkeypatch.setattr(Pipeline, "prepare", with_accelerometer)
    with bare_console(settings_for(network, tmp_path, **values)) as operator:
        operator.press("enter c c c")
        for wave in "PS":
            old = operator.event.pick("ALFA", wave)
            operator.put_cursor(old.time)
            operator.press(wave.lower())
            new = operator.event.pick("ALFA", wave)
            assert (old.channel[:2], new.channel[:2], new.time) == ("HH", "HN", pytest.approx(old.time, abs=0.1))
