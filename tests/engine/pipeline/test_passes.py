"""Both passes over a synthetic network."""

from dataclasses import replace

import pytest

from pickdeck.engine import load_settings
from pickdeck.engine.model import TOLERANCE
from pickdeck.engine.pipeline.guides import guides_for
from pickdeck.engine.pipeline.passes import pick_stations, second_pass
from pickdeck.engine.pipeline.reading import EventWaveforms
from pickdeck.engine.pipeline.second_events import with_other_onsets
from support.quakes import quake, shifted
from support.samples import model_of
from support.signals import START, recording

LEAD = 20.0


@pytest.fixture
def model(tmp_path):
    return model_of(tmp_path)


@pytest.fixture
def true(model):
    return quake(model, START + LEAD)


def refined(listed, recorded, model, silent=(), **values):
    settings = load_settings(overrides=values)
    recordings = {}
    for seed, station in enumerate(model.stations):
        onsets = (None if station in silent else recorded.pick(station, wave).time - START for wave in "PS")
        recordings[station] = recording(*onsets, seed=seed, station=station)
    waveforms = EventWaveforms(listed, model, recordings, guides_for(listed, recordings, model, settings))
    return with_other_onsets(second_pass(pick_stations(waveforms, settings), waveforms, settings), waveforms)


def test_from_a_displaced_origin_alone_every_onset_is_found(model, true):
    outcome = refined(replace(true, picks=(), origin=replace(true.origin, latitude=60.15)), true, model)
    for pick in true.picks:
        assert outcome.event.pick(pick.station, pick.wave).time == pytest.approx(pick.time, abs=TOLERANCE[pick.wave])
    assert outcome.event.origin.latitude == pytest.approx(60.1, abs=0.005)
    assert {guide.basis for guide in outcome.guides.values()} == {"relocation"}


def test_a_silent_station_keeps_its_catalogue_picks_unused(model, true):
    event = refined(true, true, model, silent=["DDD"]).event
    assert [(pick.station, pick.automatic) for pick in event.picks if not pick.used] == [("DDD", False)] * 2
    assert event.pick("DDD", "P").rejection == "not confirmed: no P stands out from the noise"


def test_a_clear_onset_that_the_network_contradicts_is_rejected_with_the_reason(model, true):
    late = shifted(true, "EEE", "S", 3)
    outcome = refined(late, late, model, clean_stations=False)
    (found,) = (it for it in outcome.attempts if not it.pick.used)
    assert (found.station, found.wave) == ("EEE", "S")
    kept = outcome.event.pick("EEE", "S")
    assert (kept.time, kept.weight) == (late.pick("EEE", "S").time, 4)
    assert kept.rejection == f"not confirmed: {found.pick.rejection}"


def test_keep_manual_only_adds(model, true):
    listed = replace(true, picks=shifted(true, "AAA", "P", 0.3).picks[:1])
    picks = refined(listed, true, model, keep_manual=True).event.picks
    assert (picks[0].time, picks[0].automatic) == (listed.picks[0].time, False)
    assert sum(pick.automatic and pick.used for pick in picks) == 9
