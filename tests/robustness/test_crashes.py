"""kill -9, SIGHUP and Ctrl-C at seeded random moments. `--kills 200` is the long form."""

import os
import random
import re
import signal
import time
from contextlib import closing

import pytest

from pickdeck.engine import load_settings, read_events
from pickdeck.engine.demo import write_demo
from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.review.likeness import is_as_written
from pickdeck.engine.review.workspace import Workspace
from support.bases import files_in, settings_of_base, write_base
from support.commands import Terminal, run, start, wait_until
from support.console import bare_console
from support.doublets import write_doublet
from support.networks import SMALL_SITES, many_sources, output_of

EVENTS = 16


@pytest.fixture(scope="module")
def flags(tmp_path_factory):
    return (
        "-c",
        write_demo(tmp_path_factory.mktemp("long"), SMALL_SITES[:4], many_sources(EVENTS)),
        "--locator",
        "builtin",
    )


@pytest.fixture(scope="module")
def undisturbed(flags, tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    assert run("pick", *flags, "--out", out).code == 0
    return output_of(out)


def interrupt_batch(flags, out, rng, how, *more):
    """Once it has written something new, and then at a random moment. Returns the process."""
    before = len(output_of(out))
    process = start("pick", *flags, "--out", out, *more)
    wait_until(lambda: len(list(out.glob("*/*/*.nor"))) > before or process.poll() is not None)
    time.sleep(rng.uniform(0, 0.15))
    how(process)
    return process


def test_a_killed_batch_leaves_whole_files_and_carries_on(flags, undisturbed, tmp_path, request):
    rng, out = random.Random(1), tmp_path / "0"
    for kill in range(request.config.getoption("--kills")):
        interrupt_batch(flags, out, rng, lambda process: process.kill()).communicate()
        files = output_of(out)
        assert files.items() <= undisturbed.items()
        if len(files) >= EVENTS - 3:
            assert run("pick", *flags, "--out", out).code == 0
            assert output_of(out) == undisturbed
            out = tmp_path / str(kill + 1)
    assert run("pick", *flags, "--out", out).code == 0
    assert output_of(out) == undisturbed


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL], ids=lambda number: number.name)
def test_an_interrupted_parallel_batch_leaves_no_worker_and_carries_on(flags, undisturbed, tmp_path, number):
    def send(process):
        (os.kill if number == signal.SIGKILL else os.killpg)(process.pid, number)

    # The pipes close only when the last worker has gone.
    _, errors = interrupt_batch(flags, tmp_path, random.Random(2), send, "--jobs", 2).communicate(timeout=60)
    assert "Traceback" not in errors
    assert run("pick", *flags, "--out", tmp_path).code == 0
    assert output_of(tmp_path) == undisturbed


def test_two_batches_on_one_folder_agree(flags, undisturbed, tmp_path):
    processes = [start("pick", *flags, "--out", tmp_path) for _ in range(2)]
    assert [(process.communicate()[1], process.returncode) for process in processes] == [("", 0)] * 2
    assert output_of(tmp_path) == undisturbed


def test_a_killed_console_loses_no_acknowledged_action(flags, tmp_path, request):
    rng, out, acknowledged = random.Random(3), tmp_path / "0", set()
    for kill in range(request.config.getoption("--kills")):
        with Terminal("review", *flags, "--out", out, size=(120, 24)) as terminal:
            terminal.wait_for("ALFA")
            for last in [False] * rng.randrange(2) + [True]:
                place = int(re.match(r" (\d+)/", terminal.text)[1])
                terminal.send(f"#note {kill}\r")
                terminal.wait_for("comment added")
                acknowledged.add((place, f"note {kill}", False))
                terminal.send("A")
                if last:
                    time.sleep(rng.uniform(0, 0.06))
                    terminal.child.kill(signal.SIGKILL)
                    terminal.wait_for_exit()
                else:
                    terminal.wait_for(f" {place + 1}/{EVENTS}")
                    terminal.wait_for("ALFA")
                if re.search(r"accepted \d", terminal.text):
                    acknowledged.add((place, f"note {kill}", True))
        check_review(flags, out, acknowledged)
        if place >= EVENTS - 4:
            out, acknowledged = tmp_path / str(kill + 1), set()


def check_review(flags, out, acknowledged):
    files = output_of(out)
    assert all(data.endswith(b" " * 80 + b"\n") for data in files.values())
    written = {event.id: event for event in read_events(out)} if files else {}
    assert len(written) == len(files)
    ids = [event.id for event in read_events(flags[1].with_name("synthetic.nor"))]
    with closing(Workspace(load_settings(flags[1], overrides={"out": out}))) as workspace:
        for place, comment, was_accepted in acknowledged:
            assert comment in workspace.store.record(ids[place - 1]).event.comments
            assert not was_accepted or comment in written[ids[place - 1]].comments


def test_a_killed_console_leaves_each_s_file_old_or_new(flags, tmp_path, request):
    rng, base = random.Random(4), write_base(flags[1].parent, tmp_path)
    before, flags = files_in(base), (base, "--in-place", "--out", tmp_path / "out", *flags[2:], "--operator", "op")
    ids = sorted(event.id for event in read_events(base))
    for _ in range(request.config.getoption("--kills")):
        with Terminal("review", *flags, size=(120, 24)) as terminal:
            terminal.wait_for("ALFA")
            terminal.send(rng.choice(["A", "X", "u", "u", "U", "Au", "Xu"]))
            time.sleep(rng.uniform(0, 0.08))
            terminal.child.kill(signal.SIGKILL)
            terminal.wait_for_exit()
        texts = {name: data for name, data in files_in(base).items() if "/." not in name}
        assert sorted(parse_event(data).id for data in texts.values()) == ids
        for name, data in texts.items():
            is_new = b"OP:op" in data and data.endswith(b" " * 80 + b"\n")
            assert name.startswith("DELET") or data == before[name] or is_new
    with bare_console(settings_of_base(base), in_place=True) as operator:
        while operator.notice != "nothing to undo":
            operator.press("u")
    assert files_in(base) == before


def test_a_kill_leaves_no_half_of_a_split_or_a_merge_in_a_base(network, tmp_path, request):
    events, truths = (list(read_events(network / name))[:2] for name in ("synthetic.nor", "truth.nor"))
    write_doublet(network, tmp_path / "doublet", events, truths, 14)
    rng, base = random.Random(5), write_base(tmp_path / "doublet", tmp_path)
    before, out, history = files_in(base), tmp_path / "out", []
    flags = base, "--in-place", "--out", out, "--locator", "builtin", "--operator", "op"
    round_of_keys, is_undoing = ("/\x15+14\r", "A", "M\r", "A"), False
    for _ in range(request.config.getoption("--kills")):
        is_undoing = len(history) == len(round_of_keys) or (is_undoing and bool(history))
        keys = "u" if is_undoing else round_of_keys[len(history)]
        with Terminal("review", *flags, size=(140, 24)) as terminal:
            terminal.wait_for("? keys")
            terminal.send("o" * ("origin time" in terminal.text))
            terminal.wait_for("ALFA")
            terminal.drain()
            terminal.send(keys)
            kill_near_a_write(terminal, out / "pickdeck.db-journal", rng)
        for name, data in files_in(base).items():
            assert (
                "/." in name
                or data == before.get(name)
                or (b" op " in data.replace(b"OP:", b" ") and parse_event(data))
            )
        earlier, history = history, check_base(base)
        assert earlier in (history, history[:-1]) or earlier[:-1] == history
        if said := re.search(
            r"^ (undone: )?(redone: )?((split|merged|accepted|rejected) [\d:.]+\d)", terminal.text, re.M
        ):
            assert (earlier if said[1] else history)[-1].startswith(said[3]) and history != earlier
    with bare_console(settings_of_base(base), in_place=True) as operator:
        while operator.notice != "nothing to undo":
            operator.press("u")
    assert {name: data for name, data in files_in(base).items() if "/." not in name} == before


def kill_near_a_write(terminal, journal, rng):
    """Picking takes far longer than storing, and a kill during that would show nothing."""
    deadline = time.monotonic() + 5
    while not journal.exists() and time.monotonic() < deadline:
        terminal.read(0.0002)
    time.sleep(rng.uniform(0, rng.choice((0.01, 0.05, 0.3))))
    terminal.child.kill(signal.SIGKILL)
    terminal.wait_for_exit()


def check_base(base):
    """That the next run brings the base to what the store says. Returns the labels of the actions that stand."""
    with closing(Workspace(settings_of_base(base), in_place=True)) as workspace:
        assert workspace.catch_up() == ""
        records = [workspace.store.record(entry.key) for entry in workspace.entries()]
        with workspace.store.database.reading() as sql:
            query = "SELECT label, count(DISTINCT key) FROM steps WHERE state = 'live' GROUP BY action ORDER BY action"
            actions = sql.execute(query).fetchall()
    assert all(count == 2 for label, count in actions if label.startswith("merged"))
    assert len(records) == 1 + sum(label.startswith("split") for label, _ in actions)
    found = {event.id: event for event in read_events(base)} if any(base.glob("*/*/[!.]*")) else {}
    assert set(found) == {it.key for it in records if it.is_accepted or not (it.verdict or it.proposal.is_added)}
    assert all(is_as_written(found[it.key], it.written) for it in records if it.is_accepted)
    return [label for label, _ in actions]
