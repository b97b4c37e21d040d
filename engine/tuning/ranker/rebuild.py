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

_COPIES = 11
_SYNTHETIC_RECORDS = 500


class NetworkExample(NamedTuple):
    network: str
    wave: Wave
    example: TrainingExample


def network_examples(
    network: str, records: Iterable[LabelledRecord], random: np.random.Generator, copies: int = _COPIES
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
        ranker[wave] = fit_scorer(allow_for_distances(kept, weights) if wave == "S" else kept, weights, Schedule())
    return ranker
