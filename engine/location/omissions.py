"""What hyp would act on and the built-in locator does not."""

import math
import os
from collections.abc import Iterator

from ..formats.station0 import Reset, StationFile
from ..model import Event
from .constraints import is_model_line, with_back_azimuths
from .notes import beyond_flat_earth, listing, named
from .problem import Problem

_FIRST_P_ONLY = 5
_SWITCHES = {
    Reset.BLANK_IS_P: "takes a phase without a name for P",
    Reset.RENAME_PHASES: "renames phases to fit their times",
    Reset.REUSE_BELOW_RESIDUAL: "uses readings of weight 4 that fit",
    Reset.CORRECT_MINUTES: "corrects readings that are a minute off",
    Reset.GRADIENTS: "asks for velocity gradients",
}
# The tests that steer hyp's own search for the minimum.
_SEARCH_TESTS = {2, 11, 30, 32, 37, 39, 53, 56, 61, 64, 65, 96, 118, 119, 120, 121}


def omitted_from_search(model: StationFile) -> tuple[str, ...]:
    tests = ", ".join(f"TEST({number})" for number in sorted(model.tests.keys() & _SEARCH_TESTS))
    return (f"the built-in locator has its own search, so it does without {tests}",) * bool(tests)


def omitted_from_model(model: StationFile) -> tuple[str, ...]:
    asked = {reset: meaning for reset, meaning in _SWITCHES.items() if model.test(reset)}
    if model.test(Reset.PHASE_TYPES) >= _FIRST_P_ONLY:
        asked[Reset.PHASE_TYPES] = "keeps only the first P"
    return tuple(f"the built-in locator does not honour {reset}, which {what}" for reset, what in asked.items())


def omitted_from_event(event: Event, model: StationFile) -> Iterator[str]:
    if arrays := with_back_azimuths(event, model):
        yield f"the built-in locator does not use back azimuths ({listing(arrays)})"
    if any(it.kind not in ("L", "C") and it.agency == model.agency for it in event.magnitudes):
        yield "without hyp only ML and Mc are worked out, so other magnitudes stay as they were"
    if os.environ.get("SEISAN_EXTENSION", "").startswith("BGx") and any(map(is_model_line, event.lines)):
        yield "the built-in locator does not use the velocity model in the event's comments"


def omitted_beyond_flat_earth(measured: Event, model: StationFile) -> Iterator[str]:
    if far := beyond_flat_earth(measured, model):
        yield f"the built-in locator uses flat layers beyond {Reset.FLAT_EARTH_LIMIT}, and hyp IASP91 ({named(far)})"


def omitted_from_solution(solved: Problem) -> Iterator[str]:
    """What shows only in the distances and residuals."""
    yield from omitted_beyond_flat_earth(solved.event, solved.model)
    assert solved.event.origin
    rays, far = solved.at(solved.event.origin).rays, solved.constraints.control.far or math.inf
    usable = zip(solved.picks, rays.exists & (rays.distance <= far), strict=True)
    if forced := [pick for pick, is_usable in usable if pick.counts and not is_usable]:
        yield f"the built-in locator has too few readings without those that hyp would leave out ({named(forced)})"
