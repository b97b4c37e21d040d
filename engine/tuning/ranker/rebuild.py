"""Fits a ranker from scratch, to the reviewed picks of several networks and to synthetic records."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...model import WAVES, Wave
from ...pickers.consensus.ranker import Ranker
from .examples import examples_from
from .fitting import Schedule, TrainingExample, allow_for_distances, fit_scorer
from .synthetic import synthetic_record
from .variants import LabelledRecord

_MOST_COPIES, _COPIES_OF_A_NETWORK = 11, 2400
_SYNTHETIC_RECORDS = 500
_SCHEDULES = {
    "P": Schedule(units=16, members=3, steps=2500, rate=0.006, decay=0.0015),
    "S": Schedule(units=8, members=5, steps=1500, decay=0.004),
}
"""Analysts agree less on S, and a closer fit to it does worse on a network that was left out."""


class NetworkExample(NamedTuple):
    network: str
    wave: Wave
    example: TrainingExample


def copies_for(records: int) -> int:
    """How many changed copies to make of each of a network's records. A large one has its own variety."""
    return min(max(_COPIES_OF_A_NETWORK // max(records, 1), 1), _MOST_COPIES)


def network_examples(
    network: str, records: Iterable[LabelledRecord], random: np.random.Generator, copies: int
) -> Iterator[NetworkExample]:
    return (NetworkExample(network, *found) for record in records for found in examples_from(record, copies, random))


def synthetic_examples() -> Iterator[NetworkExample]:
    random = np.random.default_rng(0)
    return network_examples("synthetic", (synthetic_record(random) for _ in range(_SYNTHETIC_RECORDS)), random, 0)


def fit_ranker(examples: list[NetworkExample]) -> Ranker:
    ranker: Ranker = {}
    for wave in WAVES:
        own = [it for it in examples if it.wave == wave]
        sizes, kept = Counter(it.network for it in own), [it.example for it in own]
        # Between a vote for every pick and a vote for every network.
        weights = np.array([sizes[it.network] ** -0.5 for it in own])
        kept = allow_for_distances(kept, weights) if wave == "S" else kept
        ranker[wave] = fit_scorer(kept, weights, _SCHEDULES[wave])
    return ranker
