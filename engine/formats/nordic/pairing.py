"""Which reading of one text of an event is which of another."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

from ...model import Amplitude, Event, Pick, wave_of

Reading = TypeVar("Reading", Pick, Amplitude)

_LIKENESSES: tuple[Callable[[Pick | Amplitude], Hashable], ...] = (
    lambda it: (it.phase, round(it.time, 3), it.channel[-1:], it.network[:2], it.location, it.weight),
    lambda it: (it.phase, round(it.time, 3)),
    lambda it: round(it.time, 3),
    lambda it: (it.phase, it.channel[-1:], it.network[:2]),
    lambda it: it.phase,
    lambda it: wave_of(it.phase) or it.phase,
)


def pair(ones: Sequence[Reading], others: Sequence[Reading]) -> dict[int, int]:
    """From places among the `ones` to places among the `others`: at one station, the most alike and nearest first."""
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for likeness in _LIKENESSES:
        alike: defaultdict[Hashable, list[int]] = defaultdict(list)
        for at, other in enumerate(others):
            if at not in taken:
                alike[other.station, likeness(other)].append(at)
        offers = (
            (abs(one.time - others[other].time), at, other)
            for at, one in enumerate(ones)
            if at not in pairs
            for other in alike[one.station, likeness(one)]
        )
        for _, at, other in sorted(offers):
            if at not in pairs and other not in taken:
                pairs[at] = other
                taken.add(other)
    return pairs


def on_typed_lines(event: Event, typed: Event) -> Event:
    """The event with each reading's `line` counting in the text that it now has, which was read as `typed`."""
    if not event.former_lines:
        return event
    count = len(typed.picks)
    return replace(
        event,
        picks=_placed(event.picks, typed.picks, event.former_lines[:count]),
        amplitudes=_placed(event.amplitudes, typed.amplitudes, event.former_lines[count:]),
    )


def _placed(readings: Sequence[Reading], typed: Sequence[Reading], former: Sequence[int | None]) -> tuple[Reading, ...]:
    """A reading that the input lacked has no number to go by, so it finds its line by its likeness."""
    moved = {was: it.line for it, was in zip(typed, former, strict=False) if was is not None}
    free = [it for it, was in zip(typed, former, strict=False) if was is None]
    lines = {at: moved[it.line] for at, it in enumerate(readings) if it.line in moved}
    rest = [at for at in range(len(readings)) if at not in lines]
    lines |= {rest[one]: free[other].line for one, other in pair([readings[at] for at in rest], free).items()}
    return tuple(replace(it, line=lines.get(at)) for at, it in enumerate(readings))
