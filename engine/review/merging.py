"""Two events that are one earthquake, made into one."""

from collections.abc import Iterator
from dataclasses import replace

from ..formats.nordic.reader import parse_lines
from ..formats.nordic.transfer import array_readings, renumbered, with_lines_of
from ..model import UNUSED, Amplitude, Arrival, Event, Pick
from ..model.times import format_time
from ..pipeline.corrections import Corrections, corrected, held_by
from ..pipeline.merge import SAME_ONSET
from .edits import SAME_ARRIVAL, Change
from .record import Record

_FAR_APART = 5.0
_BOTH = "the merged events both had this phase"


def merged(record: Record, taken: Record) -> Change:
    """The first event, with the other's readings, listed magnitudes, waveform files, comments and further lines."""
    event, other, corrections = record.event, taken.event, _corrections(record.event, taken.event)
    event, other, listed, others_listed = (
        corrected(it, corrections) for it in (event, other, record.proposal.catalogue, taken.proposal.catalogue)
    )
    # The other's lines are numbered on from ours, so that a `line` still tells which reading it is.
    first = 1 + max([len(event.lines), *(it.line or 0 for it in (*listed.picks, *listed.amplitudes))])
    roomy, has_lines = with_lines_of(event, other, first)
    other, others_listed = renumbered(other, first), renumbered(others_listed, first)
    picks, amplitudes = _picks(event, other), tuple(_amplitudes(event, other))
    kinds, named = {(it.kind, it.agency) for it in event.magnitudes}, {site.name for site in event.sites}
    magnitudes = (it for it in parse_lines(other.lines)[0].magnitudes if (it.kind, it.agency) not in kinds)
    comments = (it for it in other.comments if it not in event.comments and not it.startswith("OLDACT:"))
    result = replace(
        roomy,
        picks=picks,
        amplitudes=amplitudes,
        magnitudes=(*event.magnitudes, *magnitudes),
        waveforms=(*event.waveforms, *(name for name in other.waveforms if name not in event.waveforms)),
        comments=(*event.comments, *comments, f"Merged with the event of {format_time(other.time)}"),
        sites=(*event.sites, *(site for site in other.sites if site.name not in named)),
    )
    known = {(it.station, it.phase, it.time) for it in (*event.picks, *event.amplitudes)}
    count = sum((it.station, it.phase, it.time) not in known for it in (*picks, *amplitudes))
    apart, measured = abs(event.time - other.time), {it.station for it in listed.amplitudes}
    warnings = {
        f"the two were {apart:.0f} s apart": apart > _FAR_APART,
        "this event is classic Nordic, so the other's back azimuths and authors stay behind": not has_lines,
    }
    both = replace(
        listed,
        picks=(*listed.picks, *others_listed.picks),
        amplitudes=(*listed.amplitudes, *(it for it in others_listed.amplitudes if it.station not in measured)),
        lines=(),
    )
    warning = ", and ".join(text for text, applies in warnings.items() if applies)
    return Change(result, f"gained {count} reading{'s' * (count != 1)}", warning=warning, listed=both)


def _corrections(event: Event, other: Event) -> Corrections:
    """The first event's, and the other's where they bear on nothing of the first's."""
    own, stations = held_by(event), {it.station for it in (*event.picks, *event.amplitudes)}
    subjects = {(station, it.subject) for station, it in own}
    return own | {
        (code, it) for code, it in held_by(other) if code not in stations and (code, it.subject) not in subjects
    }


def _picks(event: Event, other: Event) -> tuple[Pick, ...]:
    """Of two readings of one phase the better is used. The other stays at weight 4 if it says anything more."""
    own, added, arrays = list(event.picks), list[Pick](), (array_readings(event), array_readings(other))
    for pick in other.picks:
        new = replace(pick, arrival=Arrival())
        rivals = [at for at, it in enumerate(event.picks) if _are_one_phase(it, new) and own[at] is it]
        if not rivals:
            added.append(new)
            continue
        at = min(rivals, key=lambda at: (not own[at].used, abs(own[at].time - new.time)))
        better, worse = (own[at], new) if _fits_far_better(own[at], new) else sorted((own[at], new), key=_rank)
        is_other_onset = not worse.automatic and abs(worse.time - better.time) > SAME_ONSET
        own[at] = _completed(better, worse)
        if is_other_onset or (worse.station, worse.phase) in arrays[worse is new]:
            added.append(replace(worse, weight=UNUSED, rejection=_BOTH, coda=None))
        elif better.line is None:  # It now stands for the catalogue's reading, as the other did.
            own[at] = replace(own[at], line=worse.line)
    return (*own, *added)


def _rank(pick: Pick) -> tuple[bool, bool, int]:
    return not pick.used, pick.automatic, pick.weight


def _fits_far_better(own: Pick, new: Pick) -> bool:
    """Between equals, a better weight does not make up for being on another onset."""
    if not own.used or own.arrival.residual is None or own.automatic > new.automatic:
        return False
    return abs(own.arrival.residual + new.time - own.time) > abs(own.arrival.residual) + SAME_ARRIVAL


def _are_one_phase(one: Pick, other: Pick) -> bool:
    is_unnamed = one.wave is not None and one.wave == other.wave and one.wave in (one.phase, other.phase)
    is_same = one.phase == other.phase or (is_unnamed and abs(one.time - other.time) <= SAME_ARRIVAL)
    return one.station == other.station and is_same


def _completed(better: Pick, worse: Pick) -> Pick:
    better = replace(better, coda=better.coda or worse.coda)
    if worse.automatic or abs(worse.time - better.time) > SAME_ONSET:  # Nobody signs what the engine read.
        return better
    return replace(better, onset=better.onset or worse.onset, polarity=better.polarity or worse.polarity)


def _amplitudes(event: Event, other: Event) -> Iterator[Amplitude]:
    """A person's beats the engine's. Where both events have a person's, the other's stays at weight 4."""

    def places(source: Event, is_automatic: bool) -> set[tuple[str, str]]:
        return {(it.station, it.phase) for it in source.amplitudes if it.automatic == is_automatic}

    ours, theirs, measured = places(event, False), places(other, False), places(event, True)
    yield from (it for it in event.amplitudes if not (it.automatic and (it.station, it.phase) in theirs))
    known = {(it.station, it.phase, it.time, it.value) for it in event.amplitudes if not it.automatic}
    for it in other.amplitudes:
        place = it.station, it.phase
        if (*place, it.time, it.value) not in known and not (it.automatic and place in ours | measured):
            yield replace(it, weight=UNUSED if place in ours else it.weight)
