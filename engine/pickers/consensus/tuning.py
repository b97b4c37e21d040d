"""Adapts the shipped ranker to one network's reviewed picks."""

from collections.abc import Sequence

import numpy as np

from ...model import WAVES, Event, Wave
from ...refine import Scene
from ...settings import Settings
from .fitting import Lesson, Schedule, adapt_scorer
from .lessons import lessons_from, records_of
from .ranker import format_ranker, load_ranker, scorer_for
from .variants import before_event

_MOST_RECORDS = 1500
_LESSONS_WANTED, _MOST_COPIES = 1500, 5
_QUIET_EVERY = 2
_FEWEST_LESSONS = 10
_STEPS, _RATE = 400, 0.003
_SHIPPED_WORTH = 30.0
"""The pull towards the shipped ranker is this over the number of reviewed picks."""


def adapt_ranker(examples: Sequence[tuple[Scene, Event]], settings: Settings) -> str:
    """The JSON text of a ranker for these events, each given as `Pipeline.prepare` makes it and as it was reviewed.

    A wave with hardly any reviewed picks keeps the shipped coefficients.
    """
    records = [record for scene, reviewed in examples for record in records_of(scene, reviewed, settings)]
    records = records[:: -(-len(records) // _MOST_RECORDS) or 1]
    # Without records in which nothing arrived, the ranker would learn that something always does.
    quiet = [found for record in records[::_QUIET_EVERY] if (found := before_event(record))]
    copies = min(_LESSONS_WANTED // max(len(records), 1), _MOST_COPIES)
    random = np.random.default_rng(0)
    lessons: dict[Wave, list[Lesson]] = {wave: [] for wave in WAVES}
    for record in records + quiet:
        for wave, lesson in lessons_from(record, copies, random, is_local=True):
            lessons[wave].append(lesson)

    ranker = dict(load_ranker())
    for wave, taught in lessons.items():
        picks = sum(lesson.target.any() for lesson in taught) / (copies + 1)
        if picks >= _FEWEST_LESSONS:
            schedule = Schedule(steps=_STEPS, rate=_RATE, decay=_SHIPPED_WORTH / picks)
            ranker[wave] = adapt_scorer(scorer_for(None, wave, taught[0].names), taught, np.ones(len(taught)), schedule)
    return format_ranker(ranker)
