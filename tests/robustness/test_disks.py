"""A disk that fills up, and a folder that cannot be written."""

import errno
import os
import resource
import shutil
import signal
import subprocess

import pytest

from pickdeck.engine import read_events
from support.commands import PICKDECK, run, start
from support.console import console
from support.networks import output_of, settings_for


@pytest.fixture
def pick(network, tmp_path):
    return "pick", "-c", network / "pickdeck.toml", "--out", tmp_path / "out", "--locator", "builtin"


def test_a_batch_that_runs_out_of_room_says_so_and_carries_on_later(pick, tmp_path):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (66_000, 66_000))

    process = start(*pick, preexec_fn=limit_files)
    errors = process.communicate()[1]
    assert (process.returncode, errors.count("\n")) == (2, 1)
    assert "full" in errors
    before = output_of(tmp_path / "out")
    assert run(*pick).code == 0
    assert before.items() < output_of(tmp_path / "out").items()


def test_a_read_only_folder_is_named_and_nothing_in_it_is_lost(pick, tmp_path):
    # Root may write anywhere, unless it gives up that power.
    as_user = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    if as_user and (not shutil.which("setpriv") or subprocess.run([*as_user, "true"], check=False).returncode):
        pytest.skip("root needs setpriv to be refused a write")
    run(*pick)
    before = output_of(tmp_path / "out")
    (tmp_path / "out").chmod(0o555)
    refused = subprocess.run(
        [*as_user, PICKDECK, *map(str, pick), "--redo"], capture_output=True, text=True, check=False
    )
    (tmp_path / "out").chmod(0o755)
    assert (refused.returncode, "read-only" in refused.stderr, "Traceback" in refused.stderr) == (2, True, False)
    assert "3  picked before" in run(*pick).out
    assert output_of(tmp_path / "out") == before


async def test_an_accepted_event_is_written_once_there_is_room(network, tmp_path, monkeypatch):
    def no_room(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    async with console(settings_for(network, tmp_path)) as operator:
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", no_room)
            await operator.press("3 A")
        assert "No space left on device" in " ".join(operator.text.split())
        assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["pickdeck.db"]
    async with console(settings_for(network, tmp_path)):
        assert next(read_events(tmp_path)).pick("ALFA", "P").weight == 3


async def test_an_action_that_the_store_cannot_take_is_not_acknowledged(network, tmp_path):
    async with console(settings_for(network, tmp_path)) as operator:

        def allow_pages(count):
            with operator.session.review.store.database.reading() as sql:
                sql.execute(f"PRAGMA max_page_count = {count}")

        await operator.press("1")
        allow_pages(1)
        await operator.press("2 3 2 3")
        assert "the disk is full" in " ".join(operator.text.split())
        assert operator.session.review.store.record(operator.session.entry.key).event == operator.event
        allow_pages(10**6)
        await operator.press("4 A")
        assert next(read_events(tmp_path)).pick("ALFA", "P").weight == 4
