"""The actions that change what is shown, and the mouse."""

import pytest
from textual import events

from pickdeck.engine.demo import write_demo
from support.console import console
from support.networks import SMALL_SITES, SMALL_SOURCES, many_sites, settings_for


@pytest.fixture
def settings(network, tmp_path):
    return settings_for(network, tmp_path)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("n", "2/3"),
        ("n n b", "2/3"),
        ("J", "ECHO P"),
        ("J K", "ALFA P"),
        ("> <", "ALFA P"),
        ("f", "1-5 Hz"),
        ("f f enter down", "2-10 Hz"),
        ("F =3-7 enter n", "3-7 Hz"),
        ("F =hp_2 enter", "over 2 Hz"),
        ("F =BW(3,2,8) enter enter", "BW(3,2,8)"),
        ("f r", " raw"),
        ("f r r", "1-5 Hz"),
        ("enter G G g", "gain ×2"),
        ("enter c", "▶HHN"),
        ("enter R", "HHT"),
        ("enter z", "noise before P"),
        ("enter W", " nm"),
        ("t", "ALFA 1/5"),
        ("t t", "stn"),
        ("v", " origin "),
        ("v a a", "\n S  "),
        ("Q", "Vp/Vs 1.7"),
        ("Q right", "Weights"),
        ("Q right left", "Wadati"),
        ("D", "across 3 picked events"),
        ("2 I", "op: ALFA P: weight 2"),
        ("?", "To mend a pick"),
        ("? ?", "stn"),
        ("? end", "Quit"),
        (": =wadati enter", "Vp/Vs"),
        (": =weight_3 enter", "ALFA P: weight 3"),
        ("escape", "0 of 3 reviewed"),
        ("$", "$ does nothing on this screen"),
    ],
)
async def test_keys_show(settings, keys, words):
    async with console(settings) as operator:
        await operator.press(keys)
        assert words in operator.text


@pytest.mark.parametrize("keys", ["+", "-", "w", "}", "{", "G", "C", "enter V", "enter C", "v +", "v w"])
async def test_keys_change_the_picture(settings, keys):
    *before, key = keys.split()
    async with console(settings, (120, 40)) as operator:
        await operator.press(" ".join(before))
        picture = operator.text
        await operator.press(key)
        assert operator.text != picture


@pytest.mark.parametrize("keys", ["v", "enter + + + + +"])
async def test_predicted_times_go_off_and_on(settings, keys):
    async with console(settings) as operator:
        await operator.press(f"{keys} '")
        assert "▽" not in operator.text
        await operator.press("'")
        assert "▽" in operator.text


async def test_zoom_goes_from_the_whole_trace_to_single_samples(settings):
    async with console(settings) as operator:
        await operator.press("enter w")
        port = operator.screen.cursor.port
        assert port.span.length == pytest.approx(60, abs=0.02)
        await operator.press("+ " * 12)
        assert port.span.length == pytest.approx(0.16, abs=0.01)
        cursor = port.cursor
        await operator.press("right")
        assert port.cursor - cursor == pytest.approx(0.01, abs=0.006)
        await operator.press("> > > >")
        assert port.cursor in port.span
        start = port.span.start
        await operator.press("} } {")
        assert port.span.start - start == pytest.approx(0.04, abs=0.001)


async def test_the_mouse_selects_places_the_cursor_and_zooms(settings):
    async with console(settings) as operator:
        row = next(y for y, line in enumerate(operator.text.splitlines()) if line.startswith(" CHAR"))
        await operator.pilot.click(offset=(45, row), times=2)
        await operator.settle()
        assert (operator.screen.name, operator.session.station, operator.session.wave) == ("station", "CHAR", "S")
        await operator.pilot.click(offset=(10, 5))
        port = operator.screen.cursor.port
        assert port.span.column(port.cursor, 80) == 10
        length = port.span.length
        operator.app.post_message(events.MouseScrollUp(None, 10, 5, 0, 0, 0, False, False, False))
        await operator.settle()
        assert port.span.length < length


async def test_a_theme_can_be_chosen_by_name(settings):
    async with console(settings) as operator:
        dark = operator.app.canvas.render_line(3)
        await operator.press("~ =light enter")
        light = operator.app.canvas.render_line(3)
        assert light.text == dark.text
        assert next(iter(light)).style.bgcolor != next(iter(dark)).style.bgcolor


async def test_quit_leaves(settings):
    async with console(settings) as operator:
        await operator.pilot.press("q")
        assert operator.app.return_code == 0


@pytest.mark.parametrize("sites", [SMALL_SITES[:3], many_sites(100)], ids=["3 stations", "100 stations"])
async def test_every_screen_survives_every_size(tmp_path, sites):
    network = write_demo(tmp_path / "network", sites, SMALL_SOURCES[:1]).parent
    async with console(settings_for(network, tmp_path / "out")) as operator:
        for keys in (
            "end",
            "v",
            "v enter",
            "z",
            "z m",
            "escape Q",
            "D",
            "escape ?",
            "escape escape escape escape",
            ":",
        ):
            await operator.press(keys)
            for width, height in ((200, 60), (41, 12), (20, 5), (80, 24)):
                await operator.resize(width, height)
                assert {len(line.text) for line in operator.app.canvas.lines} == {width}
                assert len(operator.app.canvas.lines) == height
            assert len(operator.text.split()) > 20
