"""The picks are the same however the work is spread."""

import os
import signal

import pytest

from support.commands import run, start, wait_until
from support.networks import output_of


@pytest.fixture(scope="module")
def flags(demo):
    return "-c", demo / "pickdeck.toml", "--locator", "builtin"


@pytest.fixture(scope="module")
def alone(flags, tmp_path_factory):
    out = tmp_path_factory.mktemp("alone")
    run("pick", *flags, "--out", out)
    assert len(output_of(out)) == 12
    return output_of(out)


def test_two_local_processes(flags, alone, tmp_path):
    assert run("pick", *flags, "--out", tmp_path, "--jobs", 2).code == 0
    assert output_of(tmp_path) == alone


def test_a_dask_cluster_that_loses_a_worker(flags, alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "silence_logs": 50,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        workers = client.run(os.getpid)
        process = start("pick", *flags, "--out", tmp_path, "--scheduler", cluster.scheduler_address)
        wait_until(lambda: any(tmp_path.rglob("*.nor")) or process.poll() is not None)
        os.kill(min(workers.values()), signal.SIGKILL)
        assert (process.communicate(timeout=240)[1], process.returncode) == ("", 0)
    assert output_of(tmp_path) == alone
