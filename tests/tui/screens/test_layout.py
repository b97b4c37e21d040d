"""From 80x24 up, no word is printed over another, and nothing is cut off without an ellipsis."""

import random
import re

import pytest

from pickdeck.engine.demo import write_demo
from pickdeck.tui.plots.sheet import Sheet, line
from pickdeck.tui.screens.help import key_help, key_rows
from pickdeck.tui.state.keymap import load_keymap
from support.console import bare_console
from support.networks import SMALL_SOURCES, many_sites, settings_for

WIDTHS = range(80, 251)
TOUR = (
    *("end", "v", "w", "w a", "v enter", "W", "z", "z m", "c", "escape Q", "right", "D", "escape escape escape T"),
    *("escape I", "escape ?", "escape :", "escape Z =deep enter", "escape escape", "v"),
)


@pytest.mark.parametrize("keys", ["default", "mulplt"])
@pytest.mark.parametrize("screen", ["catalogue", "event", "station", "parameters", "quality", "network", "overview"])
def test_the_help_is_whole_at_every_width(keys, screen):
    keymap = load_keymap(keys)
    rows = [f"{keys}  {text} " for keys, text in key_rows(keymap, keymap.commands(screen))]
    for width in WIDTHS[:: 1 if screen == "station" else 7]:
        lines = key_help(keymap, screen, width)
        text = " \n".join(drawn.text for drawn in lines) + " "
        assert max(len(drawn.text) for drawn in lines) <= width
        assert [row for row in rows if row not in text] == [], width


def watch_sheets(monkeypatch):
    """Returns a list that gets each word that is written over another, or over a sheet's edge."""
    faults, write = [], Sheet.write

    def watched(sheet, x, y, *parts):
        for word in re.finditer(r"[A-Za-z0-9]{2,}", line(*parts).text):  # A lone letter is a point of a chart.
            first, last = x + word.start(), x + word.end()
            if first < 0 or last > sheet.width or not 0 <= y < sheet.height:
                faults.append(f"{word[0]} is cut off")
            elif re.search(r"[A-Za-z0-9]", under := sheet.lines[y].text[first:last]) and under != word[0]:
                faults.append(f"{word[0]} is printed over {under}")
        write(sheet, x, y, *parts)

    monkeypatch.setattr(Sheet, "write", watched)
    return faults


def faults_at(operator, size, faults):
    operator.console.size = size
    operator.text  # noqa: B018
    width, height = operator.console.body_size
    body = operator.console.screen.draw(width, height)
    if any(drawn.text.strip() for drawn in body[height:]):
        faults.append("rows are lost")
    found, faults[:] = sorted(set(faults)), []
    return found


def test_every_screen_at_random_sizes(tmp_path, monkeypatch):
    network = write_demo(tmp_path / "network", many_sites(14), SMALL_SOURCES[:1]).parent
    rng, faults = random.Random(0), watch_sheets(monkeypatch)
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        for keys in TOUR:
            operator.press(keys)
            for size in [(80, 24), (250, 24), *((rng.choice(WIDTHS), rng.randint(24, 70)) for _ in range(4))]:
                assert faults_at(operator, size, faults) == [], f"{keys} at {size}\n{operator.text}"
                assert "cannot be drawn" not in operator.text
