"""The parameters screen."""

import re
import shutil

import pytest

from pickdeck.engine import load_settings
from support.console import console


@pytest.fixture
def project(network, tmp_path, monkeypatch):
    folder = shutil.copytree(network, tmp_path / "project")
    with (folder / "pickdeck.toml").open("a") as file:
        file.write('method = "kurtosis"\nlocator = "builtin"\n\n[kurtosis]\nSNR2W_P = [2, 5, 9, 12]  # Ours.\n')
    monkeypatch.chdir(folder)
    return folder / "pickdeck.toml"


async def edit(operator, name, text):
    while not re.search(rf"^>{name} ", operator.text, re.MULTILINE):
        await operator.press("down")
    await operator.press(f"enter ={text} enter")


async def test_the_table_gives_value_unit_meaning_and_file(project):
    async with console(load_settings(project), (160, 50)) as operator:
        await operator.press("m")
        assert re.search(r"SNR2W_P +\[2, 5, 9, 12\] +pickdeck.toml:\d+ +The least SNR", operator.text)
        assert re.search(r"max_drift +[\d.]+ +s +default", operator.text)


async def test_a_trial_shows_beside_the_old_pick_and_changes_nothing(project):
    async with console(load_settings(project)) as operator:
        await operator.press("m")
        await edit(operator, "SNR2W_P", "2_900_901_902")
        assert re.search(r"now +P [\d:.]+ w0", operator.text)
        assert re.search(r"trial +P [\d:.]+ w3", operator.text)
        await operator.press("escape A")
        assert any(line.startswith(" ALFA HZ  P   0A") for line in operator.written())


@pytest.mark.parametrize(("key", "weight_elsewhere"), [("t", 0), ("a", 3)])
async def test_applying_and_saving(project, key, weight_elsewhere):
    async with console(load_settings(project)) as operator:
        await operator.press("down right 2 up left m")
        await edit(operator, "SNR2W_P", "2_900_901_902")
        await operator.press(f"{key} w escape")
        assert operator.event.pick("BRAV", "S").weight == 2  # The operator's own.
        await operator.press("A")
        assert any(line.startswith(" ALFA HZ  P   3A") for line in operator.written())
        assert any(line.startswith(f" BRAV HZ  P   {weight_elsewhere}A") for line in operator.written())
        assert operator.event.pick("ALFA", "P").weight == 3  # The next event follows.
    saved = load_settings(project)
    assert saved.at("ALFA", "P").kurtosis.SNR2W_P == (2, 900, 901, 902)
    assert (saved.at("BRAV", "P").kurtosis.SNR2W_P[1] == 900) == (key == "a")
    assert "# Ours." in project.read_text()


async def test_a_bad_value_is_refused(project):
    async with console(load_settings(project)) as operator:
        await operator.press("m")
        await edit(operator, "max_drift", "-1")
        assert "max_drift cannot be -1" in operator.text
        await operator.press("=0.3 enter")  # The question stays open.
        assert re.search(r"max_drift +0.3 +s +trial", operator.text)


async def test_methods_side_by_side_and_switched(project):
    async with console(load_settings(project)) as operator:
        await operator.press("m c")
        for method in ("consensus", "kurtosis", "hos-ar", "s-aic", "s-aic-v"):
            assert re.search(rf"^ {method} +P \d", operator.text, re.MULTILINE)
        await operator.press("m =hos enter t")
        assert operator.session.loaded.proposal.attempt("ALFA", "P").method == "hos-ar"
        assert "Parameters of ALFA  hos-ar" in operator.text


async def test_undo_and_redo_take_the_parameters_with_them(project):
    async with console(load_settings(project)) as operator:
        await operator.press("m m =hos enter t u")
        assert re.search(r"Parameters of ALFA  kurtosis$", operator.text, re.MULTILINE)
        await operator.press("U")
        assert re.search(r"Parameters of ALFA  hos-ar +applied, not saved", operator.text)
