"""`--in-place`: a SEISAN base's own S-files."""

import errno
import os
import random
import shutil
import stat
from contextlib import suppress
from pathlib import Path

import pytest

from pickdeck.engine import read_events
from pickdeck.engine.files import rewrite
from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.review import base as base_module
from pickdeck.tui.app.review_app import _as_after_escape
from support.bases import files_in, settings_of_base, write_base
from support.commands import run
from support.console import bare_console

THEIR_LINE = b" Felt in the valley".ljust(79) + b"3\n"


@pytest.fixture
def base(network, tmp_path):
    return write_base(network, tmp_path)


def s_files(base):
    return sorted(base.glob("*/*/*"))


def in_place(base, **values):
    return bare_console(settings_of_base(base, **values), in_place=True)


def batch(base, *more):
    done = run("pick", base, "--out", base.parents[1] / "out", "--locator", "builtin", *more)
    assert "Traceback" not in done.err and "unexpected" not in done.err
    return done


def edit_as_eev(path):
    first, rest = path.read_bytes().split(b"\n", 1)
    path.write_bytes(first + b"\n" + THEIR_LINE + rest)


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def changed(before, after):
    return sorted(name for name in before.keys() | after.keys() if before.get(name) != after.get(name))


def test_accepting_rewrites_the_events_own_file_and_nothing_else(base):
    before, path = files_in(base), s_files(base)[0]
    old = parse_event(path.read_bytes())
    with in_place(base) as operator:
        assert files_in(base) == before
        operator.press("A")
        assert operator.notice.endswith(path.name)
    assert changed(before, files_in(base)) == [path.relative_to(base.parent).as_posix()]
    new, text = parse_event(path.read_bytes()), path.read_text()
    assert new.id == old.id and new.origin.locator == "builtin" and len(new.picks) > len(old.picks)
    assert text.count(" ACTION:UP ") == text.count(" OLDACT:") == text.count("OP:op ") == 1


def test_undo_restores_the_bytes_even_after_a_restart(base):
    path = s_files(base)[0]
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n") + b"  ")
    before = files_in(base)
    with in_place(base) as operator:
        operator.press("A X b b 3 A")
    accepted = files_in(base)
    with in_place(base) as operator:
        assert len(operator.session.listing.entries) == 3 and "has changed" not in operator.text
        operator.press("u u u u")
        assert files_in(base) == before
        operator.press("U U U U")
    assert files_in(base) == accepted


def test_a_rejected_event_goes_to_delet_as_with_eev(base):
    path = s_files(base)[0]
    first, *rest = path.read_text().splitlines()
    with in_place(base) as operator:
        operator.press("X")
    (deleted,) = s_files(base.with_name("DELET"))
    assert not path.exists() and deleted.parts[-3:] == path.parts[-3:]
    lines = deleted.read_text().splitlines()
    assert [lines[0], *lines[2:]] == [first, *rest]
    assert lines[1].startswith(" File deleted from data base DEMO_ by op   at ") and lines[1][60:] == "3".rjust(20)


def test_what_is_in_delet_already_stays(base):
    path = s_files(base)[0]
    older = base.with_name("DELET").joinpath(*path.parts[-3:])
    older.parent.mkdir(parents=True)
    older.write_text("an older event")
    before, event = files_in(base), parse_event(path.read_bytes())
    with in_place(base) as operator:
        operator.press("X")
        (ours,) = set(s_files(base.with_name("DELET"))) - {older}
        assert int(parse_event(ours.read_bytes()).id) == int(event.id) + 1 and older.read_text() == "an older event"
        operator.press("u")
    assert files_in(base) == before


@pytest.mark.parametrize("key", ["A", "X"])
def test_a_file_that_someone_changed_is_never_overwritten_and_both_are_shown(base, key):
    with in_place(base) as operator:
        edit_as_eev(s_files(base)[0])
        before = files_in(base)
        operator.press(f"3 {key}")
        assert "changed by someone else" in operator.notice and operator.loaded.record.verdict is None
        assert "── theirs" in operator.text and "Felt in the valley" in operator.text and "── yours" in operator.text
        operator.press("escape n")
        assert files_in(base) == before and operator.event.pick("ALFA", "P").weight == 3
        operator.press("A escape y")
        assert files_in(base) == before and "Felt in the valley" in operator.event.comments
        operator.press("A")
        assert THEIR_LINE in s_files(base)[0].read_bytes() and files_in(base) != before
        operator.press("u")
        assert files_in(base) == before


def test_nor_does_undo_overwrite_it(base):
    with in_place(base) as operator:
        operator.press("A")
        edit_as_eev(s_files(base)[0])
        before = files_in(base)
        operator.press("u")
        assert "changed by someone else" in operator.notice
        operator.press("n A u")
        assert "someone else" not in operator.notice
    with in_place(base) as operator:
        operator.press("b")
        assert "Felt in the valley" in operator.event.comments
    assert files_in(base) == before


def test_nor_a_change_in_the_last_moment(base, monkeypatch):
    write_like = rewrite._write_like
    monkeypatch.setattr(rewrite, "_write_like", lambda model, *more: (edit_as_eev(model), write_like(model, *more))[1])
    with in_place(base) as operator:
        operator.press("A")
        assert "changed by someone else" in operator.notice
    assert THEIR_LINE in s_files(base)[0].read_bytes() and len(files_in(base)) == 3


def test_a_file_that_someone_deleted_does_not_come_back(base):
    with in_place(base) as operator:
        s_files(base)[0].unlink()
        operator.press("A")
        assert "moved or deleted by someone else" in operator.notice
    assert len(files_in(base)) == 2


def test_accepting_all_clean_events_passes_over_a_changed_file(base):
    with in_place(base) as operator:
        edit_as_eev(s_files(base)[1])
        before = files_in(base)
        operator.press("escape C y")
        assert operator.notice.startswith("accepted 2 clean events, but not 1 more")
        assert len(changed(before, files_in(base))) == 2
        operator.press("u")
    assert files_in(base) == before


@pytest.mark.parametrize("may_give_away", [True, False])
def test_owner_group_and_mode_stay(base, monkeypatch, may_give_away):
    path = s_files(base)[0]
    path.chmod(0o664)
    with suppress(PermissionError):
        os.chown(path, 1234, 5678)
    if not may_give_away:
        monkeypatch.setattr(os, "chown", failing(errno.EPERM))
    before, old = files_in(base), path.stat()
    with in_place(base) as operator:
        for keys in ("A", "b X u", "u"):
            operator.press(keys)
            now = path.stat()
            assert (now.st_uid, now.st_gid, stat.S_IMODE(now.st_mode)) == (old.st_uid, old.st_gid, 0o664)
            assert (files_in(base) == before) == (keys == "u")


def test_links_stay_links(base, tmp_path):
    first, second, _ = s_files(base)
    first.symlink_to(first.rename(tmp_path / "elsewhere"))
    (tmp_path / "twin").hardlink_to(second)
    with in_place(base) as operator:
        operator.press("A A")
    assert first.is_symlink() and b"OP:op" in first.read_bytes() and b"OP:op" in (tmp_path / "twin").read_bytes()


def test_delet_may_be_on_another_disk(base, monkeypatch):
    monkeypatch.setattr(Path, "rename", failing(errno.EXDEV))
    before = files_in(base)
    with in_place(base) as operator:
        operator.press("X")
        assert [name.split("/")[0] for name in files_in(base)] == ["DELET", "DEMO_", "DEMO_"]
        operator.press("u")
    assert files_in(base) == before


def test_a_batch_writes_each_file_once_and_leaves_what_others_changed(base):
    before = files_in(base)
    assert "3  picked\n" in batch(base, "--in-place").out
    picked = files_in(base)
    assert changed(before, picked) == sorted(before) and all(b"OP:auto" in it for it in picked.values())
    edit_as_eev(s_files(base)[0])
    picked = files_in(base)
    said = batch(base, "--in-place").out
    assert "2  picked before" in said and "1  changed in the base by another program" in said
    with in_place(base) as operator:
        operator.press("n A u")
    assert files_in(base) == picked
    batch(base, "--in-place", "--redo")
    assert THEIR_LINE in s_files(base)[0].read_bytes() and len(changed(picked, files_in(base))) <= 1


def test_without_the_flag_the_base_never_changes(base):
    with in_place(base) as operator:
        operator.press("A")
    before = files_in(base)
    batch(base, "--redo")
    with bare_console(settings_of_base(base, in_place=False)) as operator:
        operator.press("u A X A")
    assert files_in(base) == before


def test_verdicts_that_were_not_given_in_place_stay_out_of_the_base(base):
    before = files_in(base)
    batch(base)
    with bare_console(settings_of_base(base, in_place=False)) as operator:
        operator.press("A X")
    with in_place(base) as operator:
        operator.press("b b 3 A u u")
    assert files_in(base) == before


@pytest.mark.parametrize(("flags", "is_kept"), [((), True), (("--replace-manual",), False)])
def test_analysts_readings_are_kept_unless_the_user_says_otherwise(network, tmp_path, flags, is_kept):
    base = write_base(network, tmp_path, "truth.nor")
    batch(base, "--in-place", *flags)
    assert any(pick.automatic for event in read_events(base) for pick in event.picks) != is_kept


def test_elsewhere_the_screen_says_that_they_are_replaced_and_one_key_keeps_them(network, tmp_path):
    base = write_base(network, tmp_path, "truth.nor")
    with bare_console(settings_of_base(base, in_place=False), (80, 24)) as operator:
        assert "10 of the analyst's readings are replaced: & keeps them" in operator.text
        operator.press("3 &")
        kept = {(it.station, it.phase, it.time, it.weight, it.automatic) for it in operator.event.picks}
        listed = {(it.station, it.phase, it.time, it.weight, it.automatic) for it in next(read_events(base)).picks}
        assert [it[:2] + it[3:] for it in kept - listed] == [("ALFA", "P", 3, False)]
        assert "are replaced" not in operator.text


def test_only_s_files_are_changed(network, tmp_path, base):
    done = run("pick", "-c", network / "pickdeck.toml", "--out", tmp_path / "other", "--in-place")
    assert done.code == 2 and "not named like an S-file" in done.err and not (tmp_path / "other").exists()
    first, second, _ = s_files(base)
    first.write_bytes(first.read_bytes() + second.read_bytes())
    second.unlink()
    before, done = first.read_bytes(), batch(base, "--in-place")
    assert done.code == 1 and "holds more than this event" in done.err and first.read_bytes() == before


@pytest.mark.parametrize("seed", range(6))
def test_whatever_step_fails_the_next_run_finishes(base, monkeypatch, seed):
    """The failures fall just before and just after each change of a file."""
    rng, before = random.Random(seed), files_in(base)

    def fragile(function):
        def call(*arguments):
            if rng.random() < 0.3:
                raise OSError(errno.EIO, "the disk failed")
            result = function(*arguments)
            if rng.random() < 0.3:
                raise OSError(errno.EIO, "the disk failed")
            return result

        return call

    with monkeypatch.context() as patch, in_place(base) as operator:
        patch.setattr(base_module, "rewrite", fragile(base_module.rewrite))
        patch.setattr(base_module, "move", fragile(base_module.move))
        for _ in range(12):
            operator.press(rng.choice(["A", "X", "u", "u", "U", "b"]))
            assert len(files_in(base)) == 3 and "someone else" not in operator.notice
    with in_place(base) as operator:
        statuses = [operator.session.listing.row(index).status for index in range(3)]
        assert len(s_files(base)) == 3 - statuses.count("rejected")
        assert sum(b"OP:op" in it.read_bytes() for it in s_files(base)) == statuses.count("accepted")
        operator.press(" ".join("u" * 12))
    assert files_in(base) == before


def test_a_batch_leaves_an_accepted_event_that_update_gave_a_new_id(base):
    with in_place(base) as operator:
        operator.press("A")
    path = s_files(base)[0]
    text, old = path.read_bytes(), parse_event(path.read_bytes()).id.encode()
    path.unlink()
    renamed = path.with_name(path.name[:8] + "59" + path.name[10:])
    renamed.write_bytes(theirs := text.replace(old, old[:-2] + b"59", 1))
    assert "1  changed in the base by another program" in batch(base, "--in-place").out
    assert renamed.read_bytes() == theirs


def test_what_a_run_without_the_flag_picks_stays_out_of_the_base(network, tmp_path):
    base = write_base(network, tmp_path, "truth.nor")
    batch(base, "--in-place")
    picked = files_in(base)
    batch(base)
    with in_place(base) as operator:
        operator.press("A u")
    assert files_in(base) == picked


def test_one_out_changes_one_base(base):
    copy = shutil.copytree(base, base.with_name("COPY_"))
    with in_place(base) as operator:
        operator.press("X")
    before = files_in(base)
    with in_place(copy) as operator:
        operator.press("b A")
        assert "choose another" in operator.notice
        operator.press("u")
    assert files_in(base) == before
    with in_place(base):
        assert len(s_files(base)) == 3 and not s_files(base.with_name("DELET"))


@pytest.mark.parametrize("letter", ["L", "R"])
def test_a_new_file_under_a_rejected_events_id_is_a_new_event(base, letter):
    path = s_files(base)[0]
    text = path.read_bytes()
    with in_place(base) as operator:
        operator.press("X")
    (new := path.with_name(path.name.replace("L.S", f"{letter}.S"))).write_bytes(text)
    with in_place(base) as operator:
        listing = operator.session.listing
        assert len(listing.index_of) == 4 and listing.counts["rejected"] == 1 and new.read_bytes() == text
        operator.press("b X")
        assert not new.exists() and len(s_files(base.with_name("DELET"))) == 2


def test_a_file_that_may_not_be_written_refuses_the_verdict_and_holds_up_no_other(base, monkeypatch):
    path, access, before = s_files(base)[0], os.access, files_in(base)
    monkeypatch.setattr(os, "access", lambda it, *more, **options: Path(it) != path and access(it, *more, **options))
    with in_place(base) as operator:
        operator.press("X")
        assert "may not write" in operator.notice and files_in(base) == before
    for _ in range(2):
        done = batch(base, "--in-place")
        assert done.code == 1 and "2  picked" in done.out and "1  failed" in done.out


def test_rejecting_every_event_can_be_undone(base):
    before = files_in(base)
    with in_place(base) as operator:
        operator.press("X X X")
    with in_place(base) as operator:
        operator.press("u u u")
    assert files_in(base) == before


def test_the_base_may_be_named_through_a_link_and_a_file_be_renamed(base, tmp_path):
    before = files_in(base)
    (tmp_path / "link").symlink_to(base)
    with bare_console(settings_of_base(base, input=tmp_path / "link" / "2024"), in_place=True) as operator:
        operator.press("A X")
    assert len(s_files(base.with_name("DELET"))) == 1
    path = s_files(base)[0]
    renamed = path.rename(path.with_name(path.name.replace("L.S", "R.S")))
    with in_place(base) as operator:
        assert len(operator.session.listing.entries) == 3
        operator.press("u u")
    renamed.rename(path)
    assert files_in(base) == before


def test_esc_does_not_seem_to_leave_the_two_versions_before_it_has_asked(base):
    with in_place(base) as operator:
        edit_as_eev(s_files(base)[0])
        operator.press("A")
        assert "their version and yours" in _as_after_escape(operator.console)[0].text
