"""Prints the figures on the origin search that docs/location.md gives: `python tests/measure_origin_search.py`."""

import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np

from pickdeck.engine import load_settings
from pickdeck.engine.formats.nordic import scan
from pickdeck.engine.location.predictions import predictions
from pickdeck.engine.model import Origin
from pickdeck.engine.model.geodesy import moved
from pickdeck.engine.pipeline.origin_search import NoOriginError, search_origin
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review.basis import Basis
from pickdeck.engine.review.record import Record
from pickdeck.engine.review.starting_over import from_search, from_trial
from pickdeck.engine.review.target import Refusal
from pickdeck.engine.review.trial_origin import read_trial_origin
from support import DATA

SETS = {"sumatra": ("bench", 10, 1.0), "alpine": ("bench", 50, 5.0), "toba": ("more", 150, 15.0)}
"""The folder, and the km and the seconds by which an event is spoiled."""


def opened(name):
    folder = DATA / SETS[name][0] / name
    values = {"waveforms": folder / "WAV", "stations": folder / "STATION0.HYP", "locator": "builtin"}
    events = ([entry.load() for entry in scan(folder / file)] for file in ("rough.nor", "reference.nor"))
    return Pipeline(load_settings(overrides=values)), list(zip(*events, strict=True))


def spoiled(event, km, seconds, has_picks, rng):
    angle, origin = rng.uniform(0, 2 * np.pi), event.origin
    place = moved(origin.latitude, origin.longitude, km * np.cos(angle), km * np.sin(angle))
    origin = Origin(origin.time + rng.uniform(-seconds, seconds), *place, origin.depth)
    picks = tuple(replace(it, time=it.time + rng.uniform(-seconds, seconds)) for it in event.picks if has_picks)
    return replace(event, listed_time=origin.time, origin=origin, picks=picks)


def is_right(event, reference, model):
    """Whether its origin predicts 70% of the analyst's picks to within 0.15 s and 12% of S−P."""
    predicted = predictions(replace(event, picks=()), {it.station for it in reference.picks}, model)
    pairs = [(pick, predicted[pick.station]) for pick in reference.picks if pick.wave and pick.station in predicted]
    fits = [abs(pick.time - it["PS".index(pick.wave)]) <= 0.15 + 0.12 * (it.s - it.p) for pick, it in pairs]
    return bool(fits) and np.mean(fits) >= 0.7


def recovery(name, has_picks):
    (pipeline, pairs), rng, counts, seconds = opened(name), np.random.default_rng(1), Counter(), []
    for rough, reference in pairs:
        event = spoiled(rough, *SETS[name][1:], has_picks, rng)
        waveforms = pipeline.prepare(event)
        record, model = Record("", pipeline.propose(event, waveforms), Basis(0, ""), 0.0), waveforms.model
        counts["right at first"] += is_right(record.event, reference, model)
        start = time.process_time()
        try:
            change = from_search(record, waveforms, pipeline)
            counts["search right" if is_right(change.event, reference, model) else "search wrong"] += 1
        except Refusal:
            counts["search refused"] += 1
        seconds.append(time.process_time() - start)
        if not has_picks:
            first = min((it for it in reference.picks if it.station in model.stations), key=lambda it: it.time)
            change = from_trial(read_trial_origin(first.station, model, event.time), record, waveforms, pipeline)
            counts["right from the first station"] += is_right(change.event, reference, model)
    figures = ", ".join(f"{what} {count}" for what, count in sorted(counts.items()))
    print(
        f"{name}, picks {'wrong' if has_picks else 'removed'}: of {len(pairs)}, {figures}; {np.median(seconds):.1f} s"
    )


def false_origins():
    """On alpine's stations: their own records before each event, and the noise set's records put in their place."""
    (pipeline, pairs), rng, folder = opened("alpine"), np.random.default_rng(2), DATA / "bench" / "noise"
    quiet = Pipeline(load_settings(overrides={"waveforms": folder / "WAV"}))
    noise = [it for entry in scan(folder / "rough.nor") for it in quiet.prepare(entry.load()).recordings.values()]
    counts = Counter()
    for rough, reference in pairs:
        waveforms, end = pipeline.prepare(rough), min(pick.time for pick in reference.picks) - 1.5
        own, others = waveforms.recordings, rng.choice(len(noise), len(waveforms.recordings), replace=False)
        before = {
            code: [replace(it, samples=it.samples[: it.index_at(end)]) for it in own[code].traces] for code in own
        }
        foreign = {
            code: [replace(it, station=code, start=rough.time - 20, gaps=()) for it in noise[at].traces]
            for code, at in zip(own, others, strict=True)
        }
        for what, traces in (("before the event", before), ("on the noise set", foreign)):
            recordings = {code: replace(own[code], traces=tuple(traces[code])) for code in own}
            try:
                counts[what] += bool(search_origin(replace(waveforms, recordings=recordings), pipeline.settings))
            except NoOriginError:
                counts[what] += 0
    print(f"origins found in {len(pairs)} windows of noise: {dict(counts)}")


if __name__ == "__main__":
    for name in sys.argv[1:] or [*SETS, "noise"]:
        if name == "noise":
            false_origins()
        for has_picks in (False, True) * (name in SETS):
            recovery(name, has_picks)
