"""The whole of `pickdeck tune`: fit on two thirds of the events, and judge on the rest."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError
from ..model import WAVES, Event
from ..pipeline import Pipeline
from ..settings import EVERYWHERE, Settings
from .changes import Changes, changed
from .delays import station_delays
from .examples import Example, roughen
from .moves import MOVES
from .score import Scores, score, total_merit
from .search import search

_HELD_OUT = 3
"""One event in this many."""
_ENOUGH_EVENTS, _ENOUGH_RECORDS = 12, 900
_MOST_SAMPLES = 60_000_000
_LEAST_GAIN = 0.5


@dataclass(frozen=True)
class Tuning:
    """What was fitted, and how it did on the events that were held out."""

    changes: Changes
    ranker: str
    """The text of a file for the `ranker` setting; empty unless consensus picks."""
    fitted: int
    held_out: int
    before: Scores
    after: Scores

    @property
    def is_gain(self) -> bool:
        return total_merit(self.after) - total_merit(self.before) >= _LEAST_GAIN


def tune(events: Iterable[Event], settings: Settings, report: Callable[[str], None] = lambda _: None) -> Tuning:
    """Fit the settings to reviewed events. `report` is told of each step, for a progress display."""
    settings = settings.with_values("pickdeck tune", keep_manual=False)
    report("reading waveforms")
    examples = _examples(events, settings)
    held_out = examples[1::_HELD_OUT]
    fitted = [example for at, example in enumerate(examples) if at % _HELD_OUT != 1]

    report("station delays")
    changes = station_delays(fitted)
    if changes and total_merit(score(fitted, changed(settings, changes))) < total_merit(score(fitted, settings)):
        changes = {}
    methods = [(settings.method(pick.station, pick.wave or "P"), pick.wave) for it in fitted for pick in it.answers()]
    for wave in WAVES:  # S is searched after the tuned P.
        for method, _ in sorted(it for it in MOVES if it in methods and it[1] == wave):
            changes |= search(fitted, changed(settings, changes), method, wave, report)
    ranker = ""
    if any(method == "consensus" for method, _ in methods):
        report("the ranker")
        ranker = _ranker(fitted, changed(settings, changes))

    report("picking the events that were held out")
    before, after = score(held_out, settings), _score_with(ranker, held_out, changed(settings, changes))
    return Tuning(changes, ranker, len(fitted), len(held_out), before, after)


def _examples(events: Iterable[Event], settings: Settings) -> list[Example]:
    """In order of time. Of a large catalogue they are a random sample, the same each time."""
    pipeline = Pipeline(settings)
    reviewed = [replace(event, lines=()) for event in events if any(pick.wave and pick.used for pick in event.picks)]
    random.Random(0).shuffle(reviewed)
    examples: list[Example] = []
    records = samples = 0
    problem = "" if reviewed else "no event has a P or S in use"
    for event in reviewed:
        try:
            example = Example(pipeline.prepare(roughen(event)), event)
        except InputError as error:
            problem = problem or str(error)
            continue
        if not (answered := {pick.station for pick in example.answers()}):
            problem = problem or next(iter(example.scene.notes), "")
            continue
        examples.append(example)
        records += len(answered)
        samples += sum(len(trace.samples) for it in example.scene.recordings.values() for trace in it.traces)
        has_enough = len(examples) >= _ENOUGH_EVENTS and records >= _ENOUGH_RECORDS
        if has_enough or (len(examples) >= _HELD_OUT and samples >= _MOST_SAMPLES):
            break
    if len(examples) < _HELD_OUT:
        cause = f"tuning needs {_HELD_OUT} or more events with reviewed picks and waveforms, and found {len(examples)}"
        raise InputError(f"{cause}: {problem}" if problem else cause, settings.general.input)
    return sorted(examples, key=lambda example: example.reviewed.time)


def _ranker(examples: Sequence[Example], settings: Settings) -> str:
    from ..pickers.consensus.tuning import adapt_ranker

    return adapt_ranker([(example.scene_for(settings), example.reviewed) for example in examples], settings)


def _score_with(ranker: str, examples: Sequence[Example], settings: Settings) -> Scores:
    if not ranker:
        return score(examples, settings)
    with TemporaryDirectory() as folder:
        path = Path(folder, "ranker.json")
        path.write_text(ranker, encoding="utf-8")
        return score(examples, changed(settings, {(EVERYWHERE, "ranker"): path}))
