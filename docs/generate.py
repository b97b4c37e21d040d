"""Write the pages that come from the code, and the README's screenshot: `python docs/generate.py`."""

import asyncio
import os
import tempfile
from itertools import groupby
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.style import Style

from pickdeck.engine import load_settings
from pickdeck.engine.demo import write_demo
from pickdeck.engine.settings.schema import SECTIONS, Parameter, parameters, show
from pickdeck.tui.app.review_app import ReviewApp
from pickdeck.tui.state.actions import ACTIONS, describe
from pickdeck.tui.state.keymap import Keymap, action_of, load_keymap

DOCS = Path(__file__).parent
GENERATED = "<!-- Written by docs/generate.py. Change the code, not this page. -->"
SCREEN, CELL = (124, 36), (10, 20)
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def parameters_page() -> str:
    lines = [GENERATED, "", "# Parameters", "", "[Settings](settings.md) says where these go and which value wins."]
    for group, members in groupby(parameters(), lambda parameter: parameter.group):
        section = SECTIONS[group]
        title = f"`[{section.table}]`" if section.table else "At the top of the file"
        scope = "" if section.per_station else " These hold for the whole run."
        lines += ["", f"## {title}: {group}" if not section.table else f"## {title}", ""]
        lines += [(section.__doc__ or "").strip().splitlines()[0] + scope, ""]
        lines += ["| Name | Default | Unit | Meaning |", "| --- | --- | --- | --- |", *map(_parameter_row, members)]
    return "\n".join(lines) + "\n"


def _parameter_row(parameter: Parameter) -> str:
    about = parameter.about
    default = "" if parameter.default() is None else f"`{show(parameter.default())}`"
    default += "".join(f"; `{show(value)}` with {method}" for method, value in about.by_method.items())
    aliases = f". Also spelled {', '.join(f'`{alias}`' for alias in about.aliases)}" if about.aliases else ""
    return _row(f"`{parameter.name}`", default.lstrip("; "), about.unit, about.meaning + aliases)


def keys_page() -> str:
    keymaps = load_keymap("default"), load_keymap("mulplt")
    commands = sorted({**keymaps[0].keys, **keymaps[1].keys}, key=lambda it: list(ACTIONS).index(action_of(it).name))
    lines = [
        GENERATED,
        "",
        "# Keys",
        "",
        "`?` shows the keys of the screen that you are on, and `:` finds any action by name.",
    ]
    lines += ["The last column has the names to use in [a keymap of your own](guide.md#your-own-keys-and-colours)."]
    for group, members in groupby(commands, lambda command: action_of(command).group):
        lines += [
            "",
            f"## {group}",
            "",
            "| Action | default | mulplt | Screens | Name |",
            "| --- | --- | --- | --- | --- |",
        ]
        for command in members:
            screens = action_of(command).screens
            where = "all" if "text" in screens and "station" in screens else ", ".join(sorted(screens))
            lines.append(
                _row(describe(command), *(_keys(keymap, command) for keymap in keymaps), where, f"`{command}`")
            )
    return "\n".join(lines) + "\n"


def _keys(keymap: Keymap, command: str) -> str:
    return " ".join("`` ` ``" if key == "`" else f"`{key}`" for key in keymap.shown(command))


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


async def screenshot(path: Path) -> None:
    """The demo's second event, after Tab."""
    with tempfile.TemporaryDirectory() as folder:
        app = ReviewApp(load_settings(write_demo(Path(folder)), overrides={"locator": "builtin"}))
        async with app.run_test(size=SCREEN) as pilot:
            for key in ("n", "tab", None):
                while not (app.review_console and app.review_console.session.is_idle):
                    await pilot.pause(0.1)
                await (pilot.press(key) if key else pilot.pause(0.3))
            image = Image.new("RGB", (SCREEN[0] * CELL[0], SCREEN[1] * CELL[1]))
            for y in range(SCREEN[1]):
                cells = ((char, segment.style) for segment in app.canvas.render_line(y) for char in segment.text)
                for x, (char, style) in enumerate(cells):
                    _paint(ImageDraw.Draw(image), x * CELL[0], y * CELL[1], char, style or Style())
    image.quantize(64).save(path, optimize=True)


def _paint(draw: ImageDraw.ImageDraw, x: int, y: int, char: str, style: Style) -> None:
    """Braille and blocks are drawn as a terminal draws them, since few fonts fit them to the cell."""
    assert style.color and style.bgcolor
    (width, height), ink = CELL, style.color.get_truecolor()
    draw.rectangle((x, y, x + width, y + height), style.bgcolor.get_truecolor())
    if "\u2800" <= char <= "\u28ff":
        for bit, (column, row) in enumerate(BRAILLE_DOTS):
            left, top = x + 1 + column * width // 2, y + 1 + row * height // 4
            if ord(char) >> bit & 1:
                draw.rectangle((left, top, left + 2, top + 2), ink)
    elif "▁" <= char <= "█":
        draw.rectangle((x, y + height - (ord(char) - ord("▁") + 1) * height // 8, x + width, y + height), ink)
    else:
        font = Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSansMono{'-Bold' * bool(style.bold)}.ttf")
        draw.text((x, y), char, ink, ImageFont.truetype(font, 16.5))


PAGES = {"parameters.md": parameters_page, "keys.md": keys_page}

if __name__ == "__main__":
    os.environ.update(LC_ALL="C.UTF-8", NO_COLOR="")
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), "utf-8")
    asyncio.run(screenshot(DOCS / "screenshot.png"))
