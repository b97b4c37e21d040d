"""What follows an edit at once, with the origin as it stands: residuals and magnitudes."""

from dataclasses import replace

from ..formats.station0 import StationFile
from ..location.builtin import with_residuals
from ..location.later_phases import with_distant_residuals
from ..location.locator import is_distant
from ..magnitude.coda import codas_of, with_coda_magnitude
from ..magnitude.local import with_magnitude
from ..model import DIFFERENCE_ONLY, Event, Pick
from ..settings import Settings
from .target import counterpart


def brought_up_to_date(event: Event, before: Event, model: StationFile | None, settings: Settings) -> Event:
    if event.picks != before.picks:
        event = with_distant_residuals(_with_arrivals(event, before, model), model, before)
    if codas_of(event) != codas_of(before):
        event = with_coda_magnitude(event, model)
    if model and event.amplitudes != before.amplitudes:
        event = with_magnitude(event, model, settings)
    return event


def crossed_stations(event: Event) -> set[str]:
    """Those whose S is not after their P."""
    pairs = ((event.pick(code, "P"), event.pick(code, "S")) for code in {pick.station for pick in event.picks})
    return {p.station for p, s in pairs if p and s and p.used and s.used and s.time <= p.time}


def _with_arrivals(event: Event, before: Event, model: StationFile | None) -> Event:
    """Each pick measured against the origin. What an edit has no bearing on stays as the locator had it."""
    unknown = (replace(pick, arrival=replace(pick.arrival, weight=None)) for pick in event.picks)
    measured = with_residuals(event, model).picks if model and event.origin and not is_distant(event) else unknown
    paired = {pick.station for pick in set(event.picks) ^ set(before.picks)} & {
        pick.station for pick in (*event.picks, *before.picks) if pick.weight == DIFFERENCE_ONLY
    }

    def revised(pick: Pick, fresh: Pick) -> Pick:
        old = counterpart(pick, before)
        if old is None or event.origin != before.origin:
            return fresh
        if (old.time, old.phase) != (pick.time, pick.phase) or pick.station in paired:
            return fresh
        if old.weight == pick.weight:
            return replace(pick, arrival=old.arrival)
        return replace(pick, arrival=replace(old.arrival, weight=fresh.arrival.weight))

    return replace(event, picks=tuple(map(revised, event.picks, measured)))
