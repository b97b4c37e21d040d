"""Ranker files, which users keep, and fitting them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pickdeck.engine import load_settings
from pickdeck.engine.model import WAVES, Event, Pick
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.guide import Guide
from pickdeck.engine.pickers.consensus.ranker import SHIPPED, load_ranker, scorer_for
from pickdeck.engine.pickers.consensus.scan import scan
from pickdeck.engine.pipeline.reading import EventWaveforms
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review.repick import attempt_both
from pickdeck.engine.tuning.ranker.adapt import adapt_ranker
from pickdeck.engine.tuning.ranker.fitting import Schedule, TrainingExample, allow_for_distances, fit_scorer
from pickdeck.engine.tuning.reviewed import ReviewedEvent
from pickdeck.engine.waveforms.recording import Sensor, Trace
from support.signals import START, recording

MEASURES = Path(__file__).with_name("measures.json")
GUIDE = Guide(START + 20.3, START + 25.5)


def fixed_sensor():
    """Made without random numbers, whose sequence numpy does not promise to keep."""
    samples, traces = np.arange(6000), []
    for number, component in enumerate("ZNE"):
        motion = np.sin(samples**2 * (0.7548776662 + number) % (2 * np.pi))
        for onset, hertz, size in ((20, 9, 8 / (1 + number)), (25, 4, 6 + 7 * number)):
            since = np.maximum(samples / 100 - onset, 0)
            motion += size * np.sin(2 * np.pi * (hertz + number / 2) * since) * np.exp(-since / 2)
        traces.append(Trace("XX", "ABC", "", f"HH{component}", START, 100, motion))
    return Sensor(traces[0], tuple(traces[1:]))


def fingerprints(wave):
    """Each measure before, at and after the onset."""
    found = scan(fixed_sensor(), GUIDE, wave)
    rows = np.searchsorted(found.search.times, START + (20 if wave == "P" else 25) + np.array([-0.75, -0.01, 0.45]))
    return dict(zip(found.features.names, found.features.values[rows].T.astype(float).round(3).tolist(), strict=True))


@pytest.mark.parametrize("wave", WAVES)
def test_a_measure_never_goes_and_never_changes_its_meaning(wave):
    """Stored rankers refer to these by name. Add lines to measures.json; never change one."""
    recorded, now = json.loads(MEASURES.read_text())[wave], fingerprints(wave)
    assert [name for name in recorded if now.get(name) != pytest.approx(recorded[name], abs=0.003)] == []
    assert {name: values for name, values in now.items() if name not in recorded} == {}


def test_the_shipped_ranker_was_fitted_to_every_measure():
    assert [load_ranker()[wave].names for wave in WAVES] == [tuple(fingerprints(wave)) for wave in WAVES]


def format_1(folder, **changes):
    """A file as the first release wrote them, with a few measures in an order of its own."""

    def scorer(group):
        names = [f"rise whitened {group}3", f"rise broad {group}1"]
        arrays = {"linear": [6, 5], "hidden": [[1], [0]], "thresholds": [-1], "output": [2], "bias": [-6]}
        return {"names": names} | arrays | changes

    path = folder / "ranker.json"
    path.write_text(json.dumps({"format": 1, "P": scorer("Z"), "S": scorer("H")}))
    return path


def picks_with(path, record):
    return [it.pick for it in attempt_both(record, GUIDE, load_settings(overrides={"ranker": path})).values()]


def test_a_stored_ranker_with_fewer_measures_still_picks(tmp_path):
    picks = picks_with(format_1(tmp_path), recording())
    assert [pick.time - START for pick in picks] == pytest.approx([20, 25], abs=0.1)


def test_measures_are_looked_up_by_name(tmp_path):
    scorer = scorer_for(format_1(tmp_path), "P", ("rise broad Z1", "a later one", "rise whitened Z3"))
    assert scorer.score(np.array([[1.0, 100.0, 3.0]])).tolist() == [5 * 1 + 6 * 3 + 2 * (3 - 1) - 6]


def test_a_measure_from_a_later_release_is_named(tmp_path):
    with pytest.raises(InputError, match=r"ranker.json: .* lacks, 'to come'; upgrade pickdeck"):
        scorer_for(format_1(tmp_path, names=["rise broad Z1", "to come"]), "P", ("rise broad Z1",))


@pytest.mark.parametrize(
    "changes", [{"linear": [1]}, {"bias": [float("nan")]}, {"names": [[], 1]}, {"hidden": "x"}, {"output": None}]
)
def test_a_damaged_ranker_is_refused(tmp_path, changes):
    with pytest.raises(InputError, match="the ranker is damaged"):
        load_ranker(format_1(tmp_path, **changes))


@pytest.mark.parametrize(
    ("text", "cause"), [("{\n,", "line 2: .*not JSON"), ("[]", "no format version"), ('{"format": 2}', "has format 2")]
)
def test_another_file_fails_the_run_rather_than_each_pick(tmp_path, text, cause):
    (path := tmp_path / "ranker.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        Pipeline(load_settings(overrides={"ranker": path}))


def example(random, onset, since_p=1.0):
    values, target = random.normal(size=(20, 2)).astype(np.float32), np.zeros(20)
    if onset is not None:
        values[onset, 0], target[onset] = 6, 1
    return TrainingExample(("telling", "idle"), values, np.full(20, -np.log(20)), target, np.broadcast_to(since_p, 20))


def test_the_fit_finds_the_measure_that_tells_and_learns_that_noise_has_no_onset():
    random = np.random.default_rng(0)
    examples = [example(random, at if at < 20 else None) for at in range(30) for _ in range(5)]
    scorer = fit_scorer(examples, np.ones(len(examples)), Schedule(members=2, steps=300))
    odds = [np.exp(scorer.score(example(random, onset).values) - np.log(20)) for onset in (7, None)]
    assert odds[0][7] > 10
    assert odds[1].sum() < 0.3


def test_the_prior_of_a_lesson_takes_up_the_usual_distance():
    random = np.random.default_rng(0)
    examples = [example(random, 2, np.arange(1.0, 21)) for _ in range(5)]
    prior = allow_for_distances(examples, np.ones(5))[0].log_prior
    assert prior.argmax() == 2
    assert prior[2] - prior[-1] > 4


def test_tuning_learns_a_networks_habit(tmp_path):
    """Its analysts pick S 0.3 s early."""
    reviewed = Event(START, picks=(Pick("ABC", "P", START + 20), Pick("ABC", "S", START + 24.7)))
    waveforms = [
        EventWaveforms(
            replace(reviewed, picks=reviewed.picks[:1]), None, {"ABC": recording(length=40, seed=seed)}, {"ABC": GUIDE}
        )
        for seed in range(20)
    ]
    examples = [ReviewedEvent(it, reviewed) for it in waveforms]
    (path := tmp_path / "tuned.json").write_text(adapt_ranker(examples, load_settings()))
    before, after = (picks_with(ranker, recording(seed=99)) for ranker in (SHIPPED, path))
    assert after[0].time == pytest.approx(START + 20, abs=0.05)
    assert after[1].time < before[1].time - 0.1
