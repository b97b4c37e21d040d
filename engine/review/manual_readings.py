"""The analysts' readings that the engine has replaced or put out of use, and how to have them back."""

from dataclasses import replace

from ..magnitude.local import is_local
from ..model import Amplitude, Event, Pick
from .edits import Change
from .own_picks import own_picks
from .record import Record
from .target import Refusal, counterpart


def replaced_readings(record: Record) -> list[Pick | Amplitude]:
    """As the catalogue has them. What the operator has changed since is the operator's choice."""
    return [*_picks(record).values(), *_amplitudes(record)]


def keep_manual(record: Record) -> Change:
    event, picks, amplitudes = record.event, _picks(record), _amplitudes(record)
    if not picks and not amplitudes:
        raise Refusal("no reading of an analyst's has been replaced")
    stations = {it.station for it in amplitudes}
    others = (it for it in event.amplitudes if not (it.automatic and is_local(it) and it.station in stations))
    event = replace(event, picks=tuple(picks.get(it, it) for it in event.picks), amplitudes=(*others, *amplitudes))
    count = len(picks) + len(amplitudes)
    return Change(event, f"{count} of the analyst's readings {'are' if count > 1 else 'is'} back")


def _picks(record: Record) -> dict[Pick, Pick]:
    """From the pick that stands there now."""
    found, engines, own = {}, record.latest.event, own_picks(record).picks
    for old in (pick for pick in record.proposal.catalogue.picks if not pick.automatic):
        now = counterpart(old, record.event)
        proposed = counterpart(old, engines) or (now if now and now.automatic else None)  # It came by a merge.
        if proposed and now and now not in own and _reading(now) == _reading(proposed) != _reading(old):
            found[now] = old
    return found


def _amplitudes(record: Record) -> list[Amplitude]:
    def manual(event: Event) -> set[tuple[str, float]]:
        return {(it.station, it.time) for it in event.amplitudes if not it.automatic}

    lost = manual(record.proposal.catalogue) - manual(record.proposal.event) - manual(record.event)
    by_hand = {station for station, _ in manual(record.event) - manual(record.proposal.catalogue)}
    return [
        it for it in record.proposal.catalogue.amplitudes if (it.station, it.time) in lost and it.station not in by_hand
    ]


def _reading(pick: Pick) -> tuple[float, int, bool]:
    return pick.time, pick.weight, pick.automatic
