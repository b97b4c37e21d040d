"""The passes over an event's stations: pick, check against each other, relocate, and pick again."""

from dataclasses import dataclass, replace

from .formats.station0 import StationFile
from .guides import guides_for
from .location.builtin import with_residuals
from .location.locator import is_distant
from .merge import merge
from .model import UNUSED, WAVES, Event
from .pickers.consensus.network import network_guides
from .pickers.protocol import Attempt, Guide
from .picking import pick_wave
from .proposal import Finding
from .quality.cleaning import clean
from .quality.network import check_network
from .quality.second_event import other_onset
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
    """Pick every station; then again, if the picks predict each other better than the starting origin did."""
    outcome = _run_pass(scene, settings)
    if (better := _guided_by(outcome, scene, settings)).guides != scene.guides:
        outcome = _run_pass(better, settings)
    return replace(outcome, findings=tuple(_with_other_onset(found, outcome, scene) for found in outcome.findings))


def _guided_by(outcome: Pass, scene: Scene, settings: Settings) -> Scene:
    event, guides = scene.event, scene.guides
    if outcome.is_located and sum(pick.used for pick in outcome.event.picks) >= _FEWEST_PHASES_TO_TRUST:
        event = replace(event, origin=outcome.event.origin)
        guides = {
            station: replace(guide, basis="relocation") if guide.basis == "origin" else guide
            for station, guide in guides_for(event, guides, scene.model, settings).items()
        }
    if not is_distant(event):
        # Only this picker weighs a prediction by its spread; the published ones take the relocated times as they are.
        weighing = {code: guide for code, guide in guides.items() if settings.method(code, "P") == "consensus"}
        guides = guides | network_guides(replace(outcome.event, origin=event.origin), weighing, scene.model)
    return replace(scene, event=event, guides=guides)


def _with_other_onset(found: Finding, outcome: Pass, scene: Scene) -> Finding:
    p = found.pick if found.wave == "P" else None
    trace = p and scene.recordings[found.station].trace(p.channel, p.location)
    if not p or not trace:
        return found
    s = outcome.event.pick(found.station, "S")
    return replace(
        found, other_onset=other_onset(trace, p.time, s.time if s and s.used else outcome.guides[found.station].s)
    )


def _run_pass(scene: Scene, settings: Settings) -> Pass:
    findings: list[Finding] = []
    notes: list[str] = []
    for station, guide in scene.guides.items():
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
    event = _restore_unconfirmed(event, scene.event, findings)
    return Pass(event, tuple(findings), scene.guides, tuple(notes), is_located)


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
    places = {(found.station, found.wave) for found in rejected}
    # Merging leaves each of the catalogue's picks in its place, and adds the new ones after them.
    originals, picks = merge(catalogue, rejected).picks[: len(catalogue.picks)], list(event.picks)
    for at, pick in enumerate(originals):
        if (pick.station, pick.wave) in places:
            picks[at] = pick
    return replace(event, picks=tuple(picks))
