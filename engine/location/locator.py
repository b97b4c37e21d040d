"""The location that goes into the output: by hyp where there is one, and otherwise by the built-in locator."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

from ..formats.station0 import StationFile
from ..model import Arrival, Event, Origin
from ..model.errors import InputError, LocatorError
from ..settings.sections.general import General
from . import builtin
from .constraints import constraints_on, has_default_model, why_not_to_locate, with_flags
from .hyp import find_hyp, installation_with_tables, run_hyp
from .later_phases import with_distant_residuals
from .notes import misreadings, notes_on
from .omissions import omitted_beyond_flat_earth, omitted_from_event, omitted_from_model, omitted_from_solution
from .problem import Problem
from .restart import restarted

_ONLY_HYP = "only hyp locates distant events"


@dataclass(frozen=True)
class Located:
    """An event after an attempt to locate it. Its picks are safe whatever happened."""

    event: Event
    notes: tuple[str, ...] = ()
    """If the origin is not a new one, the first says why. What differs from event to event stands in brackets."""
    failure: str = ""
    """How hyp failed, if it did."""
    report: str = ""
    """What hyp printed."""

    @property
    def note(self) -> str:
        return "; ".join(self.notes)


def is_distant(event: Event) -> bool:
    """Flat layers cannot locate these."""
    return event.distance_class == "D"


class Locator:
    """Chooses the locator once for a run."""

    def __init__(self, settings: General) -> None:
        self._timeout = settings.hyp_timeout
        self.hyp = None if settings.locator == "builtin" else find_hyp(settings.hyp)
        self.note = ""
        if settings.locator == "hyp" and not self.hyp:
            places = f"at {settings.hyp}, " if settings.hyp else ""
            raise InputError(f"--locator hyp, but found no hyp {places}on PATH or in $SEISAN_TOP/PRO")
        if settings.hyp and settings.locator == "auto" and not shutil.which(settings.hyp) and not settings.hyp.is_dir():
            self.note = f"there is no hyp at {settings.hyp}, so {self.hyp or 'the built-in locator'} is used"

    def notes_on(self, model: StationFile) -> tuple[str, ...]:
        """What the user should know about a station file."""
        return model.warnings + (() if self.hyp else omitted_from_model(model))

    def foresee(self, event: Event, model: StationFile) -> tuple[str, ...]:
        """What can be said about an event's location without working it out."""
        if why := why_not_to_locate(event, model):
            return (f"not located: {why}",)
        notes = (*constraints_on(event, model).notes, *misreadings(event, model))
        notes += () if has_default_model(event) else self.notes_on(model)
        if self.hyp:
            return notes
        if is_distant(event):
            return (*notes, _ONLY_HYP)
        notes += tuple(omitted_from_event(event, model))
        if event.distance_class == "R" and event.origin:
            notes += tuple(omitted_beyond_flat_earth(builtin.with_residuals(event, model), model))
        return notes

    def locate(self, event: Event, model: StationFile | None) -> Located:
        if model is None:
            return Located(_at_fixed_depth(event), ("not located: there is no station file",))
        if why := why_not_to_locate(event, model):
            return Located(_at_fixed_depth(event), (f"not located: {why}",))
        if self.hyp and any(pick.used and model.site_of(pick) for pick in event.picks):
            located = self._by_hyp(self.hyp, event, model)
        else:
            located = _by_builtin(event, model)
        located = replace(located, event=with_distant_residuals(located.event, model))
        # The run's own station file has had its warnings at the start.
        return located if has_default_model(event) else replace(located, notes=located.notes + model.warnings)

    def _by_hyp(self, program: Path, event: Event, model: StationFile) -> Located:
        if is_distant(event) and not installation_with_tables(program):
            return _keep_origin(event, model, "hyp has no IASP91 tables in $SEISAN_TOP/DAT for distant events")
        try:
            by_hand = run_hyp(program, event, model, self._timeout)
        except LocatorError as error:
            return replace(_by_builtin(event, model), failure=str(error))
        second = None if is_distant(event) else restarted(program, event, model, self._timeout, by_hand.event)
        if second and second.event:
            first = by_hand.event and by_hand.event.origin
            own = f"an RMS of {first.rms:.2f} s" if first else "no location"
            note = f"hyp was started from the built-in solution (its own start gives {own})"
            return replace(_new_origin(event, Problem(second.event, model), note), report=second.report)
        if by_hand.event:
            located = _new_origin(event, Problem(by_hand.event, model))
        elif by_hand.refusal:
            located = replace(_by_builtin(event, model), failure=by_hand.refusal)
        else:
            located = _keep_origin(event, model, "hyp could not locate it", by_hand.excuse)
        return replace(located, report=by_hand.report)


def _by_builtin(event: Event, model: StationFile) -> Located:
    if is_distant(event):
        return _keep_origin(event, model, _ONLY_HYP)
    located, omitted = builtin.locate(event, model), (*omitted_from_model(model), *omitted_from_event(event, model))
    why_not = builtin.refusal(located, model) if located else "too few picks to locate"
    if located and not why_not:
        solved = Problem(located, model)
        return _new_origin(event, solved, *omitted, *omitted_from_solution(solved))
    kept = _keep_origin(event, model, why_not)
    return replace(kept, notes=kept.notes + omitted)


def _new_origin(before: Event, solved: Problem, *more: str) -> Located:
    return Located(with_flags(solved.event), (*constraints_on(before, solved.model).notes, *notes_on(solved), *more))


def _keep_origin(event: Event, model: StationFile, why: str, detail: str = "") -> Located:
    event, given = _at_fixed_depth(event), event
    if event is not given and is_distant(event):
        event = replace(event, picks=tuple(replace(pick, arrival=Arrival()) for pick in event.picks))
    note = why + ", so the origin is kept" * bool(event.origin) + f" ({detail})" * bool(detail)
    return Located(event if is_distant(event) else builtin.with_residuals(event, model), (note,))


def _at_fixed_depth(event: Event) -> Event:
    """A depth that was fixed since the origin was found becomes the origin's, which then has no RMS or errors."""
    old, depth = event.origin, event.fixed_depth
    if old is None or depth is None or abs((old.depth or 0) - depth) <= 0.051:
        return event
    return replace(event, origin=Origin(old.time, old.latitude, old.longitude, depth, agency=old.agency))


def has_new_origin(located: Event, before: Event) -> bool:
    """An origin that was only kept may name a locator too."""
    return located.origin is not None and bool(located.origin.locator) and located.origin is not before.origin
