"""What the user should know about a new origin, whichever locator found it."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..formats.nordic.layout import BACK_AZIMUTH_PHASE, CODA_PHASE
from ..formats.nordic.outline import outline_of, without_points
from ..formats.station0 import Control, Reset, StationFile
from ..model import DIFFERENCE_ONLY, WAVES, Event, Pick
from ..model.velocity import CONRAD, MOHO
from .constraints import flat_earth_reach, with_back_azimuths
from .descent import Loss
from .layers import SKIN
from .phases import Path, phase_named
from .problem import Fit, Problem
from .uncertainty import depth_range, mirror_image

UNRESOLVED = "is not resolved"
_NAMED = 6
_NAMELESS = ("", "E", "I", "x", CODA_PHASE)
_WIDEST_RANGE = 10.0
"""The km by which equally good origins may differ without a note; in depth, half the depth if that is more."""


def notes_on(solved: Problem) -> tuple[str, ...]:
    """`solved` is the problem of the located event."""
    located, model = solved.event, solved.model
    return *misreadings(located, model), *_left_out(solved), *_unexpected(located, model), *_unresolved(solved)


def misreadings(event: Event, model: StationFile) -> Iterator[str]:
    """Where the event, or one of its stations' lines, may not mean to SEISAN what it seems to say."""
    if event.lines and (whole := without_points(outline_of(event.lines))):
        yield f"numbers without a decimal point are taken as whole, but SEISAN reads them smaller ({listing(whole)})"
    sites = dict.fromkeys((pick.station, pick.network, pick.location) for pick in event.picks)
    yield from dict.fromkeys(filter(None, (model.stations.misreading(*site) for site in sites)))


def beyond_flat_earth(located: Event, model: StationFile) -> list[Pick]:
    """The readings that hyp times with IASP91."""
    limit = flat_earth_reach(located, model)
    return [pick for pick in located.picks if pick.counts and (pick.arrival.distance or 0) > limit]


def gist(note: str) -> str:
    """A note without its closing bracket, which holds what differs from event to event."""
    return note.partition(" (")[0]


def listing(things: Iterable[str]) -> str:
    names = list(dict.fromkeys(things))
    return ", ".join(names[:_NAMED]) + f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)


def named(picks: Iterable[Pick]) -> str:
    return listing(f"{pick.station} {pick.phase}".strip() for pick in picks)


def _left_out(solved: Problem) -> Iterator[str]:
    """The readings whose weight asks for their use in vain."""
    located, model = solved.event, solved.model
    unlisted: dict[str, list[str]] = {}
    by_reason: dict[str, list[Pick]] = {}
    for pick in (pick for pick in located.picks if pick.used and not pick.counts):
        if not model.site_of(pick):
            why = model.stations.why_missing(pick.station, pick.network, pick.location)
            unlisted.setdefault(why, []).append(pick.station)
        elif reason := _why_unused(pick, located, model, solved.constraints.control):
            by_reason.setdefault(reason, []).append(pick)
    yield from (f"stations without coordinates are left out ({listing(it)}: {why})" for why, it in unlisted.items())
    yield from (f"{reason} ({named(group)})" for reason, group in by_reason.items())


def _why_unused(pick: Pick, located: Event, model: StationFile, control: Control) -> str:
    """Empty where nobody would expect the reading to count."""
    phase = phase_named(pick.phase, model)
    is_nameless = pick.phase in _NAMELESS and pick.onset not in WAVES
    if is_nameless or pick.phase.startswith(BACK_AZIMUTH_PHASE) or not phase.weight:
        return ""
    if pick.weight == DIFFERENCE_ONLY:
        has_s = pick.wave == "P" and any(it.counts and it.station == pick.station for it in located.picks)
        return "" if has_s else "weight 9 counts only on a P whose station has an S in use"
    if pick.arrival.residual is None:
        depth, last = (located.origin and located.origin.depth) or 0, len(model.layers) - 1
        is_just_above = model.layers[last - 1].top + SKIN * (last > 1) <= depth < model.layers[last].top + SKIN
        if phase.path is Path.MOHO and model.layer_marked(MOHO) == last and is_just_above:
            return "SEISAN has no Pn or Sn from just above a Moho that tops the last layer; add a layer below it"
        return "phases that the model does not give there are left out"
    if control.far and (pick.arrival.distance or 0) > control.far - 0.2 * max(control.far - control.near, 0):
        return "readings at or beyond the far distance have no weight"
    return "readings that contradict the rest are left out"


def _unexpected(located: Event, model: StationFile) -> Iterator[str]:
    if revived := [pick for pick in located.picks if not pick.used and pick.arrival.weight]:
        yield f"readings of weight 4 are used, as {Reset.REUSE_BELOW_RESIDUAL} asks ({named(revived)})"
    in_use = [pick for pick in located.picks if pick.counts]
    sites = ((pick.station, model.site_of(pick)) for pick in in_use)
    if respelt := [code for code, site in sites if site and site.code != code and site.code.upper() == code.upper()]:
        yield f"hyp by hand would ignore stations that {model.path.name} spells in other letters ({listing(respelt)})"
    conrad, depth = model.layer_marked(CONRAD), (located.origin and located.origin.depth) or 0
    along_conrad = [pick for pick in in_use if phase_named(pick.phase, model).path is Path.CONRAD]
    if conrad and along_conrad and depth >= model.layers[1].top + SKIN and not beyond_flat_earth(located, model):
        yield f"hyp's Pb and Sb from below the top layer are too early, so the locators differ ({named(along_conrad)})"


def _unresolved(problem: Problem) -> Iterator[str]:
    located, model, origin = problem.event, problem.model, problem.event.origin
    held, weights = problem.constraints, problem.weights * [bool(pick.arrival.weight) for pick in problem.picks]
    if origin is None or origin.depth is None or beyond_flat_earth(located, model):
        return
    fit = problem.fit(np.array([origin.latitude, origin.longitude, origin.depth]), Loss(weights))
    count, free = np.count_nonzero(weights), problem.free(weights)
    if not held.holds_time and not (weights * problem.is_absolute).any():
        yield "only S−P times count, so the origin time is as wrong as the clocks"
    rests_on_times = origin.locator != "hyp" or not with_back_azimuths(located, model)
    if rests_on_times and count <= np.count_nonzero(free):
        yield "there are no more arrival times than unknowns, so another origin may fit as well"
    elif rests_on_times and not held.holds_epicentre and (km := mirror_image(problem, fit)) > _WIDEST_RANGE:
        yield f"the epicentre {UNRESOLVED} (a mirror image {km:.0f} km away fits about as well)"
    if held.depth is None and (why := _why_no_depth(problem, fit)):
        yield f"the depth {UNRESOLVED} ({why})"


def _why_no_depth(problem: Problem, fit: Fit) -> str:
    depth, deepest = fit.hypocentre[2], problem.constraints.deepest
    if not problem.free(fit.weights)[2]:
        return "too few arrival times"
    if depth > deepest - SKIN:
        return f"it stopped at the limit of {deepest:g} km"
    top, bottom = depth_range(problem, fit)
    return f"{top:.0f} to {bottom:.0f} km fit about as well" if bottom - top > max(_WIDEST_RANGE, depth / 2) else ""
