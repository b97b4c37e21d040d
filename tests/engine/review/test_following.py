"""New and changed events. Each look stands for a second or two."""

import os
import shutil
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.formats.nordic import watch
from pickdeck.engine.review.following import Follower
from pickdeck.engine.review.workspace import Workspace
from support.bases import files_in, settings_of_base, write_base
from support.commands import PATIENCE, start
from support.console import bare_console

THEIR_LINE = b" Felt in the valley".ljust(79) + b"3\n"


@pytest.fixture
def base(network, tmp_path):
    return write_base(network, tmp_path)


@pytest.fixture
def held_back(base):
    """The path and text of the last event, which is not in the base yet."""
    path = max(base.glob("*/*/*"))
    text = path.read_bytes()
    path.unlink()
    return path, text


@pytest.fixture
def following():
    opened = []

    def follow(settings):
        opened.append(Workspace(settings))
        follower = Follower(opened[-1], opened[-1].entries(), time.time())
        assert news_of(follower) == {}
        return follower

    yield follow
    for workspace in opened:
        workspace.close()


def news_of(follower, looks=3):
    found = {}
    for news in (follower.look() for _ in range(looks)):
        for kind, entries in vars(news).items():
            found.setdefault(kind, []).extend(it if kind == "problems" else it.key for it in entries)
    return {kind: keys for kind, keys in found.items() if keys}


def with_comment(data):
    first, rest = data.split(b"\n", 1)
    return first + b"\n" + THEIR_LINE + rest


def ids(base):
    return [event.id for event in read_events(base)]


def test_new_changed_renamed_and_deleted_files(base, held_back, following):
    follower, (path, text), (first, second) = following(settings_of_base(base)), held_back, sorted(base.glob("*/*/*"))
    path.write_bytes(text)
    keys = ids(base)
    assert news_of(follower) == {"new": [keys[2]]}
    first.write_bytes(with_comment(first.read_bytes()))
    assert news_of(follower) == {"changed": [keys[0]]}
    second.rename(second.with_name(second.name.replace("L.S", "R.S")))
    assert news_of(follower) == {"moved": [keys[1]]}
    first.touch()
    path.unlink()
    assert news_of(follower) == {"gone": [keys[2]]}


def test_a_new_year_is_found_and_delet_is_not(base, held_back, following):
    follower, (path, text) = following(settings_of_base(base, input=base.parent)), held_back
    for folder in (base / "2025" / "01", base.with_name("DELET") / "2025" / "01"):
        folder.mkdir(parents=True)
        (folder / path.name).write_bytes(text)
    assert news_of(follower) == {"new": ids(base)[2:]}


def test_a_file_that_is_still_being_written_is_waited_for(base, held_back, following, monkeypatch):
    follower, (path, text) = following(settings_of_base(base)), held_back
    for size in (0, 40, 81 * 5):
        path.write_bytes(text[:size])
        assert news_of(follower) == {}
    path.write_bytes(text.rstrip())
    assert news_of(follower) == {}
    monkeypatch.setattr(watch, "_UNFINISHED", 0)
    assert news_of(follower) == {"new": ids(base)[2:]}


def test_a_file_of_rubbish_is_named_once(base, following):
    follower = following(settings_of_base(base))
    (base / "2024/03/14-2300-00L.S202403").write_text("no event\n\n")
    (problem,) = news_of(follower, 6)["problems"]
    assert "14-2300-00L.S202403" in problem and "not a Nordic file" in problem


def test_one_growing_file_and_the_neighbours_of_what_is_added(network, base, tmp_path, following):
    first, second, third = read_events(network / "synthetic.nor")
    source = tmp_path / "growing.nor"
    source.write_bytes(format_event(second) + format_event(third))
    follower = following(settings_of_base(base, in_place=False, input=source))
    twin = replace(third, comments=("Listed again",))
    source.write_bytes(b"".join(map(format_event, (first, second, third, twin))))
    news = news_of(follower)
    assert (news["new"], news["beside"]) == ([first.id, f"{third.id}-2"], [third.id])
    assert second.id in news["moved"] and "changed" not in news


def test_an_idle_base_costs_the_same_however_large(tmp_path, monkeypatch):
    monkeypatch.setattr(watch, "_COARSE", 0)
    monkeypatch.setattr(watch, "_CLOCKS_DIFFER", -10)
    paths = [tmp_path / f"{number // 1000}" / f"{number:05}.nor" for number in range(4000)]
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        path.write_text("x\n\n")
    files, asked, stat = watch.FileWatch(tmp_path, tmp_path / "out", paths, time.time()), [], Path.stat
    assert [files.look() for _ in range(11)] == [[]] * 11
    monkeypatch.setattr(Path, "stat", lambda path, **more: asked.append(path) or stat(path, **more))
    monkeypatch.setattr(os, "scandir", lambda *_: pytest.fail("listed a folder"))
    assert files.look() == [] and len(asked) < 520
    paths[7].write_text("changed\n\n")
    assert [path for _ in range(12) for path in files.look()] == [paths[7]]


def wait_for(operator, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, operator.text
        time.sleep(0.05)
        operator.settle()


def test_the_console_picks_a_new_event_and_leaves_the_operator_alone(base, held_back):
    with bare_console(settings_of_base(base), in_place=True) as operator:
        operator.press("A down # =half_typed")
        held_back[0].write_bytes(held_back[1])
        wait_for(operator, lambda: "new: event 3" in operator.notice)
        assert operator.text.startswith(" 2/3") and "half typed" in operator.text
        assert operator.session.listing.row(2).is_clean and "changed" not in operator.notice
        operator.press("enter A A")
    assert all(b"OP:op" in text for text in files_in(base).values())


def test_the_event_on_show_changes_only_once_the_operator_has_left_it(base):
    with bare_console(settings_of_base(base, in_place=False)) as operator:
        for path in sorted(base.glob("*/*/*"))[:2]:
            path.write_bytes(with_comment(path.read_bytes()))
        wait_for(operator, lambda: "until you leave it" in operator.notice)
        assert "Felt in the valley" not in operator.event.comments
        for key in "nb":
            operator.press(key)
            wait_for(operator, lambda: "Felt in the valley" in operator.event.comments)


def without_last_waveforms(network, base):
    folder = base.parents[1] / "WAV"
    folder.unlink()
    last = max(shutil.copytree(network / "WAV", folder).iterdir())
    return last.rename(folder.parent / last.name), last


def test_the_console_picks_waveforms_that_come_late(network, base):
    aside, path = without_last_waveforms(network, base)
    with bare_console(settings_of_base(base)) as operator:
        assert not operator.session.listing.row(2).has_waveforms
        aside.rename(path)
        wait_for(operator, lambda: operator.session.listing.row(2).is_clean)
        assert "waveforms came: event 3" in operator.notice


def test_pick_watch(network, base, held_back):
    aside, path = without_last_waveforms(network, base)
    process = start("pick", base, "--watch", "--in-place", "--out", base.parents[1] / "out", "--locator", "builtin")

    def next_line():
        return next(line for line in process.stdout if line[:2] == "20")

    with process, closing(process.stdout):
        try:
            assert "Watching" in process.stderr.readline()
            held_back[0].write_bytes(held_back[1])
            assert next_line().endswith("no waveforms yet\n") and held_back[0].read_bytes() == held_back[1]
            aside.rename(path)
            assert next_line().endswith("phases, clean\n") and b"OP:auto" in held_back[0].read_bytes()
            held_back[0].write_bytes(theirs := with_comment(held_back[0].read_bytes()))
            assert "left as it is" in next_line() and held_back[0].read_bytes() == theirs
        finally:
            process.kill()


def test_a_new_event_must_pass_the_filter(base, held_back):
    with bare_console(settings_of_base(base)) as operator:
        listing = operator.session.listing
        operator.press("escape / =rms>5 enter")
        held_back[0].write_bytes(held_back[1])
        wait_for(operator, lambda: len(listing.entries) == 3 and listing.row(2).is_clean)
        assert list(listing.order) == []


def test_an_empty_folder_can_be_followed(base, held_back, tmp_path):
    (tmp_path / "incoming").mkdir()
    with closing(Workspace(settings_of_base(base, input=tmp_path / "incoming"), may_be_empty=True)) as workspace:
        follower = Follower(workspace, workspace.entries(), time.time())
        assert news_of(follower) == {}
        (tmp_path / "incoming" / held_back[0].name).write_bytes(held_back[1])
        assert list(news_of(follower)) == ["new"]
