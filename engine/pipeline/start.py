"""The origin to start from: the catalogue's, unless its own picks contradict it."""

from dataclasses import replace

import numpy as np

from ..formats.station0 import StationFile
from ..location.constraints import constraints_on, why_not_to_locate
from ..location.locator import is_distant
from ..location.problem import Problem
from ..model import Event, Origin
from ..quality.cleaning import clean
from ..settings import Settings

_CONTRADICTION = 3.0


def starting_point(event: Event, model: StationFile | None, settings: Settings) -> tuple[Event, str]:
    """The event with an origin that its own picks bear out, and a note if that is not the catalogue's."""
    origin = event.origin
    is_impossible = origin is not None and abs(origin.latitude) > 90
    if model is None or is_distant(event) or why_not_to_locate(event, model):
        return event, ""
    if constraints_on(event, model).holds_epicentre:
        return event, ""
    if origin and not is_impossible and _misfit(event, origin, model) <= _CONTRADICTION:
        return event, ""

    note, start = "", None
    if origin:
        swapped = replace(origin, latitude=origin.longitude, longitude=origin.latitude)
        is_swapped = abs(swapped.latitude) <= 90 and (
            is_impossible or _misfit(event, swapped, model) < _misfit(event, origin, model) / 5
        )
        note = (
            "the catalogue has latitude and longitude swapped"
            if is_swapped
            else "the catalogue's origin contradicts its own picks"
        )
        start = swapped if is_swapped else None if is_impossible else origin
    located = clean(replace(event, origin=start), model, settings.at().cleaning)
    if located:
        return replace(event, origin=located.origin), note and f"{note}; located from the picks instead"
    return replace(event, origin=None if start is origin else start), note


def _misfit(event: Event, origin: Origin, model: StationFile) -> float:
    """The median residual, discounted by a twentieth of the travel time for what a model gets wrong."""
    problem = Problem(replace(event, origin=origin), model)
    if not problem.weights.any():
        return 0.0
    fit = problem.at(origin)
    return float(np.median((np.abs(fit.residuals) - fit.rays.time / 20)[problem.weights > 0]))
