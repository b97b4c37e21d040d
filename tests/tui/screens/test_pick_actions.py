"""Each action on a pick or an event, from its key to the Nordic line that accepting then writes."""

import re

import pytest

from pickdeck.engine import read_events
from pickdeck.engine.formats.nordic import parse_event
from support.console import console
from support.networks import output_of, settings_for

SAMPLE = 0.01


@pytest.fixture
def settings(network, tmp_path):
    return settings_for(network, tmp_path)


def line_of(operator, pattern):
    found = [line for line in operator.written() if re.match(pattern, line)]
    assert len(found) == 1, "\n".join(operator.written())
    return found[0]


def written_event(operator):
    (data,) = output_of(operator.out).values()
    return parse_event(data)


@pytest.mark.parametrize(
    ("keys", "pattern"),
    [
        ("", r" ALFA HZ .P   0A"),
        ("1", r" ALFA HZ .P   1 "),
        ("2", r" ALFA HZ .P   2 "),
        ("3", r" ALFA HZ .P   3 "),
        ("4", r" ALFA HZ .P   4 .{52} 0"),
        ("3 0", r" ALFA HZ .P     "),
        ("9", r" ALFA HZ .P   9 "),
        ("x", r" ALFA HZ .P   4 "),
        ("1 x x", r" ALFA HZ .P   1 "),
        ("B", r" ALFA H[NE] .S   4 "),
        ("3 B B", r" ALFA HZ .P   3 "),
        ("2 enter right P", r" ALFA HZ .P   2 "),
        ("right 3", r" ALFA H[NE] .S   3 "),
        ("right left 3", r" ALFA HZ .P   3 "),
        ("down 2", r" BRAV HZ .P   2 "),
        ("down up 2", r" ALFA HZ .P   2 "),
        ("end 2", r" ECHO HZ .P   2 "),
        ("3 p", r" ALFA HZ .P   0A"),
        ("right d s", r" ALFA H[NE] .S   [01]A"),
        ("3 u", r" ALFA HZ .P   0A"),
        ("3 u U", r" ALFA HZ .P   3 "),
        ("N =Pg enter", r" ALFA HZ .Pg    "),
        ("N =PKiKP enter", r" ALFA HZ .PKiKP "),
        ("enter i", r" ALFA HZ IP     "),
        ("enter i i", r" ALFA HZ EP     "),
        ("2 enter > P", r" ALFA HZ  P     "),
        ("enter c c P", r" ALFA HE  P     "),
        ("enter R space S", r" ALFA HT  S     "),
        ("enter > > > L =ELg enter", r" ALFA HZ ELg    "),
        ("enter w > > e", r" ALFA HZ .P.{18} +1\d "),
        ("enter left left left left left left E", r" ALFA HZ .P   3 "),
        ("y =explo enter", r" 2024.{16}LE"),
        ("Y", r" 2024.{16}R .{56}1"),
        ("Z =5 enter", r" 2024.{33}  5\.0F"),
        ("Z =5 enter Z backspace enter", r" 2024.{33}  [789]\.\d  SYN.*1$"),
        ("# =A_quiet_blast?_X enter", r" A quiet blast\? X +3$"),
    ],
)
async def test_keys_give_the_nordic_line(settings, keys, pattern):
    async with console(settings) as operator:
        await operator.press(f"{keys} A")
        assert len(line_of(operator, pattern)) == 80


async def test_polarity_goes_up_down_and_away(settings):
    async with console(settings) as operator:
        seen = set()
        for _ in range(3):
            await operator.press("^ A b")
            seen.add(line_of(operator, " ALFA HZ .P")[16])
        assert seen == {"C", "D", " "}


async def test_a_deleted_pick_leaves_no_line(settings):
    async with console(settings) as operator:
        await operator.press("d A")
        assert written_event(operator).pick("ALFA", "P") is None
        assert written_event(operator).pick("ALFA", "S")


async def test_the_catalogues_pick_comes_back(settings):
    original = next(read_events(settings.general.input)).pick("ALFA", "P")
    async with console(settings) as operator:
        assert operator.event.pick("ALFA", "P").time != original.time
        await operator.press("O A")
        pick = written_event(operator).pick("ALFA", "P")
        assert (pick.time, pick.weight) == (original.time, original.weight)


@pytest.mark.parametrize(("key", "wave"), [("P", "P"), ("S", "S")])
async def test_a_pick_by_hand_lands_on_the_cursor(settings, key, wave):
    async with console(settings) as operator:
        await operator.press("enter right right right")
        cursor = operator.screen.cursor.port.cursor
        await operator.press(f"{key} A")
        pick = written_event(operator).pick("ALFA", wave)
        assert pick.time == pytest.approx(cursor, abs=0.001)
        assert not pick.automatic


@pytest.mark.parametrize(("keys", "samples"), [(")", 1), ("( ( (", -3)])
async def test_a_nudge_is_one_sample(settings, keys, samples):
    async with console(settings) as operator:
        before = operator.event.pick("ALFA", "P").time
        await operator.press(f"enter {keys} A")
        assert written_event(operator).pick("ALFA", "P").time - before == pytest.approx(samples * SAMPLE, abs=1e-4)


async def test_the_engine_finds_the_onset_near_the_cursor(settings, network):
    truth = next(read_events(network / "truth.nor")).pick("ALFA", "P").time
    async with console(settings) as operator:
        await operator.press("enter < P > right right")
        assert operator.event.pick("ALFA", "P").time < truth - 0.2
        await operator.press("p A")
        pick = written_event(operator).pick("ALFA", "P")
        assert pick.time == pytest.approx(truth, abs=0.05)
        assert pick.automatic


async def test_candidates_step_forth_and_back(network, tmp_path):
    async with console(settings_for(network, tmp_path, method="kurtosis")) as operator:
        await operator.press("right")
        first, other = (
            operator.event.pick("ALFA", "S"),
            operator.session.loaded.proposal.attempt("ALFA", "S").alternatives[0],
        )
        await operator.press("d ]")
        assert operator.event.pick("ALFA", "S").time == first.time
        await operator.press("d [ A")
        assert written_event(operator).pick("ALFA", "S").time == other.time


async def test_amplitudes_by_hand(settings):
    async with console(settings) as operator:
        automatic = next(found for found in operator.event.amplitudes if found.station == "ALFA")
        await operator.press("enter a")
        assert "Wood-Anderson view (W)" in operator.text
        await operator.press("W a")
        at_p = next(found for found in operator.event.amplitudes if found.station == "ALFA")
        assert at_p.time < operator.event.pick("ALFA", "S").time
        await operator.press("d")
        assert "no amplitude" in operator.text
        await operator.press("w M A")
        assert float(line_of(operator, " ALFA HZ  IAML  ")[33:40]) == pytest.approx(automatic.value, rel=0.02)


async def test_relocating_shows_before_and_after(settings):
    async with console(settings) as operator:
        await operator.press("enter > P escape")
        assert "not relocated" in operator.text
        await operator.press("l")
        assert re.search(r"located by builtin, rms 0\.0\d → 0\.[1-9]\d", operator.text)
        assert "(was 0.0" in operator.text


async def test_the_preview_is_what_gets_written(settings):
    async with console(settings, (100, 50)) as operator:
        await operator.press("2 T")
        preview = operator.text
        await operator.press("escape A")
        assert all(line.rstrip() in preview for line in operator.written())


async def test_a_rejected_event_is_absent_until_that_is_undone(settings):
    async with console(settings) as operator:
        await operator.press("A b X")
        assert operator.written() == []
        await operator.press("u")
        assert operator.session.index == 0
        assert "ACCEPTED" in operator.text
        assert len(output_of(operator.out)) == 1
        await operator.press("u")
        assert operator.written() == []


async def test_the_mulplt_keys(network, tmp_path):
    async with console(settings_for(network, tmp_path, keys="mulplt")) as operator:
        await operator.press("t v 3 @ space 8 J J /")
        assert "1-5 Hz" in operator.text
        await operator.press("p")
        for pattern in (" ALFA HZ IPg  2 ", " ALFA H[NE] ES     ", " ALFA H[NE]  Lg    "):
            assert line_of(operator, pattern)


async def test_a_burst_of_keys_keeps_its_order(settings):
    """Over a slow link a whole comment arrives at once. Its A and X must not accept or reject anything."""
    async with console(settings) as operator:
        for key in ["#", *"AX", "enter", "enter", "P", "3"]:
            operator.app.review_console.press(key)
        await operator.press("A")
        assert line_of(operator, " AX +3")
        assert line_of(operator, " ALFA HZ .P   3 ")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("Z =deep enter", "'deep' is not a depth"),
        ("N =AML enter", "is no phase name"),
        ("right 9", "weight 9 goes on the P"),
        ("F =8-2 enter", "lower corner must come first"),
        ("F =BW(3, enter", "character"),
        ("u", "nothing to undo"),
        ("b", "this is the first event"),
        ("H", "hyp has not run"),
        ("end enter R", "only north and east"),
        ("enter < S", "S is not after P"),
    ],
)
async def test_what_cannot_be_done_says_why(settings, keys, words):
    async with console(settings) as operator:
        await operator.press(keys)
        assert words in operator.text
