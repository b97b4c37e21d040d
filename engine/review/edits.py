"""What an operator can do to an event. Each edit is a pure function that also says, in words, what it did."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from .. import limits
from ..errors import PickdeckError
from ..merge import SAME_ONSET, put_pick
from ..model import DIFFERENCE_ONLY, UNUSED, Amplitude, Arrival, Event, Pick, Wave, wave_of
from ..proposal import Proposal
from ..times import format_clock
from ..waveforms.recording import Trace

EVENT_TYPES = {
    "": "earthquake",
    "Q": "confirmed earthquake",
    "E": "explosion (blast)",
    "P": "probable explosion (blast)",
    "V": "volcanic",
    "I": "induced",
    "L": "landslide",
    "G": "glacial",
    "S": "sonic boom",
    "O": "other",
}
DISTANCE_CLASSES = {"L": "local", "R": "regional", "D": "distant"}

_PHASE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9*'_]{0,7}")
_NOT_PHASES = ("A", "IA", "IV", "END", "BAZ")
_DEEPEST = 800.0
_WEIGHT_OF_OVERRULED = 2


class Refusal(PickdeckError):
    """An action that makes no sense as things stand. Nothing was changed."""


@dataclass(frozen=True)
class Change:
    event: Event
    label: str
    proposal: Proposal | None = None


@dataclass(frozen=True)
class Target:
    """The pick that an edit is for: the station's nearest to a time if one is given, and otherwise its P or S."""

    station: str
    wave: Wave
    near: float | None = None

    def find(self, event: Event) -> Pick | None:
        if self.near is None:
            return event.pick(self.station, self.wave)
        near, own = self.near, (pick for pick in event.picks if pick.station == self.station)
        return min(own, key=lambda pick: (abs(pick.time - near), not pick.used), default=None)

    def pick_in(self, event: Event) -> Pick:
        if pick := self.find(event):
            return pick
        raise Refusal(f"{self.station} has no {self.wave if self.near is None else 'pick'}")


def place_pick(event: Event, trace: Trace, phase: str, time: float, onset: str = "") -> Change:
    """A pick by hand. Plain P or S replaces the first arrival; a named phase replaces only its namesake."""
    codes = trace.channel, trace.network, trace.location
    wave = wave_of(phase)
    first = wave and event.pick(trace.station, wave)
    # A small correction does not make an onset any clearer than it was.
    weight = first.weight if first and first.used and abs(first.time - time) <= SAME_ONSET else 0
    pick = Pick(trace.station, phase, round(time, 3), weight, *codes, onset=onset)
    label = f"{trace.station} {phase} picked at {format_clock(pick.time, 3)}, weight {weight}"
    if wave and (phase == wave or not first or first.phase in (wave, phase)):
        return Change(put_pick(event, pick), label)
    namesake = next((old for old in event.picks if (old.station, old.phase) == (pick.station, phase)), None)
    if namesake:
        return Change(_swap(event, namesake, replace(pick, line=namesake.line, coda=namesake.coda)), label)
    return Change(replace(event, picks=(*event.picks, pick)), label)


def set_weight(event: Event, target: Target, weight: int) -> Change:
    pick = target.pick_in(event)
    if weight == DIFFERENCE_ONLY and pick.wave != "P":
        raise Refusal("weight 9 goes on the P, and then only S−P is used")
    what = "rejected (weight 4)" if weight == UNUSED else f"weight {weight}"
    return _revise(event, pick, what, weight=weight, rejection="rejected by the operator" if weight == UNUSED else "")


def toggle_use(event: Event, target: Target, earlier: Sequence[Event]) -> Change:
    """Reject a pick, or use it again at the weight that it last had in the `earlier` versions of the event."""
    pick = target.pick_in(event)
    return set_weight(event, target, UNUSED if pick.used else _last_weight(pick, earlier))


def toggle_station(event: Event, station: str, earlier: Sequence[Event]) -> Change:
    """Reject all of a station's picks, or use again those that were rejected so."""
    own, why = [pick for pick in event.picks if pick.station == station], "the operator rejected the station"
    if used := [pick for pick in own if pick.used]:
        for pick in used:
            event = _revise(event, pick, "", weight=UNUSED, rejection=why).event
        return Change(event, f"{station}: {' and '.join(pick.phase for pick in used)} rejected (weight 4)")
    if not (rejected := [pick for pick in own if pick.rejection == why]):
        raise Refusal(f"{station} has no pick in use")
    for pick in rejected:
        event = _revise(event, pick, "", weight=_last_weight(pick, earlier), rejection="").event
    return Change(event, f"{station} is used again")


def _last_weight(pick: Pick, earlier: Sequence[Event]) -> int:
    versions = (old for event in reversed(earlier) for old in event.picks if old.used)
    weights = (old.weight for old in versions if (old.station, old.time) == (pick.station, pick.time))
    return next(weights, _WEIGHT_OF_OVERRULED)


def nudge(event: Event, target: Target, seconds: float) -> Change:
    pick = target.pick_in(event)
    time = round(pick.time + seconds, 3)
    return _revise(event, pick, f"moved to {format_clock(time, 3)}", time=time, confidence=None)


def cycle_polarity(event: Event, target: Target) -> Change:
    pick = target.pick_in(event)
    polarity, words = {"": ("C", "polarity up (C)"), "C": ("D", "polarity down (D)")}.get(
        pick.polarity, ("", "no polarity")
    )
    return _revise(event, pick, words, polarity=polarity)


def cycle_onset(event: Event, target: Target) -> Change:
    pick = target.pick_in(event)
    onset, words = {"": ("I", "impulsive (I)"), "I": ("E", "emergent (E)")}.get(pick.onset, ("", "no onset letter"))
    return _revise(event, pick, words, onset=onset)


def phase_name(typed: str) -> str:
    """Checked, and with a first arrival's capital supplied."""
    phase = typed.strip()
    if not _PHASE_NAME.fullmatch(phase) or phase.upper().startswith(_NOT_PHASES):
        raise Refusal(f"{phase!r} is no phase name; try one such as Pg, Pn, Sg, Lg or PKiKP")
    return phase.capitalize() if phase.islower() and wave_of(phase.capitalize()) else phase


def rename(event: Event, target: Target, typed: str) -> Change:
    phase = phase_name(typed)
    return _revise(event, target.pick_in(event), f"renamed {phase}", phase=phase)


def set_uncertainty(event: Event, target: Target, bound: float, widest_spans: tuple[float, ...]) -> Change:
    """The onset lies no further from the pick than `bound` does. `widest_spans` are those of weights 0 to 3."""
    pick = target.pick_in(event)
    reach = round(abs(bound - pick.time), 3)
    if not reach:
        raise Refusal("move the cursor to the earliest or latest possible onset first")
    weight = min(sum(2 * reach > span for span in widest_spans), UNUSED - 1)
    return _revise(
        event, pick, f"±{reach:g} s, weight {weight}", uncertainty=(reach, reach), weight=weight, rejection=""
    )


def set_coda(event: Event, station: str, end: float) -> Change:
    """At the P itself or before it, this clears the coda."""
    pick = Target(station, "P").pick_in(event)
    coda = min(round(end - pick.time), 9999)
    if coda <= 0 and pick.coda is None:
        raise Refusal("move the cursor to the end of the coda first")
    return _revise(
        event, pick, f"coda {coda} s" if coda > 0 else "coda cleared", coda=float(coda) if coda > 0 else None
    )


def delete_pick(event: Event, target: Target) -> Change:
    pick = target.pick_in(event)
    return Change(_swap(event, pick, None), f"{pick.station} {pick.phase} deleted")


def restore(event: Event, catalogue: Event, station: str, wave: Wave) -> Change:
    original = catalogue.pick(station, wave)
    if original is None:
        raise Refusal(f"the catalogue has no {wave} at {station}")
    others = (pick for pick in event.picks if pick is not event.pick(station, wave) and pick.line != original.line)
    return Change(
        replace(event, picks=(*others, original)), f"{station} {original.phase}: the catalogue's pick is back"
    )


def candidates(proposal: Proposal, station: str, wave: Wave) -> list[Pick]:
    """The engine's onsets, its own choice first."""
    found = proposal.finding(station, wave)
    picks = [pick for pick in (found.pick, *found.alternatives) if pick] if found else []
    return list({pick.time: pick for pick in reversed(picks)}.values())[::-1]


def step_alternative(event: Event, proposal: Proposal, station: str, wave: Wave, step: int) -> Change:
    """Choosing a candidate overrules whatever made the engine pass it over."""
    choices, now = candidates(proposal, station, wave), event.pick(station, wave)
    at = next((at for at, pick in enumerate(choices) if now and pick.time == now.time), None)
    if not choices or (len(choices) == 1 and at is not None and now and now.used):
        raise Refusal(f"the engine has no other {wave} at {station}")
    at = (0 if step > 0 else len(choices) - 1) if at is None else (at + step) % len(choices)
    chosen = replace(choices[at], weight=min(choices[at].weight, _WEIGHT_OF_OVERRULED), automatic=False, rejection="")
    label = f"{station} {wave}: candidate {at + 1} of {len(choices)}, at {format_clock(chosen.time, 2)}"
    return Change(put_pick(event, chosen), label)


def put_amplitude(event: Event, amplitude: Amplitude) -> Change:
    """It replaces the station's automatic readings, and an earlier one on the same channel."""

    def is_replaced(old: Amplitude) -> bool:
        is_same_kind = (old.station, old.phase) == (amplitude.station, amplitude.phase)
        return is_same_kind and (old.automatic or old.channel[-1:] == amplitude.channel[-1:])

    kept = tuple(old for old in event.amplitudes if not is_replaced(old))
    label = f"{amplitude.station} amplitude {amplitude.value:.4g} nm, period {amplitude.period:.2f} s"
    return Change(replace(event, amplitudes=(*kept, amplitude)), label)


def delete_amplitude(event: Event, station: str, near: float) -> Change:
    own = [found for found in event.amplitudes if found.station == station]
    if not own:
        raise Refusal(f"{station} has no amplitude")
    nearest = min(own, key=lambda found: abs(found.time - near))
    kept = tuple(found for found in event.amplitudes if found is not nearest)
    return Change(replace(event, amplitudes=kept), f"{station} amplitude deleted")


def fix_depth(event: Event, text: str) -> Change:
    """No text frees the depth."""
    if not text.strip():
        return Change(replace(event, fixed_depth=None), "depth is free")
    try:
        depth = round(float(text.lower().replace(",", ".").removesuffix("km")), 1)
    except ValueError:
        raise Refusal(f"{text!r} is not a depth in km") from None
    if not 0 <= depth <= _DEEPEST:
        raise Refusal(f"the depth must lie between 0 and {_DEEPEST:g} km")
    return Change(replace(event, fixed_depth=depth), f"depth fixed at {depth:g} km")


def set_type(event: Event, kind: str) -> Change:
    return Change(replace(event, kind=kind), f"event type: {EVENT_TYPES[kind]}")


def cycle_distance_class(event: Event) -> Change:
    letter = {"L": "R", "R": "D"}.get(event.distance_class, "L")
    return Change(replace(event, distance_class=letter), f"the event is {DISTANCE_CLASSES[letter]} ({letter})")


def add_comment(event: Event, text: str) -> Change:
    if not text.strip() or len(text) > limits.LINE_LENGTH:
        raise Refusal("no comment was added")
    return Change(replace(event, comments=(*event.comments, text.strip())), "comment added")


def _revise(event: Event, pick: Pick, what: str, **changes: Any) -> Change:
    """A pick that the operator has touched is no longer an automatic one."""
    arrival = Arrival(pick.arrival.distance, pick.arrival.azimuth) if "time" in changes else pick.arrival
    revised = replace(pick, automatic=False, arrival=arrival, **changes)
    return Change(_swap(event, pick, revised), f"{pick.station} {pick.phase}: {what}")


def _swap(event: Event, old: Pick, new: Pick | None) -> Event:
    return replace(event, picks=tuple(filter(None, (new if pick is old else pick for pick in event.picks))))
