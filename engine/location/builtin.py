"""The built-in locator: robust, damped least squares in flat layers."""

from dataclasses import replace

import numpy as np

from ..formats.station0 import Reset, StationFile
from ..model import Arrival, Event, Origin
from ..model.geodesy import largest_gap
from .consistency import consistent
from .constraints import WORST_RMS
from .descent import Loss
from .problem import Fit, Problem
from .search import search, through_depths
from .uncertainty import errors_of

NAME = "builtin"
_GROSS_SECONDS, _GROSS_MEDIANS, _FEWEST_TO_TELL = 2.0, 6, 5


def locate(event: Event, model: StationFile) -> Event | None:
    """The event at the hypocentre that its picks give, or None if they are too few."""
    problem = Problem(event, model)
    if not problem.is_solvable(problem.weights):
        return None
    rough = search(problem, problem.weights, _GROSS_SECONDS)
    weights = problem.weights * ~_outliers(problem, rough)
    # Few readings show no outlier by their fit, but their times may still be impossible.
    if ((checked := consistent(problem, weights, rough)) != weights).any() and problem.is_solvable(checked):
        weights, rough = checked, search(problem, checked, _GROSS_SECONDS)
    loss = Loss(weights)
    fit = problem.refine(loss.weights, through_depths(problem, problem.fit(rough.hypocentre, loss), loss))
    # At another depth other phases exist, and may be outliers in their turn.
    if (more := _outliers(problem, fit) & (fit.weights > 0)).any():
        fit = problem.refine(loss.weights * ~more, fit)
    return located(problem, fit)


def located(problem: Problem, fit: Fit) -> Event:
    """The problem's event, moved to this fit."""
    (latitude, longitude, depth), used = fit.hypocentre.tolist(), fit.weights > 0
    origin = Origin(
        time=round(problem.event.time + fit.time, 3),
        latitude=round(latitude, 5),
        longitude=round(longitude % 360 if problem.model.test(Reset.EAST_TO_360) > 0 else longitude, 5),
        depth=round(depth, 3) + 0.0,  # Never −0.
        rms=round(fit.rms, 3),
        gap=round(largest_gap(fit.rays.azimuth[used])),
        stations=len({site for site, counts in zip(problem.sites, used, strict=True) if counts}),
        agency=problem.constraints.agency,
        errors=errors_of(problem, fit),
        locator=NAME,
    )
    return replace(problem.with_arrivals(fit), origin=origin)


def refusal(located: Event, model: StationFile) -> str:
    """Why a solution is no location, on the terms on which hyp's would be none."""
    if located.origin and (located.origin.rms or 0) >= WORST_RMS:
        return f"no origin fits the picks to within {WORST_RMS} s"
    first = min((pick for pick in located.picks if pick.counts), key=lambda pick: pick.time)
    limit = model.test(Reset.FARTHEST_EPICENTRE)
    is_too_far = (first.arrival.distance or 0) > limit
    return f"the epicentre lies beyond the {limit:g} km of {Reset.FARTHEST_EPICENTRE}" if is_too_far else ""


def with_residuals(event: Event, model: StationFile) -> Event:
    """The event with its picks measured against the origin that it has."""
    problem = Problem(event, model)
    if event.origin and problem.picks:
        return problem.with_arrivals(problem.at(event.origin))
    unlisted = (
        replace(it, arrival=Arrival(weight=0.0)) if it.used and not model.site_of(it) else it for it in event.picks
    )
    return replace(event, picks=tuple(unlisted))


def _outliers(problem: Problem, fit: Fit) -> np.ndarray:
    """Readings seconds away from what the rest agree on, where the rest are enough to tell."""
    sizes = np.abs(fit.residuals)
    gross = sizes > max(_GROSS_SECONDS, _GROSS_MEDIANS * float(np.median(sizes[fit.weights > 0])))
    # A held epicentre is as likely to be wrong as the readings that misfit it.
    can_tell = np.count_nonzero(fit.weights * ~gross) >= _FEWEST_TO_TELL and not problem.constraints.holds_epicentre
    return gross & can_tell
