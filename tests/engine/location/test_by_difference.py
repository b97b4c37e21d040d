"""Both locators against the real hyp run by hand, on random networks. `pytest -s --hyp-cases N` prints the figures."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pytest

from pickdeck.engine.formats.station0 import Reset, StationFile
from pickdeck.engine.location.builtin import with_residuals
from pickdeck.engine.location.constraints import constraints_on
from pickdeck.engine.location.locator import Located
from pickdeck.engine.model import Event
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.settings import load_settings
from support import needs_hyp
from support.by_hand import compared, hyp_by_hand, km_between
from support.random_networks import random_case
from support.samples import event_of

pytestmark = needs_hyp
# The notes by which pickdeck says that the built-in locator's answer may not be hyp's.
_NOT_HONOURED = ("the built-in locator", "the locators differ")
_NOT_UNIQUE = ("not resolved", "as well")


@dataclass
class Trial:
    seed: int
    model: StationFile
    given: Event
    by_hand: Event
    hyp: Located
    builtin: Located

    @property
    def leads_hyp_into_a_fault(self):
        """By hand it then leaves the origin time unsolved, or moves what is to be held."""
        held, test = constraints_on(self.given, self.model), self.model.test
        on_a_grid = (held.holds_epicentre and test(Reset.EPICENTRE_GRID)) or (
            held.depth is not None and test(Reset.DEPTH_GRID)
        )
        return on_a_grid or test(Reset.FREEDOM) < 0

    def says(self, *phrases):
        return any(phrase in self.builtin.note or phrase in self.hyp.note for phrase in phrases)


@pytest.fixture(scope="module")
def trials(request, tmp_path_factory):
    """The cases that hyp locates by hand."""
    found, count = [], request.config.getoption("--hyp-cases")
    for seed in range(count):
        folder = tmp_path_factory.mktemp("case")
        case = random_case(seed, folder)
        if by_hand := hyp_by_hand(folder, "event.nor", case.nordic2):
            settings = ({"stations": folder / "STATION0.HYP", "locator": name} for name in ("hyp", "builtin"))
            pipelines = [Pipeline(load_settings(overrides=it)) for it in settings]
            given = event_of(case.event)
            found.append(Trial(seed, pipelines[0].model, given, by_hand, *(it.locate(given) for it in pipelines)))
    print(f"\nhyp by hand locates {len(found)} of {count} random events")
    assert len(found) > count / 2
    return found


def local_magnitudes(event):
    return [magnitude.value for magnitude in event.magnitudes if magnitude.kind == "L"]


def report(outcomes):
    for outcome, seeds in sorted(outcomes.items()):
        print(f"{len(seeds):6}  {outcome}  {seeds[:12] if len(seeds) < 100 else ''}")


def outcome_with_hyp(trial):
    ours, theirs = trial.hyp.event.origin, trial.by_hand.origin
    if trial.hyp.failure or not ours or ours.locator != "hyp":
        return "lost"
    if trial.leads_hyp_into_a_fault:
        return "kept from a fault"
    if "started from the built-in" in trial.hyp.note:
        return "better" if ours.rms < theirs.rms else "worse"
    same_origin = (ours.time, ours.latitude, ours.longitude, ours.depth, ours.rms, ours.gap) == pytest.approx(
        (theirs.time, theirs.latitude, theirs.longitude, theirs.depth, theirs.rms, theirs.gap), abs=1e-3, rel=0
    )
    if not same_origin or trial.hyp.event.fixed_depth != pytest.approx(trial.by_hand.fixed_depth, abs=0.5):
        return "different"
    same_size = local_magnitudes(trial.hyp.event) == pytest.approx(local_magnitudes(trial.by_hand), abs=0.06)
    return "the same" if same_size else "another ML"


def test_through_pickdeck_hyp_gives_the_same_or_better(trials):
    outcomes = defaultdict(list)
    for trial in trials:
        outcomes[outcome_with_hyp(trial)].append(trial.seed)
    report(outcomes)
    assert outcomes.keys() <= {"the same", "better", "kept from a fault"}
    assert len(outcomes["the same"]) > len(trials) / 2


def outcome_with_builtin(trial):
    verdict = compared(trial.builtin.event.origin, trial.by_hand.origin)
    if verdict not in ("worse", "apart"):
        return verdict
    is_said = trial.says(*_NOT_HONOURED) or (verdict == "apart" and trial.says(*_NOT_UNIQUE))
    return f"{verdict}, {'with a note' if is_said else 'silently'}"


def test_the_builtin_locator_agrees_or_says_why_not(trials):
    outcomes = defaultdict(list)
    for trial in trials:
        if not trial.leads_hyp_into_a_fault:
            outcomes[outcome_with_builtin(trial)].append(trial.seed)
    report(outcomes)
    assert len(outcomes["agrees"]) > 0.8 * sum(map(len, outcomes.values()))
    assert len(outcomes["worse, silently"] + outcomes["apart, silently"]) <= 1 + 0.015 * len(trials)


def test_both_locators_hold_what_hyp_holds(trials):
    holding = [it for it in trials if not it.leads_hyp_into_a_fault and it.builtin.event.origin]
    for trial in holding:
        held, ours, theirs = constraints_on(trial.given, trial.model), trial.builtin.event.origin, trial.by_hand.origin
        if ours.locator:
            assert held.depth is None or ours.depth == pytest.approx(theirs.depth, abs=0.051), trial.seed
            assert not held.holds_epicentre or km_between(ours, theirs) < 0.01, trial.seed
            assert not held.holds_time or ours.time == pytest.approx(theirs.time, abs=0.01), trial.seed
    assert any(constraints_on(it.given, it.model).depth is not None for it in holding)


def test_the_same_phases_exist_and_have_the_same_times(trials):
    """From hyp's own origin, wherever no note says otherwise. It writes residuals over 9.9 s to a tenth only."""
    differences, mismatches = defaultdict(list), Counter()
    for trial in trials:
        if trial.leads_hyp_into_a_fault or trial.says("does not honour", "flat layers", "the locators differ"):
            continue
        measured = with_residuals(replace(trial.by_hand, comments=trial.given.comments), trial.model)
        for ours, theirs in zip(measured.picks, trial.by_hand.picks, strict=True):
            name, residuals = ours.phase.capitalize(), (ours.arrival.residual, theirs.arrival.residual)
            if None not in residuals and abs(residuals[1]) < 9.9:
                differences[name].append(abs(residuals[0] - residuals[1]))
            elif residuals.count(None) == 1 and ours.weight != 9:
                mismatches[name] += 1
    for name, values in sorted(differences.items()):
        within = np.mean(np.less(values, 0.02))
        print(f"{name:3} {len(values):6} times, {within:.2%} within 0.02 s; {mismatches[name]} known to only one")
    everything = np.concatenate(list(differences.values()))
    assert {"P", "S", "Pg", "Pn", "Sg", "Sn"} <= differences.keys()
    assert np.mean(everything < 0.02) > 0.99
    assert mismatches.total() < 0.01 * len(everything)
