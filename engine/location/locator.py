"""The location that goes into the output: by hyp where there is one, and otherwise by the built-in locator."""

import shutil
from dataclasses import dataclass, replace

from ..errors import InputError, LocatorError
from ..formats.station0 import StationFile
from ..model import Event
from ..settings.sections.general import General
from . import builtin
from .hyp import find_hyp, installation_with_tables, run_hyp


@dataclass(frozen=True)
class Located:
    """An event after an attempt to locate it. Its picks are safe whatever happened."""

    event: Event
    note: str = ""
    """Why the origin is not a new one, or what the locator left out."""
    failure: str = ""
    """How hyp failed, if it did."""
    report: str = ""
    """What hyp printed."""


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

    def locate(self, event: Event, model: StationFile | None) -> Located:
        if model is None:
            return Located(event, "not located: there is no station file")
        if not event.locatable:
            return Located(event, "not located: the event is flagged with *")
        if not self.hyp or not any(pick.used and pick.station in model.stations for pick in event.picks):
            return _locate_builtin(event, model)
        if is_distant(event) and not installation_with_tables(self.hyp):
            return _keep_origin(event, model, "hyp has no IASP91 tables in $SEISAN_TOP/DAT for distant events")
        # From its own first guess hyp can stall, most often at the starting depth.
        start = None if is_distant(event) else builtin.locate(event, model)
        try:
            result = run_hyp(self.hyp, event, model, self._timeout, start and start.origin)
        except LocatorError as error:
            return replace(_locate_builtin(event, model), failure=str(error))
        if result.event is None:
            return replace(_keep_origin(event, model, "hyp could not locate it"), report=result.report)
        ignored = f"hyp ignored {', '.join(result.ignored)}: not in the station file" if result.ignored else ""
        return Located(result.event, ignored, report=result.report)


def _locate_builtin(event: Event, model: StationFile) -> Located:
    if is_distant(event):
        return _keep_origin(event, model, "only hyp locates distant events")
    located = builtin.locate(event, model)
    return Located(located) if located else _keep_origin(event, model, "too few picks to locate")


def _keep_origin(event: Event, model: StationFile, why: str) -> Located:
    if event.origin is None:
        return Located(event, why)
    return Located(
        event if is_distant(event) else builtin.with_residuals(event, model), f"{why}, so the origin is kept"
    )
