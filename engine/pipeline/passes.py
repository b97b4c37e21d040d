"""The passes over an event's stations: pick, check against each other, relocate, and pick again."""

from dataclasses import dataclass, replace

from ..formats.station0 import StationFile
from ..location.builtin import with_residuals
from ..location.locator import is_distant
from ..model import UNUSED, WAVES, Event, Origin
from ..model.guide import Guide
from ..model.proposal import AttemptSummary
from ..pickers.protocol import PickAttempt, rejected
from ..quality.cleaning import clean
from ..quality.network import check_network
from ..settings import Settings
from .guides import following_names, guides_for
from .merge import merge
from .naming import with_phase_names
from .neighbours import whose_onset
from .network_guides import network_guides
from .picking import pick_wave
from .reading import EventWaveforms

_FEWEST_PHASES_TO_TRUST = 5
_SHARP = 5.0
"""An SNR."""


@dataclass(frozen=True)
class Pass:
    """The outcome of one pass."""

    event: Event
    attempts: tuple[AttemptSummary, ...]
    guides: dict[str, Guide]
    notes: tuple[str, ...]
    is_located: bool


def pick_stations(waveforms: EventWaveforms, settings: Settings) -> Pass:
    """Pick P and S at every station, and check the picks against each other."""
    attempts: list[AttemptSummary] = []
    notes: list[str] = []
    for station, guide in waveforms.guides.items():
        p = None
        for wave in WAVES:
            old = waveforms.event.pick(station, wave)
            if old and not old.automatic and settings.general.keep_manual:
                attempt = PickAttempt(reason="the manual pick is kept", tried=False)
            else:
                attempt = pick_wave(waveforms.recordings[station], guide, wave, settings, p)
                attempt = _unless_a_neighbours(attempt, guide.expected(wave), waveforms)
            p = attempt.pick if attempt.tried else old
            attempts.append(attempt.summary(station, wave, settings.method(station, wave)))
            notes += [f"{station}: {note}" for note in attempt.notes]
    attempts = with_phase_names(attempts, waveforms.event, waveforms.model)  # Or the cleaning would reject each Sg.
    event, is_located = _cross_check(merge(waveforms.event, attempts), waveforms.model, settings)
    attempts = [_with_verdict(found, event) for found in attempts]
    event = _restore_unconfirmed(event, waveforms.event, attempts)
    return Pass(event, tuple(attempts), waveforms.guides, tuple(notes), is_located)


def second_pass(first: Pass, waveforms: EventWaveforms, settings: Settings) -> Pass:
    """Pick again, if the first pass's picks predict each other better than the starting origin did."""
    better = _guided_by(first, waveforms, settings)
    return first if better.guides == waveforms.guides else pick_stations(better, settings)


def trusted_origin(outcome: Pass) -> Origin | None:
    """The one that a pass's picks give, if they are enough to guide another."""
    is_trusted = outcome.is_located and sum(pick.used for pick in outcome.event.picks) >= _FEWEST_PHASES_TO_TRUST
    return outcome.event.origin if is_trusted else None


def _unless_a_neighbours(attempt: PickAttempt, expected: float | None, waveforms: EventWaveforms) -> PickAttempt:
    pick = attempt.pick
    why = pick and whose_onset(waveforms.neighbours, pick.station, pick.time, expected, (pick.snr or 0) >= _SHARP)
    return rejected(attempt, why) if why else attempt


def _guided_by(outcome: Pass, waveforms: EventWaveforms, settings: Settings) -> EventWaveforms:
    event, guides = waveforms.event, waveforms.guides
    if origin := trusted_origin(outcome):
        event = replace(event, origin=origin)
        guides = {
            station: _relocated(guide, guides[station])
            for station, guide in guides_for(event, guides, waveforms.model, settings).items()
        }
    picked = replace(outcome.event, origin=event.origin)
    guides = following_names(guides, event, picked, waveforms.model)
    guides = guides | network_guides(picked, guides, waveforms.model, settings)
    return replace(waveforms, event=event, guides=guides)


def _relocated(guide: Guide, first: Guide) -> Guide:
    """A catalogue pick that was not to guide the first pass does not guide the second."""
    if guide.basis != "origin":
        return guide
    return replace(guide, basis="relocation", catalogue_p=first.catalogue_p, catalogue_s=first.catalogue_s)


def _cross_check(event: Event, model: StationFile | None, settings: Settings) -> tuple[Event, bool]:
    if model is None or is_distant(event):
        return check_network(event, settings), False
    cleaning, spare_manual = settings.at().cleaning, settings.general.keep_manual
    located = clean(event, model, cleaning, spare_manual) if event.locatable else None
    measured = located or with_residuals(event, model)
    checked = check_network(measured, settings)
    if located and checked != located:
        return clean(checked, model, cleaning, spare_manual) or checked, True
    return checked, located is not None


def _with_verdict(found: AttemptSummary, event: Event) -> AttemptSummary:
    """Carry a rejection by the network back to the attempt."""
    if not found.pick or not found.pick.used:
        return found
    now = next(
        pick
        for pick in event.picks
        if (pick.station, pick.wave, pick.time) == (found.station, found.wave, found.pick.time) and pick.automatic
    )
    return found if now.used else replace(found, pick=replace(found.pick, weight=UNUSED, rejection=now.rejection))


def _restore_unconfirmed(event: Event, catalogue: Event, attempts: list[AttemptSummary]) -> Event:
    """Where the network rejected the engine's pick, the catalogue's goes back into the file, at weight 4."""
    rejected = [found for found in attempts if found.pick and not found.pick.used]
    places = {(found.station, found.wave) for found in rejected}
    # Merging leaves each of the catalogue's picks in its place, and adds the new ones after them.
    originals, picks = merge(catalogue, rejected).picks[: len(catalogue.picks)], list(event.picks)
    for at, pick in enumerate(originals):
        if (pick.station, pick.wave) in places:
            picks[at] = pick
    return replace(event, picks=tuple(picks))
