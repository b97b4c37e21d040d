"""What an operator can do to an event. Each edit is a pure function that also says, in words, what it did."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from typing import Any

from ..model import DIFFERENCE_ONLY, UNUSED, Amplitude, Arrival, Event, Pick, limits, wave_of
from ..model.proposal import AttemptSummary, Proposal
from ..model.times import format_clock
from ..pipeline.merge import SAME_ONSET, in_place_of
from ..pipeline.picking import edge_at
from ..waveforms.recording import Trace
from .record import ParameterChange
from .target import Refusal, Target, attempt_for, counterpart, nearest, original_of, picks_of, replaced_at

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
SAME_ARRIVAL = 1.0
"""A named phase this many seconds from a plain P or S, or less, is that arrival under a better name."""
_AFTER_CLIPPING = 0.5
_UNDESCRIBED = {"onset": "", "polarity": "", "snr": None, "uncertainty": None}
STATION_REJECTED = "the operator rejected the station"


@dataclass(frozen=True)
class Change:
    event: Event
    label: str
    proposal: Proposal | None = None
    warning: str = ""
    parameters: ParameterChange | None = None
    asks_depth: bool = False
    listed: Event | None = None
    is_by_hand: bool = False
    """Whether the new picks are the operator's choice, although the engine had a part in it."""


def place_pick(
    event: Event,
    trace: Trace,
    phase: str,
    time: float,
    onset: str = "",
    target: Target | None = None,
    earlier: Sequence[Event] = (),
) -> Change:
    """A pick by hand. Plain P or S moves the target or the nearest of its wave; a named phase, its namesake."""
    _refuse_without_data(trace, time)
    wave, station = wave_of(phase), trace.station
    if wave and phase == wave:
        old = replaced_at(event, target or Target(station, wave), wave, time)
    else:
        own = [pick for pick in event.picks if pick.station == station]
        # A name that the model gave is no better than none.
        nameless = (pick for pick in own if pick.phase == wave or (pick.crossover and pick.wave == wave))
        unnamed = [pick for pick in nameless if abs(pick.time - time) <= SAME_ARRIVAL]
        old = nearest([pick for pick in own if pick.phase == phase] or unnamed, time)
    # A small correction does not make an onset any clearer than it was.
    weight = old.weight if old and old.used and abs(old.time - time) <= SAME_ONSET else 0
    pick = Pick(station, phase, round(time, 3), weight, trace.channel, trace.network, trace.location, onset=onset)
    if edge := _at_edge(trace, time):
        pick = replace(pick, weight=UNUSED, rejection=edge)
    if old:
        cleared = replace(old, **_left_behind(old, time, earlier))
        event, old = _swap(event, old, cleared), cleared
    event, pick = put_in_place(event, old, pick)
    label = f"{station} {pick.phase} picked at {format_clock(pick.time, 3)}, weight {pick.weight}"
    return Change(event, label, warning=edge or _in_clipping(trace, time))


def put_in_place(event: Event, old: Pick | None, pick: Pick) -> tuple[Event, Pick]:
    """The event with this pick for the old one and no other touched, and the pick as it then stands."""
    if old is None:
        return replace(event, picks=(*event.picks, pick)), pick
    new = in_place_of(old, pick)
    return _swap(event, old, new), new


def _refuse_without_data(trace: Trace, time: float) -> None:
    if not trace.start <= time <= trace.end or any(start <= time <= end for start, end in trace.gaps):
        raise Refusal(f"{trace.name} has no data at {format_clock(time, 2)}")


def _at_edge(trace: Trace, time: float) -> str:
    edge = edge_at(trace, time)
    return edge and f"the onset falls at the edge of {edge}"


def _in_clipping(trace: Trace, time: float) -> str:
    is_clipped = any(start < time <= end + _AFTER_CLIPPING for start, end in trace.clipped)
    return f"{trace.name} is clipped there" if is_clipped else ""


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
    """Reject all of a station's picks and amplitudes, or use again those that were rejected so."""
    picks, amplitudes = _in_use(event, station)
    if picks or amplitudes:
        for pick in picks:
            event = _revise(event, pick, "", weight=UNUSED, rejection=STATION_REJECTED).event
        names = ", ".join([*dict.fromkeys(pick.phase for pick in picks), *["amplitude"] * bool(amplitudes)])
        return Change(
            with_amplitude_weights(event, dict.fromkeys(amplitudes, UNUSED)), f"{station}: {names} rejected (weight 4)"
        )
    picks = [pick for pick in event.picks if (pick.station, pick.rejection) == (station, STATION_REJECTED)]
    weights = _rejected_with_station(event, station, earlier)
    if not picks and not weights:
        raise Refusal(f"{station} has no pick in use")
    for pick in picks:
        event = _revise(event, pick, "", weight=_last_weight(pick, earlier), rejection="").event
    return Change(with_amplitude_weights(event, weights), f"{station} is used again")


def _in_use(event: Event, station: str) -> tuple[list[Pick], list[Amplitude]]:
    return (
        [pick for pick in event.picks if pick.station == station and pick.used],
        [found for found in event.amplitudes if found.station == station and found.weight != UNUSED],
    )


def _rejected_with_station(event: Event, station: str, earlier: Sequence[Event]) -> dict[Amplitude, int]:
    """The last weight of each amplitude that went out of use together with all else at its station."""
    weights: dict[tuple[str, float], int | None] = {}
    for before, after in pairwise((*earlier[1:], event)):
        is_rejected = not any(_in_use(after, station))
        for found in _in_use(before, station)[1]:
            weights[found.channel, found.time] = found.weight if is_rejected else None
    own = (found for found in event.amplitudes if found.station == station)
    return {found: weight for found in own if (weight := weights.get((found.channel, found.time))) is not None}


def with_amplitude_weights(event: Event, weights: dict[Amplitude, int]) -> Event:
    amplitudes = (replace(found, weight=weights.get(found, found.weight)) for found in event.amplitudes)
    return replace(event, amplitudes=tuple(amplitudes))


def _last_weight(pick: Pick, earlier: Sequence[Event]) -> int:
    versions = (counterpart(pick, event) for event in reversed(earlier))
    return next((old.weight for old in versions if old and old.used), _WEIGHT_OF_OVERRULED)


def nudge(event: Event, target: Target, seconds: float, trace: Trace, earlier: Sequence[Event] = ()) -> Change:
    pick = target.pick_in(event)
    time = round(pick.time + seconds, 3)
    _refuse_without_data(trace, time)
    cleared = _left_behind(pick, time, earlier)
    what = f"moved to {format_clock(time, 3)}" + ", off the onset that was described" * bool(cleared)
    change = _revise(event, pick, what, time=time, confidence=None, **cleared)
    return replace(change, warning=_at_edge(trace, time))


def _left_behind(pick: Pick, time: float, earlier: Sequence[Event]) -> dict[str, Any]:
    """Blanks for what was said of the pick's onset too far from its new time, however many small moves led there."""
    trail = [pick]
    for version in reversed(earlier):
        old = counterpart(trail[-1], version)
        if trail[-1].automatic or old is None or _are_apart(old.time, trail[-1].time):
            break
        trail.append(old)

    def said_at(name: str) -> float:
        return [*takewhile(lambda old: getattr(old, name) == getattr(pick, name), trail)][-1].time

    said = (name for name, blank in _UNDESCRIBED.items() if getattr(pick, name) != blank)
    return {name: _UNDESCRIBED[name] for name in said if _are_apart(said_at(name), time)}


def _are_apart(first: float, second: float) -> bool:
    return round(abs(first - second), 3) > SAME_ONSET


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
    phase, pick = phase_name(typed), target.pick_in(event)
    if pick.weight == DIFFERENCE_ONLY and wave_of(phase) != "P":
        raise Refusal("weight 9 goes on the P: give this pick another weight first")
    return _revise(event, pick, f"renamed {phase}", phase=phase)


def set_uncertainty(event: Event, target: Target, bound: float, widest_spans: tuple[float, ...]) -> Change:
    """The onset lies no further from the pick than `bound` does. `widest_spans` are those of weights 0 to 3."""
    pick = target.pick_in(event)
    reach = round(abs(bound - pick.time), 3)
    if not reach:
        raise Refusal("move the cursor to the earliest or latest possible onset first")
    weight = min(sum(2 * reach > span for span in widest_spans), UNUSED - 1)
    weight = DIFFERENCE_ONLY if pick.weight == DIFFERENCE_ONLY else weight
    return _revise(
        event, pick, f"±{reach:g} s, weight {weight}", uncertainty=(reach, reach), weight=weight, rejection=""
    )


def set_coda(event: Event, station: str, end: float) -> Change:
    """At the P itself or before it, this clears the coda."""
    pick = min(picks_of(event, station, "P"), key=lambda pick: (pick.coda is None, pick.time), default=None)
    if pick is None:
        raise Refusal(f"{station} has no P")
    coda = min(round(end - pick.time), 9999)
    if coda <= 0 and pick.coda is None:
        raise Refusal("move the cursor to the end of the coda first")
    return _revise(
        event, pick, f"coda {coda} s" if coda > 0 else "coda cleared", coda=float(coda) if coda > 0 else None
    )


def delete_pick(event: Event, target: Target) -> Change:
    pick = target.pick_in(event)
    return Change(_swap(event, pick, None), f"{pick.station} {pick.phase} deleted")


def restore(event: Event, catalogue: Event, target: Target) -> Change:
    pick, original = target.find(event), original_of(catalogue, event, target)
    if original is None:
        raise Refusal(f"the catalogue has no {pick.phase if pick else target.wave} at {target.station}")
    restored = _swap(event, pick, original) if pick else replace(event, picks=(*event.picks, original))
    return Change(restored, f"{target.station} {original.phase}: the catalogue's pick is back")


def candidates(found: AttemptSummary | None) -> list[Pick]:
    """The engine's onsets, its own choice first."""
    picks = [pick for pick in (found.pick, *found.alternatives) if pick] if found else []
    return list({pick.time: pick for pick in reversed(picks)}.values())[::-1]


def step_alternative(event: Event, proposal: Proposal, target: Target, step: int) -> Change:
    """Choosing a candidate overrules whatever made the engine pass it over."""
    choices, now = candidates(attempt_for(proposal, event, target)), target.find(event)
    at = next((at for at, pick in enumerate(choices) if now and pick.time == now.time), None)
    if not choices or (len(choices) == 1 and at is not None and now and now.used):
        raise Refusal(f"the engine has no other {now.phase if now else target.wave} at {target.station}")
    at = (0 if step > 0 else len(choices) - 1) if at is None else (at + step) % len(choices)
    chosen = replace(choices[at], weight=min(choices[at].weight, _WEIGHT_OF_OVERRULED), automatic=False, rejection="")
    event, chosen = put_in_place(event, now, chosen)
    place = f"candidate {at + 1} of {len(choices)}, at {format_clock(chosen.time, 2)}"
    return Change(event, f"{target.station} {chosen.phase}: {place}")


def fix_depth(event: Event, text: str) -> Change:
    """No text frees the depth."""
    if not text.strip():
        return Change(replace(event, fixed_depth=None), "depth is free", asks_depth=True)
    try:
        depth = round(float(text.lower().replace(",", ".").removesuffix("km")), 1)
    except ValueError:
        raise Refusal(f"{text!r} is not a depth in km") from None
    if not 0 <= depth <= _DEEPEST:
        raise Refusal(f"the depth must lie between 0 and {_DEEPEST:g} km")
    return Change(replace(event, fixed_depth=depth), f"depth fixed at {depth:g} km", asks_depth=True)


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
    is_moved = "time" in changes or "phase" in changes
    arrival = Arrival(pick.arrival.distance, pick.arrival.azimuth) if is_moved else pick.arrival
    revised = replace(pick, automatic=False, arrival=arrival, **changes)
    return Change(_swap(event, pick, revised), f"{pick.station} {pick.phase}: {what}")


def _swap(event: Event, old: Pick, new: Pick | None) -> Event:
    return replace(event, picks=tuple(filter(None, (new if pick is old else pick for pick in event.picks))))
