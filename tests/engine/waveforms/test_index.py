"""The index of a folder: what it reads, what it remembers, and what it survives."""

import gzip
import os
import random
import subprocess
import sys

import pytest

from pickdeck.engine.waveforms import index as module
from pickdeck.engine.waveforms.folder import IndexedFolder
from pickdeck.engine.waveforms.index import Index
from support.archives import miniseed, noise, stream
from support.signals import START

DATA = miniseed(noise(60), START)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data"


@pytest.fixture
def opened(monkeypatch):
    names, contents_of = [], module.contents_of
    monkeypatch.setattr(module, "contents_of", lambda path: names.append(path.name) or contents_of(path))
    return names


def updated(folder):
    """As another process would find it."""
    index = Index(folder, folder.parent / "cache" / "index")
    index.update()
    return index


def names_in(index, start=START, end=START + 60):
    return sorted(it.file.name for it in index.between(start, end))


def test_only_new_and_changed_files_are_read(folder, opened):
    for name, data in {"kept": DATA, "grown": DATA, "gone": DATA, "text": b"some words"}.items():
        (folder / name).write_bytes(data)
    updated(folder)
    opened.clear()
    (folder / "gone").unlink()
    (folder / "grown").write_bytes(miniseed(noise(200), START))
    (folder / "new").write_bytes(DATA)
    index = updated(folder)
    assert opened == ["grown", "new"]
    assert (names_in(index), names_in(index, START + 100, START + 101)) == (["grown", "kept", "new"], ["grown"])
    assert sorted(it.name for it in folder.iterdir()) == ["grown", "kept", "new", "text"]


def test_other_files_are_passed_over_and_damaged_ones_named(folder, opened, capfd):
    others = {"a.xml": b'<?xml version="1.0"?>', "empty": b"", "log.gz": gzip.compress(b"words"), "b": b"\xaa" * 999}
    damaged = {"torn": DATA[:-50], "seisan": b"P\0\0\0" + b"x" * 200, "packed": gzip.compress(DATA)[:-50]}
    for name, data in {**others, **damaged, "pickdeck.db": DATA, ".partial": DATA}.items():
        (folder / name).write_bytes(data)
    os.mkfifo(folder / "pipe")
    index = updated(folder)
    assert names_in(index) == ["torn"]
    assert [name for name, _ in index.census().problems] == sorted(damaged)
    assert sorted(opened) == sorted({**others, **damaged})
    assert capfd.readouterr() == ("", "")


def test_links_are_followed_once_and_any_name_will_do(folder, tmp_path):
    odd = os.fsdecode(b"\xff'%")
    (tmp_path / "disk").mkdir()
    (tmp_path / "disk" / odd).write_bytes(DATA)
    for name, target in {"a": "../disk", "b": "../disk", "loop": ".", "up": "..", "lost": "nowhere"}.items():
        (folder / name).symlink_to(target)
    index = updated(folder)
    assert names_in(index) == [f"a/{odd}"]
    assert index.census().problems == [("lost", "cannot be read (No such file or directory)")]


def test_a_header_is_read_again_when_its_samples_come(folder):
    stream(noise(60), START).write(str(folder / "x"), format="Q")
    (folder / "x.QBN").rename(folder.parent / "x.QBN")
    assert "samples are missing" in updated(folder).census().problems[0][1]
    (folder.parent / "x.QBN").rename(folder / "x.QBN")
    assert names_in(updated(folder)) == ["x.QHD"]


def test_a_query_finds_what_a_search_of_every_file_would(folder):
    chance, spans = random.Random(1), {}
    for number in range(60):
        first, length = chance.randrange(100_000), round(4 ** chance.uniform(1, 8))
        (folder / str(number)).write_bytes(miniseed(noise(length + 1, rate=1), START + first, rate=1.0))
        spans[str(number)] = first, first + length
    index = updated(folder)
    for time in (*chance.sample(range(150_000), 50), *(edge for span in spans.values() for edge in span)):
        expected = sorted(name for name, (first, last) in spans.items() if first <= time + 30 and time <= last)
        assert names_in(index, START + time, START + time + 30) == expected


def test_a_damaged_index_is_made_again(folder):
    (folder / "x").write_bytes(DATA)
    index = updated(folder)
    for is_open in (True, False):
        index.path.write_bytes(b"junk" * 5000)
        index = index if is_open else updated(folder)
        assert (names_in(index), index.why_in_memory) == (["x"], "")


def test_without_a_cache_folder_the_index_is_kept_in_memory(folder, monkeypatch, opened):
    (folder / "x").write_bytes(DATA)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "x"))
    assert names_in(IndexedFolder(folder).index()) == ["x"]
    [note] = IndexedFolder(folder).notes
    assert "anew" in note
    assert opened == ["x"]


BUILD = """
import os, pathlib, sys
from pickdeck.engine.waveforms import index
index._COMMIT_EVERY = 0
folder = pathlib.Path(sys.argv[1])
built = index.Index(folder, folder.parent / "cache" / "index")
built.update(lambda done, _: done == int(sys.argv[2]) and os.kill(os.getpid(), 9))
sys.exit(built.why_in_memory or 0)
"""


def test_processes_share_the_work_and_a_kill_loses_none_of_it(folder, opened):
    names = [f"{number:02}" for number in range(40)]
    for name in names:
        (folder / name).write_bytes(DATA)

    def build(*kills):
        running = [subprocess.Popen([sys.executable, "-c", BUILD, folder, str(at)]) for at in kills]
        return [process.wait() for process in running]

    assert build(10) == [-9]
    assert names_in(Index(folder, folder.parent / "cache" / "index")) == names[:10]
    assert build(-1, -1) == [0, 0]
    assert (names_in(updated(folder)), opened) == (names, [])
