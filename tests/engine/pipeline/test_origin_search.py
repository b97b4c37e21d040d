"""The search finds an earthquake with no help, and only where there is one to find."""

from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine.formats.nordic import scan
from pickdeck.engine.model import UNUSED, Origin, Pick
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.pipeline.neighbours import with_neighbours
from pickdeck.engine.pipeline.origin_search import NoOriginError, best_time, search_origin
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.settings import Scope
from support.networks import settings_for


@pytest.fixture(scope="module")
def pipeline(demo):
    return Pipeline(settings_for(demo, demo / "unused"))


@pytest.fixture(scope="module")
def truths(demo):
    return [entry.load() for entry in scan(demo / "truth.nor")]


def bare(pipeline, truth, **changes):
    return pipeline.prepare(replace(truth, origin=None, picks=(), **changes))


def with_traces(waveforms, change):
    recordings = waveforms.recordings.items()
    return replace(
        waveforms, recordings={at: replace(it, traces=tuple(map(change, it.traces))) for at, it in recordings}
    )


def assert_is(found, truth):
    origin = truth.origin
    assert distance(found.origin.latitude, found.origin.longitude, origin.latitude, origin.longitude) < 2.5
    assert found.origin.time == pytest.approx(origin.time, abs=0.6)


@pytest.mark.parametrize("number", [0, 1, 4, 7])  # The last three have a knock, a gap and a wrong clock.
def test_an_earthquake_is_found_from_a_bare_time(pipeline, truths, number):
    truth = truths[number]
    (found,) = search_origin(bare(pipeline, truth), pipeline.settings)
    assert_is(found, truth)
    assert found.stations >= 4
    assert all(abs(it.time - truth.pick(it.station, it.wave).time) < 0.5 for it in found.onsets)


def test_knocks_at_a_few_stations_are_no_earthquake(pipeline, truths):
    with pytest.raises(NoOriginError, match="than chance would"):
        search_origin(bare(pipeline, truths[3]), pipeline.settings)


@pytest.mark.parametrize("size", [0, 1])
def test_nor_is_noise_or_silence(pipeline, truths, size):
    rng = np.random.default_rng(0)
    noise = with_traces(bare(pipeline, truths[0]), lambda it: replace(it, samples=size * rng.normal(size=6000)))
    with pytest.raises(NoOriginError, match="than chance would" if size else "no onset"):
        search_origin(noise, pipeline.settings)


def test_too_few_stations_are_named_as_the_cause(pipeline, truths):
    waveforms = bare(pipeline, truths[0])
    with pytest.raises(NoOriginError, match="3 listed stations, and has 2"):
        search_origin(replace(waveforms, guides=dict([*waveforms.guides.items()][:2])), pipeline.settings)


def test_the_span_chooses_between_two_earthquakes(pipeline, truths):
    truth, waveforms = truths[5], bare(pipeline, truths[5])
    first, second = search_origin(waveforms, pipeline.settings)
    assert (first.origin.time, second.origin.time) == pytest.approx((truth.time, truth.time + 7), abs=0.6)
    assert search_origin(waveforms, pipeline.settings, (truth.time + 6, truth.time + 8))[0].origin == second.origin
    with pytest.raises(NoOriginError, match="no earthquake at this time, but one at"):
        search_origin(waveforms, pipeline.settings, (truth.time - 6, truth.time - 3))


def test_so_does_a_known_pick(pipeline, truths):
    truth = truths[5]
    known = [Pick("ALFA", "P", truth.pick("ALFA", "P").time + 7), Pick("BRAV", "S", 0, UNUSED)]
    found = search_origin(bare(pipeline, truth), pipeline.settings, known=known)[0]
    assert found.origin.time == pytest.approx(truth.time + 7, abs=0.6)
    assert ("BRAV", "S") not in {(it.station, it.wave) for it in found.onsets}


def test_a_neighbours_earthquake_is_left_to_it(pipeline, truths):
    def beside(truth):
        early = replace(truth, origin=replace(truth.origin, time=truth.time - 6), picks=())
        return with_neighbours(pipeline.prepare(early), [truth], pipeline.settings)

    with pytest.raises(NoOriginError, match="the only earthquake found is the event of"):
        search_origin(beside(truths[0]), pipeline.settings)
    (found,) = search_origin(beside(truths[5]), pipeline.settings)
    assert found.origin.time == pytest.approx(truths[5].time + 7, abs=0.6)


def test_a_held_depth_and_the_settings_hold(pipeline, truths):
    settings = pipeline.settings.with_values("test", Scope("ALFA"), pick=False)
    (found,) = search_origin(bare(pipeline, truths[0], fixed_depth=7.0), settings)
    assert found.origin.depth == 7
    assert "ALFA" not in {it.station for it in found.onsets}


def test_the_best_time_for_a_rough_place(pipeline, truths):
    origin = truths[0].origin
    place = Origin(0, origin.latitude + 0.03, origin.longitude, 10)
    time = best_time(bare(pipeline, truths[0]), pipeline.settings, place, (origin.time - 30, origin.time + 30))
    assert time == pytest.approx(origin.time, abs=0.7)


def test_the_best_time_is_not_a_neighbours(pipeline, truths):
    truth = truths[5]
    early = replace(truth, listed_time=truth.time - 4, origin=replace(truth.origin, time=truth.time - 4), picks=())
    waveforms, span = pipeline.prepare(early), (truth.time - 30, truth.time + 30)
    assert best_time(waveforms, pipeline.settings, truth.origin, span) == pytest.approx(truth.time, abs=0.5)
    waveforms = with_neighbours(waveforms, [truth], pipeline.settings)
    assert best_time(waveforms, pipeline.settings, truth.origin, span) == pytest.approx(truth.time + 7, abs=0.5)
