"""The whole of `pickdeck tune`: fit the settings, and judge the fitting on events that it left out."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..model import WAVES, Event, Wave
from ..model.errors import InputError
from ..model.methods import METHODS
from ..pipeline.stages import Pipeline
from ..settings import EVERYWHERE, Settings
from .changes import Changes, changed
from .offsets import station_delays, time_shifts
from .ranker.adapt import SECTION, adapt_ranker
from .reviewed import ReviewedEvent, roughen
from .score import Scores, score, total_merit
from .search import search

_FOLDS = 3
_ENOUGH_JUDGED = 300
"""Reviewed picks. With fewer in one fold, chance would decide whether there is a gain, so the next is held out too."""
_ENOUGH_EVENTS, _ENOUGH_RECORDS = 12, 900
_MOST_SAMPLES = 60_000_000
_LEAST_GAIN = 0.5


Report = Callable[[str], None]


@dataclass(frozen=True)
class Fit:
    """What suits a set of events."""

    changes: Changes
    ranker: str = ""
    """The text of a file for the `ranker` setting; empty unless consensus picks."""


@dataclass(frozen=True)
class Tuning:
    """The fit to all events, and how events were picked by fits that had left them out."""

    fit: Fit
    fitted: int
    held_out: int
    before: Scores
    after: Scores

    @property
    def is_gain(self) -> bool:
        has_changed = bool(self.fit.changes or self.fit.ranker)
        return has_changed and total_merit(self.after) - total_merit(self.before) >= _LEAST_GAIN


def tune(events: Iterable[Event], settings: Settings, report: Report = lambda _: None) -> Tuning:
    """Fit the settings to reviewed events. `report` is told of each step, for a progress display."""
    settings = settings.with_values("pickdeck tune", keep_manual=False)
    report("reading waveforms")
    examples = _examples(events, settings)
    held_out: list[ReviewedEvent] = []
    after: Scores = score([], settings)
    for fold in range(_FOLDS):
        others = [example for at, example in enumerate(examples) if at % _FOLDS != fold]
        trial = _fit(others, settings, lambda step, fold=fold: report(f"trial {fold + 1}: {step}"))
        scores = _score_with(trial, examples[fold::_FOLDS], settings)
        after = {wave: after[wave] + scores[wave] for wave in WAVES}
        held_out += examples[fold::_FOLDS]
        if sum(it.reviewed for it in after.values()) >= _ENOUGH_JUDGED:
            break
    fit = _fit(examples, settings, lambda step: report(f"all events: {step}"))
    return Tuning(fit, len(examples), len(held_out), score(held_out, settings), after)


def _fit(examples: Sequence[ReviewedEvent], settings: Settings, report: Report) -> Fit:
    report("station delays")
    changes = station_delays(examples)
    if changes and total_merit(score(examples, changed(settings, changes))) < total_merit(score(examples, settings)):
        changes = {}
    ranked: set[Wave] = set()
    for wave in WAVES:  # S is searched after the tuned P.
        answers = (pick for it in examples for pick in it.answers() if pick.wave == wave)
        for method in sorted({settings.method(pick.station, wave) for pick in answers}):
            if METHODS[method].section(wave) == SECTION:
                ranked.add(wave)
            else:
                changes |= search(examples, changed(settings, changes), method, wave, report)
    unranked: list[Wave] = [wave for wave in WAVES if wave not in ranked]
    if unranked:
        report("time shifts")
        changes |= time_shifts(examples, changed(settings, changes), unranked)
    if not ranked:
        return Fit(changes)
    report("the ranker")
    return Fit(changes, adapt_ranker(examples, changed(settings, changes)))


def _examples(events: Iterable[Event], settings: Settings) -> list[ReviewedEvent]:
    """In order of time. Of a large catalogue they are a random sample, the same each time."""
    pipeline = Pipeline(settings)
    reviewed = [replace(event, lines=()) for event in events if any(pick.wave and pick.used for pick in event.picks)]
    random.Random(0).shuffle(reviewed)
    examples: list[ReviewedEvent] = []
    records = samples = 0
    problem = "" if reviewed else "no event has a P or S in use"
    for event in reviewed:
        try:
            named = pipeline.identify(event, pipeline.source.of(event)).event
            example = ReviewedEvent(pipeline.prepare(roughen(named), {pick.station for pick in named.picks}), named)
        except InputError as error:
            problem = problem or str(error)
            continue
        if not (answered := {pick.station for pick in example.answers()}):
            problem = problem or next(iter(example.waveforms.notes), "")
            continue
        examples.append(example)
        records += len(answered)
        samples += sum(len(trace.samples) for it in example.waveforms.recordings.values() for trace in it.traces)
        has_enough = len(examples) >= _ENOUGH_EVENTS and records >= _ENOUGH_RECORDS
        if has_enough or (len(examples) >= _FOLDS and samples >= _MOST_SAMPLES):
            break
    if len(examples) < _FOLDS:
        cause = f"tuning needs {_FOLDS} or more events with reviewed picks and waveforms, and found {len(examples)}"
        raise InputError(f"{cause}: {problem}" if problem else cause, settings.general.input)
    return sorted(examples, key=lambda example: example.reviewed.time)


def _score_with(fit: Fit, examples: Sequence[ReviewedEvent], settings: Settings) -> Scores:
    if not fit.ranker:
        return score(examples, changed(settings, fit.changes))
    with TemporaryDirectory() as folder:
        path = Path(folder, "ranker.json")
        path.write_text(fit.ranker, encoding="utf-8")
        return score(examples, changed(settings, fit.changes | {(EVERYWHERE, "ranker"): path}))
