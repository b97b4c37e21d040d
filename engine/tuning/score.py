"""How well picks match reviewed ones."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np

from ..model import TOLERANCE, WAVES, Pick, Wave
from ..pipeline.passes import pick_stations, second_pass
from ..settings import Settings
from .reviewed import ReviewedEvent

WRONG = 0.5
_MERIT_OF_BARE_HIT, _MERIT_OF_WRONG = 0.8, -0.7

Pair = tuple[Pick | None, Pick]
"""The engine's pick and the reviewed one."""


def merit(pick: Pick | None, answer: Pick) -> float:
    """1 for the reviewed time, falling to 0 at `WRONG`; 0 for no pick, and less than that for a wrong one."""
    if not pick or not pick.used:
        return 0.0
    error = abs(pick.time - answer.time)
    if error > WRONG:
        return _MERIT_OF_WRONG
    return float(np.interp(error, (0, TOLERANCE[answer.wave or "P"], WRONG), (1, _MERIT_OF_BARE_HIT, 0)))


@dataclass(frozen=True)
class Score:
    """Counts for one wave."""

    reviewed: int
    picked: int
    hits: int
    wrong: int
    merit: float

    @classmethod
    def of(cls, pairs: list[Pair], wave: Wave) -> "Score":
        errors = [round(abs(pick.time - answer.time), 3) for pick, answer in pairs if pick and pick.used]
        hits, wrong = sum(error <= TOLERANCE[wave] for error in errors), sum(error > WRONG for error in errors)
        return cls(len(pairs), len(errors), hits, wrong, sum(merit(*pair) for pair in pairs))

    def __add__(self, other: "Score") -> "Score":
        return Score(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))


Scores = dict[Wave, Score]


def picked(examples: Iterable[ReviewedEvent], settings: Settings) -> list[Pair]:
    """Pick each event as `pickdeck pick` does, with both passes and every check."""
    pairs: list[Pair] = []
    for example in examples:
        waveforms = example.waveforms_for(settings)
        outcome = second_pass(pick_stations(waveforms, settings), waveforms, settings)
        found = {(it.station, it.wave): it.pick for it in outcome.attempts}
        pairs += [(found.get((answer.station, answer.wave or "P")), answer) for answer in example.answers()]
    return pairs


def score(examples: Iterable[ReviewedEvent], settings: Settings) -> Scores:
    pairs = picked(examples, settings)
    return {wave: Score.of([pair for pair in pairs if pair[1].wave == wave], wave) for wave in WAVES}


def total_merit(scores: Scores) -> float:
    return sum(it.merit for it in scores.values())
