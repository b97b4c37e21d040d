"""Two events that are one earthquake, made into one."""

from dataclasses import replace

from ..formats.nordic.layout import TYPE, in_columns
from ..model import UNUSED, Arrival, Event, Pick
from ..model.times import format_time
from ..pipeline.corrections import corrected, held_by
from ..pipeline.merge import SAME_ONSET
from .edits import Change

_TAKEN_OVER = frozenset(("", "1", "3", "4", "6", "7", "E", "H", "I"))
"""The types of the lines that are either merged, or worked out anew."""


def merged(event: Event, other: Event) -> Change:
    """The first event, with the other's readings, waveform files and comments."""
    own = {it.station for it in (*event.picks, *event.amplitudes)}
    corrections = held_by(event) | {it for it in held_by(other) if it[0] not in own}
    event, other = corrected(event, corrections), corrected(other, corrections)
    picks, measured = list(event.picks), {(it.station, it.phase) for it in event.amplitudes}
    for pick in other.picks:
        _add(picks, replace(pick, line=None, arrival=Arrival()))
    amplitudes = [replace(it, line=None) for it in other.amplitudes if (it.station, it.phase) not in measured]
    comments = (it for it in other.comments if it not in event.comments and not it.startswith("OLDACT:"))
    named = {site.name for site in event.sites}
    result = replace(
        event,
        picks=tuple(picks),
        amplitudes=(*event.amplitudes, *amplitudes),
        waveforms=(*event.waveforms, *(name for name in other.waveforms if name not in event.waveforms)),
        comments=(*event.comments, *comments, f"Merged with the event of {format_time(other.time)}"),
        sites=(*event.sites, *(site for site in other.sites if site.name not in named)),
    )
    count = sum(it not in event.picks and it.used for it in picks) + len(amplitudes)
    left = sorted({TYPE.text(in_columns(line)).upper() for line in other.lines} - _TAKEN_OVER)
    warning = f"its lines of type {', '.join(left)} are not taken over" if left else ""
    return Change(result, f"gained {count} reading{'s' * (count != 1)}", warning=warning)


def _add(picks: list[Pick], pick: Pick) -> None:
    """Of two readings of one phase the better is used. A person's other reading stays, at weight 4."""
    at = next((at for at, it in enumerate(picks) if _are_one_phase(it, pick)), None)
    if at is None:
        picks.append(pick)
        return
    better, worse = sorted((picks[at], pick), key=lambda it: (not it.used, it.automatic, it.weight))
    picks[at] = replace(better, line=picks[at].line)
    if not worse.automatic and abs(worse.time - better.time) > SAME_ONSET:
        picks.append(replace(worse, line=None, weight=UNUSED, rejection="the merged events both had this phase"))


def _are_one_phase(one: Pick, other: Pick) -> bool:
    """A plain P is a Pn or a Pg that is close to it."""
    is_unnamed = one.wave and one.wave == other.wave and one.wave in (one.phase, other.phase)
    is_same = one.phase == other.phase or bool(is_unnamed and abs(one.time - other.time) <= 10 * SAME_ONSET)
    return one.station == other.station and is_same
