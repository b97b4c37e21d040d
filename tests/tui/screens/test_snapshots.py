"""Each screen, cell by cell. After a deliberate change, run with --update-snapshots and read the difference."""

from pathlib import Path

import pytest

from support.console import console
from support.networks import settings_for

SNAPSHOTS = Path(__file__).with_name("snapshots")
SCREENS = {
    "event": "down right",
    "section": "v",
    "station": "enter",
    "spectrum": "enter z",
    "wood-anderson": "enter W",
    "parameters": "m",
    "quality": "Q",
    "network": "D",
    "catalogue": "X escape",
    "nordic": "T",
    "help": "?",
    "palette": ": =pick",
}


@pytest.mark.parametrize("ascii_only", [False, True], ids=["utf8", "ascii"])
@pytest.mark.parametrize("name", SCREENS)
async def test_screen(network, tmp_path, request, name, ascii_only):
    # The true picks are kept, so that tuning a picker moves little here.
    options = {"input": network / "truth.nor", "keep_manual": True, "method": "kurtosis", "ascii": ascii_only}
    async with console(settings_for(network, tmp_path, **options)) as operator:
        await operator.press(SCREENS[name])
        shown = operator.text + "\n"
    assert shown.isascii() or not ascii_only
    path = SNAPSHOTS / f"{name}{'-ascii' * ascii_only}.txt"
    if request.config.getoption("--update-snapshots"):
        path.write_text(shown, "utf-8")
    assert shown == path.read_text("utf-8")
