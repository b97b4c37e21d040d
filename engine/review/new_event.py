"""An event that no catalogue lists, found from the time at which an operator sees it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..formats.nordic.transfer import with_readings_of
from ..location.locator import is_distant
from ..location.predictions import predictions
from ..model import UNUSED, Event, Origin, Pick
from ..model.proposal import Proposal
from ..model.times import format_clock
from ..pipeline.corrections import corrected, held_by, held_in_input, lateness
from ..pipeline.origin_search import NoOriginError, search_origin
from ..pipeline.stages import Pipeline
from ..triage.duplicates import is_same_earthquake
from ..triage.event_doubts import CLEAR_SNR
from .target import Refusal


@dataclass(frozen=True)
class Sighting:
    """When an earthquake shows: its P at a station, or with no station any time from its origin to its first P."""

    time: float
    station: str = ""
    slack: float = 2.0
    """By how many seconds that may be off."""
    clear_stations: int = 2
    """At how many an onset must be clear. A picker that is told where to look finds something in any noise."""

    def fits(self, event: Event, pipeline: Pipeline) -> bool:
        if not self.station:
            first = min((pick.time for pick in event.picks if pick.used), default=event.time)
            return min(event.time, first) - self.slack <= self.time <= first + self.slack
        if (pick := event.pick(self.station, "P")) and pick.used:
            return abs(pick.time - self.time) <= self.slack
        predicted = predictions(event, [self.station], pipeline.model_for(event))
        return any(abs(it.p - self.time) <= self.slack for it in predicted.values())


class NewEvent:
    """It is made beside an event that stands, and takes that one's waveform files and layout."""

    def __init__(self, sighting: Sighting, beside: Event, listed: Event, pipeline: Pipeline) -> None:
        """`listed` is `beside` as its catalogue has it."""
        self._beside, self._pipeline = beside, pipeline
        self._blank = corrected(_blank_beside(beside, sighting.time, pipeline), held_in_input(listed))
        # The operator saw it by the other event's clock corrections. It gets today's, and its text is without them.
        versions = beside, pipeline.correct(self._blank, [sighting.station]), self._blank
        seen, today, in_text = (lateness(held_by(it), sighting.station) for it in versions)
        self._sighting = replace(sighting, time=sighting.time + seen - today)
        pick = Pick(sighting.station, "P", round(sighting.time + seen - in_text, 3), automatic=True)
        self._sighted = replace(self._blank, picks=(pick,) if sighting.station else ())

    def find(self, nearby: Sequence[Event]) -> Event | None:
        """The best of several guesses, each picked and located. None if all end on noise or at another time.

        Refuses if the earthquake there is one of the `nearby` events.
        """
        pipeline, sighting = self._pipeline, self._sighting
        for guesses in self._guesses(), [self._sighted]:
            results = (pipeline.propose(it, pipeline.prepare(it, nearby=nearby)) for it in guesses)
            clear = (it.event for it in results if it.has_waveforms and _is_clear(it, sighting.clear_stations))
            found = [it for it in clear if sighting.fits(it, pipeline) and not is_same_earthquake(it, self._beside)]
            if best := max(found, key=_strength, default=None):
                refuse_as_listed(other for other in nearby if is_same_earthquake(best, other))
                return best
        return None

    def aftershock(self) -> Event:
        """From where the other event is. Where that cannot be told, it has only the sighting for a pick."""
        beside, (station, origin) = self._beside, (self._sighting.station, self._beside.origin)
        predicted = predictions(beside, [station], self._pipeline.model_for(beside))
        if origin is None or abs(origin.latitude) > 90 or is_distant(beside) or (station and not predicted):
            return self._sighted
        return self._at(
            replace(origin, time=self._sighting.time - sum(it.p - origin.time for it in predicted.values()))
        )

    def as_listed(self, origin: Origin | None, readings: Event | None = None) -> Event:
        """As a catalogue would give it. `readings` is another event's text, with just those that this one takes."""
        blank = self._at(origin) if origin else self._blank
        if readings is None or not (readings.picks or readings.amplitudes):
            readings = blank if origin else self._sighted
        return with_readings_of(blank, corrected(readings, held_by(blank)))

    def _guesses(self) -> Iterator[Event]:
        pipeline, sighting = self._pipeline, self._sighting
        yield (aftershock := self.aftershock())
        with suppress(NoOriginError):
            span = sighting.time - sighting.slack - _crossing(self._beside), sighting.time + sighting.slack
            for found in search_origin(pipeline.prepare(aftershock), pipeline.settings, span):
                if sighting.fits(replace(self._at(found.origin), picks=found.onsets), pipeline):
                    yield self._at(found.origin)

    def _at(self, origin: Origin) -> Event:
        place = Origin(origin.time, origin.latitude, origin.longitude, origin.depth)
        return replace(self._blank, listed_time=origin.time, origin=place)


def refuse_as_listed(events: Iterable[Event]) -> None:
    if known := next(iter(events), None):
        raise Refusal(f"that is the event of {format_clock(known.time)}, which is listed already")


def _blank_beside(event: Event, time: float, pipeline: Pipeline) -> Event:
    """It names the same waveforms only if they reach to that time."""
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


def _crossing(event: Event) -> float:
    """How long P takes to cross the network. The station at which the operator saw it need not be the first."""
    times = [pick.time for pick in event.picks if pick.wave == "P" and pick.used]
    return max(times, default=0) - min(times, default=0)


def _is_clear(proposal: Proposal, stations: int) -> bool:
    clear = {it.station for it in proposal.event.picks if it.used and (it.snr or 0) >= CLEAR_SNR}
    return len(clear) >= min(stations, len(proposal.guides))


def _strength(event: Event) -> float:
    return sum(UNUSED - pick.weight for pick in event.picks if pick.counts and pick.weight < UNUSED)
