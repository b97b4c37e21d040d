"""An event picked all over again: from its origin, from one that the operator tries, or from one searched for."""

from dataclasses import replace
from statistics import median

from ..location.constraints import constraints_on
from ..location.locator import is_distant
from ..location.predictions import predictions
from ..model import UNUSED, Event, Origin, Pick
from ..model.times import format_clock
from ..pipeline.origin_search import FoundOrigin, NoOriginError, Span, best_time, search_origin
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from .edits import Change
from .own_picks import own_picks
from .record import Record
from .relocation import asked_depth
from .repick import picked_from, sharpened
from .target import Refusal
from .trial_origin import TrialOrigin

_LEEWAY = 30.0
"""Seconds by which an earthquake may miss every time that the event has, and still be meant."""
_SAME, _SAME_SHARE = 0.15, 0.06
"""Seconds, plus a share of the travel time, within which two origins give the same arrival."""


def from_origin(record: Record, waveforms: EventWaveforms, pipeline: Pipeline) -> Change:
    """`waveforms`, here and below, are those of the catalogue's event."""
    origin = record.event.origin
    if origin is None or abs(origin.latitude) > 90:
        raise Refusal("the event has no origin to pick from: try one, or search for one")
    return picked_from(origin, record, waveforms, pipeline, "picked again")


def from_trial(trial: TrialOrigin, record: Record, waveforms: EventWaveforms, pipeline: Pipeline) -> Change:
    event, model = _as_asked(record), waveforms.model
    assert model
    held = constraints_on(event, model)
    if trial.depth is not None and held.depth not in (None, trial.depth):
        raise Refusal(f"the depth is held at {held.depth:g} km: free it first, or type none")
    depth = next(it for it in (trial.depth, held.depth, held.control.start_depth) if it is not None)
    origin = Origin(event.time if trial.time is None else trial.time, trial.latitude, trial.longitude, depth)
    if trial.time is None and not held.holds_time:
        origin = replace(origin, time=_best_time(origin, record, waveforms, pipeline))
    place = trial.station or f"{trial.latitude:g} {trial.longitude:g}"
    label = f"picked again from {place} at {format_clock(origin.time)}"
    return picked_from(sharpened(origin, record, waveforms, pipeline), record, waveforms, pipeline, label)


def from_search(record: Record, waveforms: EventWaveforms, pipeline: Pipeline) -> Change:
    event, model = _as_asked(record), waveforms.model
    if is_distant(event):
        raise Refusal("the search is for local and regional events, and this one is of class D")
    if model and ((held := constraints_on(event, model)).holds_epicentre or held.holds_time):
        raise Refusal(f"the {'epicentre' if held.holds_epicentre else 'time'} is held, so no search may move it")
    unguided, known = _unguided(record, waveforms, pipeline), _known(record)
    try:
        every = search_origin(unguided, pipeline.settings, _span(record), known)
    except NoOriginError as error:
        raise Refusal(f"{error}; nothing is changed") from None
    if _is_bare_trigger(record) and not known:  # Its time is too rough to outweigh a larger earthquake in hand.
        every.sort(key=lambda it, least=every[0].score: it.score < least or not _is_same(it, event, unguided))
    found, *others = every
    stays = _is_same(found, event, unguided)
    what = "found the origin where it was, with" if stays else "found an origin with"
    label = f"{what} {len(found.onsets)} onsets at {found.stations} stations"
    change = picked_from(event.origin if stays and event.origin else found.origin, record, waveforms, pipeline, label)
    warnings = [change.warning]
    if not _is_same(found, change.event, unguided, 2):
        warnings.append("the picks lead away from it")
    warnings += [f"another at {format_clock(it.origin.time)} explains {len(it.onsets)}" for it in others[:1]]
    return replace(change, warning=", and ".join(filter(None, warnings)))


def _as_asked(record: Record) -> Event:
    return replace(record.event, fixed_depth=asked_depth(record))


def _unguided(record: Record, waveforms: EventWaveforms, pipeline: Pipeline) -> EventWaveforms:
    """Those at hand were read around a wrong origin, and may lack the true one's stations or times."""
    listed = replace(_as_asked(record), origin=None, picks=record.proposal.catalogue.picks)
    read = pipeline.prepare(replace(listed, picks=()), waveforms.guides)
    missing = {code: it for code, it in waveforms.guides.items() if code not in read.guides}
    recordings = read.recordings | {code: waveforms.recordings[code] for code in missing}
    return EventWaveforms(listed, read.model, recordings, read.guides | missing, neighbours=waveforms.neighbours)


def _span(record: Record) -> Span:
    """The engine's own picks and origin have no say, since they are what went wrong."""
    listed = record.proposal.catalogue
    firsts = (
        min((it.time for it in picks if it.used), default=None) for picks in (listed.picks, own_picks(record).picks)
    )
    times = [listed.listed_time, *filter(None, firsts)]
    if _is_bare_trigger(record):  # But then there is nothing else.
        times.append(record.event.time)
    return min(times) - _LEEWAY, max(times) + _LEEWAY


def _is_bare_trigger(record: Record) -> bool:
    listed = record.proposal.catalogue
    return listed.origin is None and not listed.picks


def _known(record: Record) -> list[Pick]:
    """The operator's picks, and one of weight 4 for each wave that the operator has done away with."""
    own = own_picks(record)
    return [*own.picks, *(Pick(station, wave, 0.0, UNUSED) for station, wave in own.settled)]


def _best_time(place: Origin, record: Record, waveforms: EventWaveforms, pipeline: Pipeline) -> float:
    """By the onsets. Where they cannot tell, by the P picks."""
    event = record.event
    try:
        if not is_distant(event):
            unguided = _unguided(record, waveforms, pipeline)
            return best_time(unguided, pipeline.settings, place, _span(record), _known(record))
    except NoOriginError:
        pass
    picks = [pick for pick in event.picks if pick.wave == "P" and pick.used]
    predicted = predictions(replace(event, origin=place), {pick.station for pick in picks}, waveforms.model)
    return place.time + median([it.time - predicted[it.station].p for it in picks if it.station in predicted] or [0])


def _is_same(found: FoundOrigin, event: Event, waveforms: EventWaveforms, lenience: float = 1) -> bool:
    """Whether the event's origin gives the arrivals that the one found does, at nearly all its onsets."""
    stations, bare = {onset.station for onset in found.onsets}, replace(event, picks=())
    theirs, ours = (predictions(it, stations, waveforms.model) for it in (replace(bare, origin=found.origin), bare))
    pairs = ((theirs[it.station], ours[it.station], it.wave == "S") for it in found.onsets if it.station in ours)
    times = ((new[side] or 0, old[side] or 0) for new, old, side in pairs)
    alike = sum(abs(new - old) <= lenience * (_SAME + _SAME_SHARE * (new - found.origin.time)) for new, old in times)
    return alike >= 0.8 * len(found.onsets)
