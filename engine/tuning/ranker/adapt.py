"""Adapts the shipped ranker to one network's reviewed picks."""

from collections.abc import Sequence

import numpy as np

from ...model import WAVES, Wave
from ...pickers.consensus.ranker import format_ranker, load_ranker, scorer_for
from ...settings import Settings
from ...settings.schema import lookup
from ..reviewed import ReviewedEvent
from .examples import examples_from, records_of
from .fitting import Schedule, TrainingExample, adapt_scorer
from .variants import before_event

SECTION = lookup("ranker").group
"""A picker that reads this section of the settings has a ranker to adapt."""
_MOST_RECORDS = 1500
_EXAMPLES_WANTED, _MOST_COPIES = 1500, 5
_QUIET_EVERY = 2
_FEWEST_EXAMPLES = 10
_STEPS, _RATE = 400, 0.003
_SHIPPED_WORTH = 30.0
"""The pull towards the shipped ranker is this over the number of reviewed picks."""


def adapt_ranker(events: Sequence[ReviewedEvent], settings: Settings) -> str:
    """The JSON text of a ranker for these events. A wave with hardly any reviewed picks keeps the shipped scorer."""
    records = [record for it in events for record in records_of(it.waveforms_for(settings), it.reviewed, settings)]
    records = records[:: -(-len(records) // _MOST_RECORDS) or 1]
    # Without records in which nothing arrived, the ranker would learn that something always does.
    quiet = [found for record in records[::_QUIET_EVERY] if (found := before_event(record))]
    copies = min(_EXAMPLES_WANTED // max(len(records), 1), _MOST_COPIES)
    random = np.random.default_rng(0)
    examples: dict[Wave, list[TrainingExample]] = {wave: [] for wave in WAVES}
    for record in records + quiet:
        for wave, example in examples_from(record, copies, random, is_local=True):
            examples[wave].append(example)

    ranker = dict(load_ranker())
    for wave, of_wave in examples.items():
        picks = sum(example.target.any() for example in of_wave) / (copies + 1)
        if picks >= _FEWEST_EXAMPLES:
            schedule = Schedule(steps=_STEPS, rate=_RATE, decay=_SHIPPED_WORTH / picks)
            ranker[wave] = adapt_scorer(
                scorer_for(None, wave, of_wave[0].names), of_wave, np.ones(len(of_wave)), schedule
            )
    return format_ranker(ranker)
