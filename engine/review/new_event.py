"""An event that no catalogue lists, found from the time at which an operator sees it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..formats.nordic import format_event, parse_event
from ..location.locator import is_distant
from ..location.predictions import predictions
from ..model import UNUSED, Event, Origin, Pick
from ..model.proposal import Proposal
from ..pipeline.origin_search import NoOriginError, search_origin
from ..pipeline.stages import Pipeline
from ..triage.duplicates import is_same_earthquake

_CLEAR_SNR = 3.0


@dataclass(frozen=True)
class Sighting:
    """When an earthquake shows: its P at a station, or with no station any time from its origin to its first P."""

    time: float
    station: str = ""
    slack: float = 2.0
    """By how many seconds that may be off."""

    def fits(self, event: Event, pipeline: Pipeline) -> bool:
        if self.station:
            p = arrival_at(self.station, event, pipeline)
            return p is not None and abs(p - self.time) <= self.slack
        first = min((pick.time for pick in event.picks if pick.used), default=event.time)
        return min(event.time, first) - self.slack <= self.time <= first + self.slack


def arrival_at(station: str, event: Event, pipeline: Pipeline) -> float | None:
    """Of P: the pick in use, or else the predicted time."""
    pick, predicted = event.pick(station, "P"), predictions(event, [station], pipeline.model_for(event)).get(station)
    return pick.time if pick and pick.used else predicted and predicted.p


def blank_beside(event: Event, time: float, pipeline: Pipeline) -> Event:
    """An event with no readings, in the form of this one. It names the same waveforms if they reach to that time."""
    blank = Event(
        round(time, 1),
        distance_class="L" if is_distant(event) else event.distance_class,
        model=event.model,
        waveforms=event.waveforms,
        nordic2=event.nordic2,
        sites=event.sites,
    )
    reader = pipeline.source.of(blank)
    spans = [span for code in reader.named if (span := reader.span(code))]
    is_beyond = spans and not any(start <= time <= end for start, end in spans)
    return replace(blank, waveforms=()) if is_beyond else blank


def earthquake_at(sighting: Sighting, beside: Event, nearby: Sequence[Event], pipeline: Pipeline) -> Event | None:
    """The best of several guesses, each picked and located. None if all end on noise, elsewhere or on known events."""
    blank = blank_beside(beside, sighting.time, pipeline)

    def best_of(guesses: Iterable[Event]) -> Event | None:
        results = (pipeline.propose(it, pipeline.prepare(it, nearby=nearby)) for it in guesses)
        clear = (it.event for it in results if it.has_waveforms and _is_clear(it))
        new = (it for it in clear if not any(is_same_earthquake(it, known) for known in (beside, *nearby)))
        return max((it for it in new if sighting.fits(it, pipeline)), key=_strength, default=None)

    return best_of(_guesses(sighting, blank, beside, pipeline)) or best_of([_with_pick(blank, sighting)])


def as_listed(event: Event) -> Event:
    """As a catalogue would give it: with an origin that names no locator, and read from its own text."""
    origin = event.origin and Origin(event.time, event.origin.latitude, event.origin.longitude, event.origin.depth)
    picks, amplitudes = (tuple(replace(it, line=None) for it in each) for each in (event.picks, event.amplitudes))
    listed = replace(event, listed_time=event.time, origin=origin, picks=picks, amplitudes=amplitudes, lines=())
    return parse_event(format_event(listed))


def from_same_place(sighting: Sighting, blank: Event, beside: Event, pipeline: Pipeline) -> Event:
    """As an aftershock would be. Where that cannot be told, it has only the sighting for a pick."""
    origin, predicted = beside.origin, predictions(beside, [sighting.station], pipeline.model_for(beside))
    if origin is None or abs(origin.latitude) > 90 or is_distant(beside) or (sighting.station and not predicted):
        return _with_pick(blank, sighting)
    time = sighting.time - sum(it.p - origin.time for it in predicted.values())
    return replace(blank, listed_time=time, origin=Origin(time, origin.latitude, origin.longitude, origin.depth))


def _guesses(sighting: Sighting, blank: Event, beside: Event, pipeline: Pipeline) -> Iterator[Event]:
    aftershock = from_same_place(sighting, blank, beside, pipeline)
    yield aftershock
    with suppress(NoOriginError):
        span = sighting.time - sighting.slack, sighting.time + sighting.slack
        for found in search_origin(pipeline.prepare(aftershock), pipeline.settings, span):
            guess = replace(blank, listed_time=found.origin.time, origin=found.origin)
            yield from [guess] * sighting.fits(replace(guess, picks=found.onsets), pipeline)


def _is_clear(proposal: Proposal) -> bool:
    """A picker that is told where to look finds something in any noise."""
    clear = {it.station for it in proposal.event.picks if it.used and (it.snr or 0) >= _CLEAR_SNR}
    return len(clear) >= min(2, len(proposal.guides))


def _with_pick(blank: Event, sighting: Sighting) -> Event:
    picks = (Pick(sighting.station, "P", round(sighting.time, 3), automatic=True),) if sighting.station else ()
    return replace(blank, picks=picks)


def _strength(event: Event) -> float:
    return sum(UNUSED - pick.weight for pick in event.picks if pick.counts and pick.weight < UNUSED)
