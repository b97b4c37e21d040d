"""The short cuts of a relocation give what the long way gives, and search windows follow the settings."""

import shutil
from contextlib import ExitStack, closing
from dataclasses import replace
from unittest.mock import patch

import pytest

from pickdeck.engine import format_event
from pickdeck.engine.location.predictions import predictions
from pickdeck.engine.magnitude import readings as survey
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review import edits
from pickdeck.engine.review.actions import Review
from pickdeck.engine.review.edits import Change, Target
from pickdeck.engine.review.relocation import guide_for, relocate
from pickdeck.engine.review.workspace import Workspace, entries_of
from support import needs_hyp
from support.networks import settings_for


@pytest.fixture
def project(network, tmp_path):
    return shutil.copytree(network, tmp_path / "project")


@pytest.fixture
def open_review(project, tmp_path):
    with ExitStack() as stack:

        def opened(**values):
            settings = settings_for(project, tmp_path / "out", **values)
            return Review(stack.enter_context(closing(Workspace(settings))), Pipeline(settings))

        yield opened


def first_event(review):
    return review.open(next(entries_of(review.settings)))


def accept(review, record, waveforms):
    """The step that is stored, whether the locator ran, and the stations whose amplitudes were measured."""
    with (
        patch.object(review.pipeline, "locate", wraps=review.pipeline.locate) as locate,
        patch.object(survey, "simulate_for_ml", wraps=survey.simulate_for_ml) as simulate,
    ):
        review.accept(record, waveforms)
    return review.store.record(record.key).steps[-1], locate.called, {it.args[0].station for it in simulate.mock_calls}


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_an_untouched_event_is_accepted_as_a_relocation_would_leave_it(open_review, locator):
    review = open_review(locator=locator)
    for entry in entries_of(review.settings):
        record, waveforms = review.open(entry)
        long_way = relocate(record, waveforms, review.pipeline)
        step, was_located, measured = accept(review, record, waveforms)
        assert (was_located, measured) == (False, set())
        assert (step.notes, step.proposal) == (long_way.notes, long_way.proposal)
        assert format_event(step.event) == format_event(long_way.event)


def moved(picks, station, wave, seconds):
    return tuple(replace(it, time=it.time + seconds * ((it.station, it.wave) == (station, wave))) for it in picks)


EDITS = {
    "weight": lambda event: edits.set_weight(event, Target("ALFA", "P"), 2),
    "later S": lambda event: Change(replace(event, picks=moved(event.picks, "ALFA", "S", 1.5)), ""),
    "no S": lambda event: edits.delete_pick(event, Target("BRAV", "S")),
    "station": lambda event: edits.toggle_station(event, "CHAR", ()),
    "no amplitude": lambda event: Change(replace(event, amplitudes=event.amplitudes[1:]), ""),
    "depth": lambda event: Change(replace(event, fixed_depth=25.0), ""),
}


@pytest.mark.parametrize("names", [list(EDITS), list(EDITS)[::-1]], ids=["forwards", "backwards"])
def test_only_amplitudes_whose_windows_moved_are_measured_again(open_review, names):
    review = open_review()
    record, waveforms = first_event(review)
    for name in names:
        review.edit(review.store.record(record.key), lambda it, edit=EDITS[name]: edit(it.event))
        record = review.store.record(record.key)
        long_way = relocate(record, waveforms, review.pipeline)
        step, was_located, measured = accept(review, record, waveforms)
        assert (was_located, step.event, step.notes) == (True, long_way.event, long_way.notes)
        assert "DELT" not in measured
    assert ("BRAV" in measured, "DELT" in {found.station for found in step.event.amplitudes}) == (True, True)


@pytest.mark.parametrize("change", ["settings", "station file", "release"])
def test_a_stale_proposal_goes_the_long_way(open_review, project, change):
    record, waveforms = first_event(open_review())
    if change == "station file":
        (project / "STATION0.HYP").write_text("RESET TEST(78)=-1.0\n" + (project / "STATION0.HYP").read_text())
    if change == "release":
        record = replace(record, basis=replace(record.basis, edition=""))
    review = open_review(amplitude_phase="P") if change == "settings" else open_review()
    step, was_located, measured = accept(review, record, waveforms)
    assert (was_located, measured) == (True, set(waveforms.guides))
    assert step.event == relocate(record, waveforms, review.pipeline).event


def test_an_untouched_event_that_cannot_be_located_is_accepted_with_a_warning(open_review):
    review = open_review()
    with patch("pickdeck.engine.location.builtin.refusal", return_value="it is too far"):
        record, waveforms = first_event(review)
        assert record.event.origin.locator  # That of the engine's own passes.
        assert "it is too far, so the origin is kept" in review.accept(record, waveforms).warning


def test_onsets_traced_together_are_those_traced_alone(open_review):
    record, waveforms = first_event(open_review(delay=0.5))
    event = replace(record.event, picks=())
    onsets = survey.onsets_by_station(event, [*waveforms.guides, "NONE"], waveforms.model)
    assert onsets == {
        it: pytest.approx(predictions(event, [it], waveforms.model)[it][:2], abs=1e-5, rel=0) for it in waveforms.guides
    }


@pytest.mark.parametrize(("first", "later"), [(0.0, 0.5), (0.5, 0.5), (0.5, 0.0)])
def test_the_search_in_an_edited_event_follows_a_delay_of_a_later_run(open_review, first, later):
    review = open_review(delay=first)
    review.edit(first_event(review)[0], lambda it: EDITS["weight"](it.event))
    review = open_review(delay=later)
    record, waveforms = first_event(review)
    was, now = record.proposal.guides["BRAV"], guide_for(record, waveforms, "BRAV", review.settings)
    assert (now.p - was.p, now.s - was.s) == pytest.approx((later - first,) * 2, abs=1e-5)


def test_a_delay_counts_once_where_the_store_does_not_say_what_it_was(open_review):
    review = open_review(delay=0.5)
    record, waveforms = first_event(review)
    record = replace(record, proposal=replace(record.proposal, delays={}))
    predicted = predictions(record.event, ["BRAV"], waveforms.model)["BRAV"][0]
    assert guide_for(record, waveforms, "BRAV", review.settings).p - predicted == pytest.approx(0.5, abs=1e-5)
