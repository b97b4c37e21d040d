"""The store and the output folder, through the desk."""

import re
import sqlite3
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.errors import ConflictError, StorageError
from pickdeck.engine.pipeline import Pipeline
from pickdeck.engine.review import edits
from pickdeck.engine.review.desk import Desk
from pickdeck.engine.review.edits import Change, Target
from pickdeck.engine.review.workspace import Workspace, entries_of
from support.commands import run
from support.networks import output_of, settings_for

ALFA_P = Target("ALFA", "P")


@pytest.fixture
def open_desk(network, tmp_path):
    with ExitStack() as stack:

        def opened(**values):
            settings = settings_for(network, tmp_path / "out", **values)
            return Desk(stack.enter_context(closing(Workspace(settings))), Pipeline(settings))

        yield opened


def record(desk, number=0):
    return desk.open(list(entries_of(desk.settings))[number])[0]


def weigh(desk, weight, found=None):
    return desk.edit(found or record(desk), lambda found: edits.set_weight(found.event, ALFA_P, weight))


def batch(network, tmp_path, *more):
    return run("pick", "-c", network / "pickdeck.toml", "--out", tmp_path / "out", "--locator", "builtin", *more)


def written_weight(tmp_path):
    return next(read_events(tmp_path / "out")).pick("ALFA", "P").weight


def test_the_file_holds_the_last_verdict_whatever_is_edited_after(open_desk, tmp_path):
    desk = open_desk()
    weigh(desk, 1)
    assert output_of(tmp_path / "out") == {}
    desk.accept(record(desk))
    weigh(desk, 3)
    assert (record(desk).status, written_weight(tmp_path)) == ("edited", 1)


def test_a_new_action_ends_redo_but_the_audit_trail_keeps_everything(open_desk):
    desk = open_desk()
    weigh(desk, 1)
    desk.undo()
    weigh(desk, 2)
    with pytest.raises(edits.Refusal, match="nothing to redo"):
        desk.redo()
    with desk.store.database.reading() as sql:
        assert sql.execute("SELECT state, operator FROM steps").fetchall() == [("abandoned", "op"), ("live", "op")]


def test_two_operators_do_not_overwrite_each_other(open_desk, tmp_path):
    first, second = open_desk(operator="one"), open_desk(operator="two")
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


def test_a_batch_never_replaces_a_review(open_desk, network, tmp_path):
    desk = open_desk()
    weigh(desk, 3)
    desk.accept(record(desk))
    desk.reject(record(desk, 1))
    assert "2  reviewed, and left as they are" in batch(network, tmp_path, "--method", "kurtosis", "--redo").out
    assert (len(output_of(tmp_path / "out")), written_weight(tmp_path)) == (2, 3)


def test_undoing_a_verdict_brings_the_batchs_file_back(open_desk, network, tmp_path):
    batch(network, tmp_path)
    before, desk = output_of(tmp_path / "out"), open_desk()
    desk.reject(record(desk))
    assert len(output_of(tmp_path / "out")) == 2
    desk.undo()
    assert output_of(tmp_path / "out") == before


def test_input_that_changed_after_its_review_is_noticed(open_desk, network, tmp_path):
    desk = open_desk()
    desk.accept(record(desk))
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


def test_an_origin_that_moves_leaves_no_twin(open_desk, tmp_path):
    desk = open_desk()
    desk.accept(record(desk))

    def an_hour_later(found):
        return Change(
            replace(found.event, picks=tuple(replace(pick, time=pick.time + 3600) for pick in found.event.picks)),
            "moved",
        )

    desk.edit(record(desk), an_hour_later)
    desk.accept(record(desk))
    assert list(output_of(tmp_path / "out")) == ["2024_03_14_013528.nor"]


def test_an_s_file_is_renamed_with_its_distance_class_and_names_its_operator(open_desk, tmp_path):
    desk = open_desk(layout="seisan", operator="abcdef")
    desk.accept(record(desk))
    desk.edit(record(desk), lambda found: edits.cycle_distance_class(found.event))
    desk.accept(record(desk))
    ((name, data),) = output_of(tmp_path / "out").items()
    assert (name, b"OP:abcd STATUS" in data) == ("14-0035-28R.S202403", True)


def test_a_strangers_file_is_not_overwritten(open_desk, tmp_path):
    foreign = tmp_path / "out" / "2024" / "03" / "2024_03_14_003528.nor"
    foreign.parent.mkdir(parents=True)
    foreign.write_text("someone's work")
    desk = open_desk()
    desk.accept(record(desk))
    assert foreign.read_text() == "someone's work"
    assert len(output_of(tmp_path / "out")) == 2


def test_a_store_from_a_newer_release_is_refused_untouched(open_desk, tmp_path):
    open_desk().workspace.close()
    path = tmp_path / "out" / "pickdeck.db"
    with closing(sqlite3.connect(path)) as sql:
        sql.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(StorageError, match="newer pickdeck"):
        open_desk()
    assert path.read_bytes() == before


def test_a_file_that_is_no_store_is_refused_untouched(open_desk, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "pickdeck.db").write_text("not a database " * 100)
    with pytest.raises(StorageError, match="not a review store"):
        open_desk()


def test_a_store_of_format_1_opens_whole(open_desk, tmp_path):
    """The fixture is a released format. Never regenerate it: add one for each new format."""
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "pickdeck.db").write_bytes(Path(__file__).with_name("store-format-1.db").read_bytes())
    desk = open_desk()
    accepted, rejected, proposed = (desk.store.record(key) for key, _, _ in desk.store.summaries())
    assert [found.status for found in (accepted, rejected, proposed)] == ["accepted", "rejected", "proposed"]
    assert [step.kind for step in accepted.steps] == ["edit", "accept"]
    assert accepted.proposal.finding("BRAV", "S").pick.time == accepted.event.pick("BRAV", "S").time
    desk.output.write(accepted.key)
    assert written_weight(tmp_path) == 3
    assert desk.undo().keys == (rejected.key,)
