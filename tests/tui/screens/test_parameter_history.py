"""Parameters go and come with their steps, in this run and the next."""

import shutil

import pytest

from pickdeck.engine import load_settings
from pickdeck.tui.views.parameters import relevant
from support.console import bare_console


@pytest.fixture
def project(network, tmp_path):
    path = shutil.copytree(network, tmp_path / "project") / "pickdeck.toml"
    path.write_text(path.read_text() + 'method = "kurtosis"\nlocator = "builtin"\n[station.BRAV]\nmax_drift = 0.4\n')
    return path


def apply(operator, name, value, key):
    names = [found.name for found in relevant(operator.session.review.settings, operator.session.station)]
    operator.press("home" + " down" * names.index(name), burst=True)
    operator.press(f"enter ={value} enter {key}")


def drifts(operator):
    return tuple(operator.session.review.settings.at(code, "P").kurtosis.max_drift for code in ("ALFA", "BRAV"))


@pytest.mark.parametrize("save", ["", "w"], ids=["unsaved", "saved"])
def test_undo_and_redo_after_a_restart(project, save):
    with bare_console(load_settings(project)) as operator:
        before = drifts(operator)
        operator.press("m")
        apply(operator, "max_drift", 0.7, f"a {save}")
    with bare_console(load_settings(project)) as operator:
        assert drifts(operator) == (0.7, 0.7)
        assert ("still applied, and not saved: max_drift = 0.7" in operator.notice) == (not save)
        operator.press("m u")
        assert (drifts(operator), "applied, not saved" in operator.text) == (before, bool(save))
    with bare_console(load_settings(project)) as operator:
        assert drifts(operator) == before
        operator.press("m U")
        assert (drifts(operator), "applied, not saved" in operator.text) == ((0.7, 0.7), not save)


def test_equal_changes_are_told_apart(project):
    with bare_console(load_settings(project)) as operator:
        history = [drifts(operator)]
        operator.press("m")
        for value in (0.2, 0.3, 0.2, 0.2):
            apply(operator, "max_drift", value, "t")
            history.append(drifts(operator))
        for expected in history[-2::-1]:
            operator.press("u")
            assert drifts(operator) == expected
        for expected in history[1:]:
            operator.press("U")
            assert drifts(operator) == expected


def test_a_file_that_was_changed_since_beats_an_unsaved_value(project):
    with bare_console(load_settings(project)) as operator:
        operator.press("m m =hos enter a")
    with bare_console(load_settings(project, overrides={"method": "consensus"})) as operator:
        assert operator.session.review.settings.method("ALFA", "P") == "consensus"


def test_a_saved_value_can_be_undone_back_to_none(project):
    with bare_console(load_settings(project)) as operator:
        operator.press("m")
        apply(operator, "tnoise", 3, "t w u w")
        assert operator.notice.startswith("saved to")
    assert load_settings(project).at("ALFA", "P").quality.tnoise is None


def test_an_applied_delay_shifts_the_search_after_a_restart_too(project):
    def expected_p(operator):
        return operator.loaded.guide("ALFA", operator.session.review.settings).p

    with bare_console(load_settings(project)) as operator:
        before = expected_p(operator)
        operator.press("m")
        apply(operator, "delay", 0.3, "t")
        assert expected_p(operator) - before == pytest.approx(0.3, abs=1e-5)
    with bare_console(load_settings(project)) as operator:
        assert expected_p(operator) - before == pytest.approx(0.3, abs=1e-5)
        operator.press("u")
        assert expected_p(operator) == before
