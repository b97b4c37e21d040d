"""What each doubted pick could do to the result, and so which of them are stops."""

from dataclasses import dataclass, replace

import numpy as np

from ..model.proposal import Doubt, Place
from ..signal import Samples
from .case import SHARES, Case, Precision
from .pick_doubts import CLOCK, RESIDUAL, WADATI
from .sensitivity import Sensitivity

_ERRORS = 2.5
"""A shift of this many standard errors matters too, if it is half of what `caution` lets pass."""
_DEPTH_FACTOR = 2.0
"""Depths are worse known than epicentres."""
_MAGNITUDE = 0.15
_TOGETHER = 1.5
"""Not all the doubted picks will be wrong, so together they may do this much more than one."""
_WILD, _WILD_SHARE = 4.0, 0.1
"""In `doubt_residual`, and of the travel time. This locator may pass over such a pick, but the next one may not."""
_OF_THE_STATION = CLOCK, RESIDUAL, WADATI
"""What such a doubt says of one pick may hold for the other at its station."""
_EFFECTS = (
    "moves the epicentre {} km",
    "moves the depth {} km",
    "changes ML by {}",
    "without it the epicentre is {} km less sure",
)


@dataclass(frozen=True)
class Consequence:
    size: float
    """It matters from 1 on."""
    words: str


class Trial:
    """Tries changes to the picks."""

    def __init__(self, precision: Precision, share: float) -> None:
        self._precision, fit, strictness = precision, precision.fit, share / SHARES["normal"]
        self._views = [(it, it.step(precision.weights, it.residuals)) for it in (fit, fit.deeper()) if it]
        error, stated = precision.epicentre * strictness, (fit.origin.errors.depth or 0) * strictness
        epicentre = max(min(share * fit.reach, _ERRORS * error), error, share * fit.reach / 2)
        depth = max(_DEPTH_FACTOR * epicentre, precision.depth * strictness, stated if stated < fit.reach else 0)
        self._tolerances = np.maximum(
            [epicentre, depth, _MAGNITUDE * strictness, max(epicentre, share * fit.reach)], 1e-3
        )

    def of(self, dropped: np.ndarray, moves: Samples | float = 0.0) -> list[Consequence]:
        """A row for each change: which picks go, and by how many seconds the others move."""
        precision = self._precision
        fit, weights = precision.fit, precision.weights * ~dropped
        shifts = np.max([it.shifts(start, it.step(weights, it.residuals + moves)) for it, start in self._views], axis=0)
        looser = np.maximum(fit.errors(weights, precision.noise)[:, 0] - precision.epicentre, 0)
        amounts = np.column_stack([shifts, looser])
        sizes = amounts / self._tolerances
        # The epicentre is what an operator thinks in, so it is named whenever it matters.
        named = np.where(sizes[:, 0] > 1, 0, sizes.argmax(axis=1))
        return [
            Consequence(size, _EFFECTS[at].format(_figure(row[at])))
            for size, at, row in zip(sizes.max(axis=1).tolist(), named, amounts, strict=True)
        ]


def weighed(case: Case, doubts: list[Doubt]) -> list[Doubt]:
    """The doubts of picks with their effects, the largest first. Without an origin the picks are the result."""
    if not (precision := case.precision) or not doubts:
        return doubts
    fit = precision.fit
    rows: dict[Place, int] = {(pick.station, pick.wave, pick.time): at for at, pick in enumerate(fit.picks)}
    trial, measured = Trial(precision, case.share), [doubt for doubt in doubts if doubt.place in rows]
    worst: dict[int, Consequence] = {}
    for doubt, consequence in zip(measured, _alone(trial, fit, measured, rows), strict=True):
        at = rows[doubt.place]
        worst[at] = max(consequence, worst.get(at, consequence), key=lambda it: it.size)
    order = sorted(worst, key=lambda at: -worst[at].size)
    stops = {at: worst[at].words for at in order if worst[at].size > 1}
    stops |= _together(trial, fit, order[len(stops) :])
    wild = np.abs(fit.residuals) > np.maximum(_WILD * case.limits.doubt_residual, _WILD_SHARE * fit.travel_times)
    stops |= {at: "it is in use, and fits no origin near this" for at in order if wild[at] and at not in stops}

    def judged(doubt: Doubt) -> Doubt:
        if (at := rows.get(doubt.place)) is None:  # It has no ray: an unlisted station's, or a P of weight 9.
            return replace(doubt, is_stop=doubt.station in fit.stations)
        return replace(doubt, is_stop=at in stops, effect=stops.get(at, ""))

    places = {at: place for place, at in enumerate(order)}
    return sorted(map(judged, doubts), key=lambda doubt: places.get(rows.get(doubt.place, -1), -1))


def _alone(trial: Trial, fit: Sensitivity, doubts: list[Doubt], rows: dict[Place, int]) -> list[Consequence]:
    """For each doubt, the worst of dropping its pick, dropping its station, and taking the rival time."""
    shape = len(doubts), len(fit.picks)
    own, station, moves = np.zeros(shape, bool), np.zeros(shape, bool), np.zeros(shape)
    for row, doubt in enumerate(doubts):
        own[row, rows[doubt.place]] = True
        station[row] = own[row] | (fit.stations == doubt.station) & (doubt.kind in _OF_THE_STATION)
        moves[row] = station[row] * (doubt.rival or 0)
    trials = trial.of(own), trial.of(station), trial.of(np.zeros(shape, bool), moves)
    return [max(each, key=lambda it: it.size) for each in zip(*trials, strict=True)]


def _together(trial: Trial, fit: Sensitivity, order: list[int]) -> dict[int, str]:
    """Harmless picks may still pull one way. The largest become stops, until the rest could go with no harm."""
    dropped = np.zeros((len(order), len(fit.picks)), bool)
    dropped[:, order] = np.triu(np.ones((len(order), len(order)), bool))
    stops = {}
    for place, (at, consequence) in enumerate(zip(order, trial.of(dropped), strict=True)):
        if consequence.size <= _TOGETHER:
            break
        stops[at] = f"with {len(order) - place - 1} more, {consequence.words.replace('without it', 'without them')}"
    return stops


def _figure(value: float) -> str:
    return f"{value:.{2 if value < 0.5 else 1 if value < 20 else 0}f}"
