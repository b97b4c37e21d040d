"""Going from pick to pick and editing them, on the event screen and the station screen."""

from dataclasses import replace
from functools import partial

from ...engine.model import Wave
from ...engine.review import edits
from ...engine.review.edits import Change
from ...engine.review.repick import confined_to, repick
from ...engine.review.target import Refusal, Target, replaced_at
from ...engine.settings import Scope
from ..views.loaded import LoadedEvent
from .dialogs import Prompt
from .parameters import ParametersScreen
from .quality import QualityScreen
from .screen import Handlers
from .selection import Selection
from .stop_actions import stop_handlers


def pick_handlers(selection: Selection) -> Handlers:
    edit, edit_pick = selection.edit, selection.edit_pick
    return stop_handlers(selection) | {
        "other_pick": partial(_other_pick, selection),
        "repick_p": partial(_repick, selection, "P"),
        "repick_s": partial(_repick, selection, "S"),
        "next_candidate": partial(_step_candidate, selection, 1),
        "previous_candidate": partial(_step_candidate, selection, -1),
        "restore": partial(edit, lambda it, target: edits.restore(it.event, it.catalogue, target), follow=True),
        "weight": lambda weight: edit_pick(partial(edits.set_weight, weight=int(weight))),
        "reject_pick": partial(edit, lambda it, target: edits.toggle_use(it.event, target, it.record.versions)),
        "reject_station": partial(_reject_station, selection),
        "delete": partial(edit_pick, edits.delete_pick),
        "polarity": partial(_polarity, selection),
        "onset": partial(edit_pick, edits.cycle_onset),
        "rename": partial(_ask_name, selection),
        "parameters": partial(ParametersScreen, selection.session),
        "quality": partial(QualityScreen, selection.session),
    }


def _other_pick(selection: Selection) -> None:
    loaded, now = selection.session.require_loaded(), selection.target()
    targets, pick = loaded.targets_at(now.station), now.find(loaded.event)
    at = next(at for at, it in enumerate(targets) if it.seen is pick and (pick or it.wave == now.wave))
    selection.show_pick(targets[(at + 1) % len(targets)])


def _repick(selection: Selection, wave: Wave) -> None:
    selection.session.recorded_station()
    within, review, under = selection.search_window(), selection.session.review, selection.aim()
    sensor = selection.search_sensor(wave)

    def aim(loaded: LoadedEvent) -> Target:
        target = under(loaded)
        if within:
            return Target(target.station, wave, replaced_at(loaded.event, target, wave, sum(within) / 2))
        pick = target.find(loaded.event)
        return Target(target.station, wave, pick if target.wave == wave else None)

    def change(loaded: LoadedEvent, target: Target) -> Change:
        code, pick = target.station, target.find(loaded.event)
        if pick and not pick.wave and not within:
            raise Refusal(f"the engine picks {pick.phase} only near the cursor: open the station")
        guide = replace(loaded.guide(code, review.settings, pick), within=within)
        settings = review.settings.with_values("console", Scope(code, wave), pick=True)
        recording = loaded.signals.waveforms.recordings[code]
        if sensor:
            recording, settings = confined_to(sensor, recording, wave, settings)
        return repick(loaded.event, loaded.proposal, recording, guide, target, settings)

    selection.edit(change, aim, "picking", follow=True)


def _step_candidate(selection: Selection, step: int) -> None:
    selection.edit(lambda it, target: edits.step_alternative(it.event, it.proposal, target, step), follow=True)


def _reject_station(selection: Selection) -> None:
    station = selection.target().station
    selection.session.edit(lambda loaded: edits.toggle_station(loaded.event, station, loaded.record.versions))


def _polarity(selection: Selection) -> None:
    def change(loaded: LoadedEvent, target: Target) -> Change:
        pick, recording = target.pick_in(loaded.event), loaded.stations[target.station].recording
        trace = recording and recording.trace(pick.channel, pick.location)
        warning = f"{trace.name} is reversed: down on the screen is up" if trace and trace.is_reversed else ""
        return replace(edits.cycle_polarity(loaded.event, target), warning=warning)

    selection.edit(change)


def _ask_name(selection: Selection) -> Prompt:
    def rename(phase: str) -> None:
        selection.edit_pick(lambda event, target: edits.rename(event, target, phase))

    pick = selection.target().pick_in(selection.session.require_loaded().event)
    return Prompt(f"Name {pick.station}'s {pick.phase}", rename, pick.phase, "such as Pg, Pn, Sg, Sn, Lg")
