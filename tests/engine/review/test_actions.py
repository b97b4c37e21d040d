"""The store and the output folder, through the desk."""

import re
import sqlite3
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.model.errors import ConflictError, StorageError
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review import edits
from pickdeck.engine.review.actions import Review
from pickdeck.engine.review.edits import Change, Target
from pickdeck.engine.review.workspace import Workspace, entries_of
from support.commands import run
from support.networks import output_of, settings_for

ALFA_P = Target("ALFA", "P")


@pytest.fixture
def open_review(network, tmp_path):
    with ExitStack() as stack:

        def opened(**values):
            settings = settings_for(network, tmp_path / "out", **values)
            return Review(stack.enter_context(closing(Workspace(settings))), Pipeline(settings))

        yield opened


def record(review, number=0):
    return review.open(list(entries_of(review.settings))[number])[0]


def weigh(review, weight, found=None):
    return review.edit(found or record(review), lambda found: edits.set_weight(found.event, ALFA_P, weight))


def batch(network, tmp_path, *more):
    return run("pick", "-c", network / "pickdeck.toml", "--out", tmp_path / "out", "--locator", "builtin", *more)


def written_weight(tmp_path):
    return next(read_events(tmp_path / "out")).pick("ALFA", "P").weight


def test_the_file_holds_the_last_verdict_whatever_is_edited_after(open_review, tmp_path):
    review = open_review()
    weigh(review, 1)
    assert output_of(tmp_path / "out") == {}
    review.accept(record(review))
    weigh(review, 3)
    assert (record(review).status, written_weight(tmp_path)) == ("edited", 1)


def test_a_new_action_ends_redo_but_the_audit_trail_keeps_everything(open_review):
    review = open_review()
    weigh(review, 1)
    review.undo()
    weigh(review, 2)
    with pytest.raises(edits.Refusal, match="nothing to redo"):
        review.redo()
    with review.store.database.reading() as sql:
        assert sql.execute("SELECT state, operator FROM steps").fetchall() == [("abandoned", "op"), ("live", "op")]


def test_two_operators_do_not_overwrite_each_other(open_review, tmp_path):
    first, second = open_review(operator="one"), open_review(operator="two")
    stale = record(second)
    weigh(first, 1)
    first.accept(record(first))
    with pytest.raises(ConflictError, match="one changed this event"):
        second.accept(stale)
    with pytest.raises(edits.Refusal, match="nothing to undo"):
        second.undo()
    weigh(second, 3)
    with pytest.raises(ConflictError, match="two has worked on that event"):
        first.undo()
    assert written_weight(tmp_path) == 1


def test_a_batch_never_replaces_a_review(open_review, network, tmp_path):
    review = open_review()
    weigh(review, 3)
    review.accept(record(review))
    review.reject(record(review, 1))
    assert "2  reviewed, and left as they are" in batch(network, tmp_path, "--method", "kurtosis", "--redo").out
    assert (len(output_of(tmp_path / "out")), written_weight(tmp_path)) == (2, 3)


def test_undoing_a_verdict_brings_the_batchs_file_back(open_review, network, tmp_path):
    batch(network, tmp_path)
    before, review = output_of(tmp_path / "out"), open_review()
    review.reject(record(review))
    assert len(output_of(tmp_path / "out")) == 2
    review.undo()
    assert output_of(tmp_path / "out") == before


def test_input_that_changed_after_its_review_is_noticed(open_review, network, tmp_path):
    review = open_review()
    review.accept(record(review))
    (tmp_path / "new.nor").write_text((network / "synthetic.nor").read_text().replace("Synthetic", "Invented "))
    assert re.search(r"1 +of these, changed in the input", batch(network, tmp_path, tmp_path / "new.nor").out)


@pytest.mark.parametrize("layout", ["nor", "seisan"])
def test_events_in_the_same_second_get_a_file_each(network, tmp_path, layout):
    (tmp_path / "twins.nor").write_bytes(format_event(next(read_events(network / "synthetic.nor"))) * 3)
    batch(network, tmp_path, tmp_path / "twins.nor", "--layout", layout)
    files = output_of(tmp_path / "out")
    assert len(files) == 3
    if layout == "seisan":
        assert list(files) == [f"14-0035-{second}L.S202403" for second in (28, 29, 30)]
        assert b"ID:20240314003529d" in files["14-0035-29L.S202403"]


def test_an_origin_that_moves_leaves_no_twin(open_review, tmp_path):
    review = open_review()
    review.accept(record(review))

    def an_hour_later(found):
        return Change(
            replace(found.event, picks=tuple(replace(pick, time=pick.time + 3600) for pick in found.event.picks)),
            "moved",
        )

    review.edit(record(review), an_hour_later)
    review.accept(record(review))
    assert list(output_of(tmp_path / "out")) == ["2024_03_14_013528.nor"]


def test_an_s_file_is_renamed_with_its_distance_class_and_names_its_operator(open_review, tmp_path):
    review = open_review(layout="seisan", operator="abcdef")
    review.accept(record(review))
    review.edit(record(review), lambda found: edits.cycle_distance_class(found.event))
    review.accept(record(review))
    ((name, data),) = output_of(tmp_path / "out").items()
    assert (name, b"OP:abcd STATUS" in data) == ("14-0035-28R.S202403", True)


def test_a_strangers_file_is_not_overwritten(open_review, tmp_path):
    foreign = tmp_path / "out" / "2024" / "03" / "2024_03_14_003528.nor"
    foreign.parent.mkdir(parents=True)
    foreign.write_text("someone's work")
    review = open_review()
    review.accept(record(review))
    assert foreign.read_text() == "someone's work"
    assert len(output_of(tmp_path / "out")) == 2


def test_a_store_from_a_newer_release_is_refused_untouched(open_review, tmp_path):
    open_review().workspace.close()
    path = tmp_path / "out" / "pickdeck.db"
    with closing(sqlite3.connect(path)) as sql:
        sql.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(StorageError, match="newer pickdeck"):
        open_review()
    assert path.read_bytes() == before


def test_a_file_that_is_no_store_is_refused_untouched(open_review, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "pickdeck.db").write_text("not a database " * 100)
    with pytest.raises(StorageError, match="not a review store"):
        open_review()


def test_a_store_of_format_1_opens_whole(open_review, tmp_path):
    """The fixture is a released format. Never regenerate it: add one for each new format."""
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "pickdeck.db").write_bytes(Path(__file__).with_name("store-format-1.db").read_bytes())
    review = open_review()
    accepted, rejected, proposed = (review.store.record(key) for key, _, _ in review.store.summaries())
    assert [found.status for found in (accepted, rejected, proposed)] == ["accepted", "rejected", "proposed"]
    assert [step.kind for step in accepted.steps] == ["edit", "accept"]
    assert accepted.proposal.attempt("BRAV", "S").pick.time == accepted.event.pick("BRAV", "S").time
    review.output.write(accepted.key)
    assert written_weight(tmp_path) == 3
    assert review.undo().keys == (rejected.key,)
