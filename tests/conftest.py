import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from pickdeck.engine.demo import write_demo
from support.networks import SMALL_SITES, SMALL_SOURCES


def pytest_addoption(parser):
    parser.addoption("--update-snapshots", action="store_true", help="Rewrite the screens' snapshots.")
    parser.addoption("--kills", type=int, default=4, help="How often the crash tests kill each command.")
    parser.addoption("--hyp-cases", type=int, default=60, help="How many random events to compare with hyp by hand.")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Not under a test's own folder, which may be the one that is indexed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch, tmp_path):
    """Nothing of the user's own set-up may reach a test."""
    for name in ("NO_COLOR", "COLUMNS", "LINES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """The folder of a small synthetic network. Tests must not change it."""
    return write_demo(tmp_path_factory.mktemp("network"), SMALL_SITES, SMALL_SOURCES).parent


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder of the demo's network. Tests must not change it."""
    return write_demo(tmp_path_factory.mktemp("demo")).parent
