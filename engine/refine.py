"""The passes over an event's stations: pick, check against each other, relocate, and pick again."""

from dataclasses import dataclass, replace

from .formats.station0 import StationFile
from .guides import guides_for
from .location.builtin import with_residuals
from .location.locator import is_distant
from .merge import merge
from .model import UNUSED, WAVES, Event, Pick
from .pickers.protocol import Attempt, Guide
from .picking import pick_wave
from .proposal import Finding
from .quality.cleaning import clean
from .quality.network import check_network
from .settings import Settings
from .waveforms.recording import Recording

_FEWEST_PHASES_TO_TRUST = 5


@dataclass(frozen=True)
class Scene:
    """An event ready for picking."""

    event: Event
    """The catalogue's, with the origin to start from."""
    model: StationFile | None
    recordings: dict[str, Recording]
    guides: dict[str, Guide]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Pass:
    """The outcome of one pass."""

    event: Event
    findings: tuple[Finding, ...]
    guides: dict[str, Guide]
    notes: tuple[str, ...]
    is_located: bool


def refine(scene: Scene, settings: Settings) -> Pass:
    """Pick every station; then again, if the picks give an origin that predicts them better."""
    first = _run_pass(scene, scene.guides, settings)
    if not first.is_located or sum(pick.used for pick in first.event.picks) < _FEWEST_PHASES_TO_TRUST:
        return first
    relocated = replace(scene.event, origin=first.event.origin)
    guides = {
        station: replace(guide, basis="relocation") if guide.basis == "origin" else guide
        for station, guide in guides_for(relocated, scene.guides, scene.model, settings).items()
    }
    return _run_pass(replace(scene, event=relocated), guides, settings)


def _run_pass(scene: Scene, guides: dict[str, Guide], settings: Settings) -> Pass:
    findings: list[Finding] = []
    notes: list[str] = []
    for station, guide in guides.items():
        p = None
        for wave in WAVES:
            old = scene.event.pick(station, wave)
            if old and not old.automatic and settings.general.keep_manual:
                attempt = Attempt(reason="the manual pick is kept", tried=False)
            else:
                attempt = pick_wave(scene.recordings[station], guide, wave, settings, p)
            p = attempt.pick if attempt.tried else old
            findings.append(Finding.of(attempt, station, wave, settings.method(station, wave)))
            notes += [f"{station}: {note}" for note in attempt.notes]
    event, is_located = _cross_check(merge(scene.event, findings), scene.model, settings)
    findings = [_with_verdict(found, event) for found in findings]
    return Pass(_restore_unconfirmed(event, scene.event, findings), tuple(findings), guides, tuple(notes), is_located)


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


def _with_verdict(found: Finding, event: Event) -> Finding:
    """Carry a rejection by the network back to the finding."""
    if not found.pick or not found.pick.used:
        return found
    now = next(
        pick
        for pick in event.picks
        if (pick.station, pick.wave, pick.time) == (found.station, found.wave, found.pick.time) and pick.automatic
    )
    return found if now.used else replace(found, pick=replace(found.pick, weight=UNUSED, rejection=now.rejection))


def _restore_unconfirmed(event: Event, catalogue: Event, findings: list[Finding]) -> Event:
    """Where the network rejected the engine's pick, the catalogue's goes back into the file, at weight 4."""
    rejected = [found for found in findings if found.pick and not found.pick.used]
    originals: dict[int | None, Pick] = {
        pick.line: pick for pick in merge(catalogue, rejected).picks if pick.line is not None
    }
    places = {(found.station, found.wave) for found in rejected}
    picks = (originals.get(pick.line, pick) if (pick.station, pick.wave) in places else pick for pick in event.picks)
    return replace(event, picks=tuple(picks))
