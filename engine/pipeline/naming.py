"""Names the engine's regional picks Pn or Pg, and Sn or Sg.

The locators take a plain P or S for the first arrival. Beyond the crossover distance that is the weak head wave, and
the picker often finds the direct wave after it. The origin depends on the names and the names on the origin, so the
event is located under several guesses, and a pick is named only if all that fit agree on it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..formats.station0 import StationFile
from ..location.branches import BranchTracer, moho_of
from ..location.descent import Effort, Loss
from ..location.locator import is_distant
from ..location.problem import Fit, Problem
from ..model import UNUSED, Crossover, Event, Origin, Pick
from ..model.proposal import AttemptSummary
from ..signal import Samples
from .merge import merge

_FEWEST_PICKS = 5
_SAME_ARRIVAL = 0.5
"""A pick within this many seconds of the catalogue's Pn, Pg, Sn or Sg keeps that name, whatever the model says."""
_ERROR, _ERROR_SHARE, _FREEDOM = 0.1, 0.01, 3.0
"""Residuals are taken as Student's t, with a width of seconds plus a share of the travel time."""
_RIVAL = 2.0
"""A guess whose log likelihood is within this of the best one's fits too."""
_ROUNDS, _EFFORT, _ROBUST_SECONDS = 3, Effort(10, 0.02), 0.2


@dataclass(frozen=True, eq=False)
class _Solution:
    fit: Fit
    is_late: np.ndarray
    misfit: float


def with_phase_names(
    attempts: Sequence[AttemptSummary], catalogue: Event, model: StationFile | None
) -> list[AttemptSummary]:
    """The attempts, with a name on each pick that clearly is the head wave or the direct one."""
    origin, moho = catalogue.origin, model and moho_of(model)
    if not model or not moho or not origin or abs(origin.latitude) > 90 or is_distant(catalogue):
        return list(attempts)
    event = merge(catalogue, attempts)
    made = {(it.station, it.wave, it.pick.time) for it in attempts if it.pick and it.pick.used}
    own = [it for it in event.picks if it.automatic and (it.station, it.wave, it.time) in made and model.site_of(it)]
    own = [pick for pick in own if pick.weight < UNUSED and _is_open(pick, catalogue)]
    if not own or sum(pick.used and bool(pick.wave) for pick in event.picks) < _FEWEST_PICKS:
        return list(attempts)
    tracer = BranchTracer(model, moho, own)
    solutions = _solutions(event, origin, own, model, tracer, model.layers[moho].top / 2)
    names = {(pick.station, pick.wave): name for pick, *name in _names(event, own, tracer, solutions)}
    return [
        replace(it, pick=replace(it.pick, phase=name[0], crossover=name[1]))
        if it.pick and (name := names.get((it.station, it.wave)))
        else it
        for it in attempts
    ]


def _is_open(pick: Pick, catalogue: Event) -> bool:
    """Whether its name is the model's to give."""
    listed = catalogue.pick(pick.station, pick.wave or "P", pick.network)
    if listed is None or pick.phase == pick.wave:
        return True
    return pick.branch in ("g", "n") and abs(pick.time - listed.time) > _SAME_ARRIVAL


def _names(
    event: Event, own: list[Pick], tracer: BranchTracer, solutions: list[_Solution]
) -> Iterator[tuple[Pick, str, Crossover | None]]:
    if not solutions:
        return
    best = solutions[0]
    branches, origin_time = tracer.trace(*best.fit.hypocentre), event.time + best.fit.time
    times = np.array([pick.time - origin_time for pick in own])
    letters = np.select([branches.is_direct(times), branches.is_head(times)], ["g", "n"], "")
    is_agreed = np.all([it.is_late == branches.is_late(times) for it in solutions], axis=0)
    middles = origin_time + (branches.head + branches.direct) / 2
    for at, pick in enumerate(own):
        if letters[at] and is_agreed[at] and letters[at] != pick.branch:
            head, direct = pick.phase[0] + "n" * bool(branches.has_pn[at]), pick.phase[0] + "g"
            crossover = Crossover(round(float(middles[at]), 3), head, direct)
            yield pick, direct if letters[at] == "g" else head, crossover if branches.is_beyond_crossover[at] else None


def _solutions(
    event: Event, origin: Origin, own: list[Pick], model: StationFile, tracer: BranchTracer, mid_crust: float
) -> list[_Solution]:
    """Those that fit, the best first; none if no station is far enough to have two arrivals."""
    place = origin.latitude, origin.longitude
    branches = tracer.trace(*place, mid_crust)
    if not branches.are_apart.any() or not (problem := Problem(event, model)).is_solvable(problem.weights):
        return []
    held = problem.constraints
    depths = {mid_crust, max(origin.depth or 0, 0)} if held.depth is None else {held.depth}
    starts = np.array([(*place, min(depth, held.deepest)) for depth in sorted(depths)])
    times, is_s = np.array([pick.time - event.time for pick in own]), np.array([pick.wave == "S" for pick in own])

    beyond, found = branches.is_beyond_crossover, dict[bytes, _Solution]()
    for is_late in (beyond & False, beyond & is_s, beyond, branches.is_late(times)):
        for _ in range(_ROUNDS):
            if is_late.tobytes() in found:
                break
            solution = found[is_late.tobytes()] = _solve(event, own, is_late, model, starts)
            is_late = tracer.trace(*solution.fit.hypocentre).is_late(times - solution.fit.time)
    ranked = sorted(found.values(), key=lambda it: it.misfit)
    return [it for it in ranked if it.misfit <= ranked[0].misfit + _RIVAL]


def _solve(event: Event, own: list[Pick], is_late: np.ndarray, model: StationFile, starts: Samples) -> _Solution:
    named = {it: replace(it, phase=it.phase[0] + "g" * bool(late)) for it, late in zip(own, is_late, strict=True)}
    problem = Problem(replace(event, picks=tuple(named.get(pick, pick) for pick in event.picks)), model)
    loss = Loss(problem.weights, _ROBUST_SECONDS)
    trials = problem.descend(starts, loss, _EFFORT)
    fit = problem.fit(trials.hypocentres[loss.of(trials.residuals).argmin()], loss)
    scaled = (fit.residuals / (_ERROR + _ERROR_SHARE * np.abs(problem.times)))[problem.weights > 0]
    return _Solution(fit, is_late, (_FREEDOM + 1) / 2 * float(np.log1p(scaled**2 / _FREEDOM).sum()))
