"""Events that share an ID keep their own results and reviews, however their catalogues move and change."""

import random
import shutil
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine import format_event, load_settings, read_events
from pickdeck.engine.model import Event, Origin, Pick
from pickdeck.engine.model.errors import ConflictError
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review.actions import Review
from pickdeck.engine.review.edits import Change
from pickdeck.engine.review.workspace import Workspace, entries_of
from support.commands import run
from support.signals import START


def quake(tag, stations="ABCD", late=0.0, start=START):
    picks = tuple(Pick(code * 3, "P", start + 2 + at + late) for at, code in enumerate(stations))
    return Event(start, Origin(start, 60, 5, 8), picks, id="20200913122640", comments=(tag,))


OURS = quake("ours")
RIVALS = {
    "another network": quake("theirs", "WXYZ"),
    "another analyst": quake("theirs", late=0.2),
    "another time": quake("theirs", start=START + 4000),
}
EDITS = {
    "a comment": replace(OURS, comments=("ours", "felt")),
    "one pick": replace(OURS, picks=(replace(OURS.picks[0], time=START + 1), *OURS.picks[1:])),
    "the origin": replace(OURS, origin=Origin(START + 1, 61, 6, 20)),
    "more picks": quake("ours", "ABCDEFGHIJKL"),
}


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")


def save(name, *events):
    Path(name).write_bytes(b"".join(map(format_event, events)))
    return name


@contextmanager
def review_of(name):
    settings = load_settings(overrides={"input": name, "out": "out"})
    with closing(Workspace(settings)) as workspace:
        yield Review(workspace, Pipeline(settings)), list(entries_of(settings))


def accept_all(name):
    """Accept each event that has no review yet, signed with its own first comment."""
    with review_of(name) as (review, entries):
        for entry in entries:
            if not (record := review.open(entry)[0]).steps:
                review.edit(record, lambda it: Change(replace(it.event, kind="E"), it.event.comments[0]))
                review.accept(review.open(entry)[0])


def reviews(name):
    with review_of(name) as (review, entries):
        records = (review.store.record(entry.key) for entry in entries)
        return [record.steps[0].label if record and record.steps else None for record in records]


def written():
    return sorted(event.comments[0] for event in read_events("out"))


@pytest.mark.parametrize("layout", ["nor", "seisan"])
@pytest.mark.parametrize("rival", RIVALS)
def test_two_catalogues_keep_an_event_each(rival, layout):
    save("a.nor", OURS), save("b.nor", RIVALS[rival])
    said = [run("pick", name, "--out", "out", "--layout", layout).out for name in ("a.nor", "b.nor") * 2]
    assert written() == ["ours", "theirs"]
    assert ["1  with the ID of another event" in out for out in said] == [False, True] * 2
    assert not any("changed" in out for out in said)


@pytest.mark.parametrize("rival", RIVALS)
def test_a_review_is_not_taken_for_another_catalogues(rival):
    accept_all(save("a.nor", OURS))
    assert reviews(save("b.nor", RIVALS[rival])) == [None]
    accept_all("b.nor")
    assert (reviews("a.nor"), reviews("b.nor"), written()) == (["ours"], ["theirs"], ["ours", "theirs"])


@pytest.mark.parametrize("rival", ["another network", "another time"])
def test_nor_for_that_of_a_catalogue_saved_over_the_first(rival):
    accept_all(save("collect.out", OURS))
    assert reviews(save("collect.out", RIVALS[rival])) == [None]


@pytest.mark.parametrize("name", ["a.nor", "copy.nor"])
@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_event_finds_its_review(edit, name):
    accept_all(save("a.nor", OURS))
    accept_all(save("b.nor", RIVALS["another analyst"]))
    assert reviews(save(name, EDITS[edit])) == ["ours"]


def test_so_does_one_that_was_read_all_anew_even_after_a_move(tmp_path, monkeypatch):
    accept_all(save("a.nor", OURS))
    monkeypatch.chdir(shutil.copytree(Path(), tmp_path / "elsewhere"))
    Path("a.nor").unlink()
    assert reviews(save("renamed.nor", quake("ours", late=0.2))) == ["ours"]


def test_so_does_the_exported_output():
    accept_all(save("a.nor", OURS))
    Path("b.nor").write_bytes(run("export", "out").data)
    assert reviews("b.nor") == ["ours"]


def test_namesakes_keep_their_reviews_in_any_order_and_company():
    rng = random.Random(0)
    events = [quake(f"event {number}", late=number / 10) for number in range(6)]
    known = set()
    for turn in range(12):
        chosen = rng.sample(events, rng.randint(1, 4))
        tags = [event.comments[0] for event in chosen]
        name = save(f"{turn}.nor", *(replace(it, comments=(*it.comments, str(rng.randrange(2)))) for it in chosen))
        assert reviews(name) == [tag if tag in known else None for tag in tags]
        accept_all(name)
        known.update(tags)
    assert written() == sorted(known)


def test_a_key_that_another_run_takes_meanwhile_is_not_shared():
    with review_of(save("a.nor", OURS)) as (review, (entry,)):
        run("pick", save("b.nor", RIVALS["another network"]), "--out", "out")
        with pytest.raises(ConflictError, match="start again"):
            review.open(entry)
    accept_all("a.nor")
    assert written() == ["ours", "theirs"]
