"""The catalogue screen, and moving through a review."""

import re
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, read_events
from support.commands import run
from support.console import console
from support.networks import output_of, settings_for
from support.quakes import fake_hyp


@pytest.fixture
def settings(demo, tmp_path):
    return settings_for(demo, tmp_path)


def numbers_shown(operator):
    return [int(number) for number in re.findall(r"^[ >] ?(\d+) 2024", operator.text, re.MULTILINE)]


async def test_sort_filter_and_go_to(settings):
    async with console(settings) as operator:
        await operator.press("escape s =magn enter")
        assert numbers_shown(operator)[:2] == [11, 3]
        await operator.press("/ =mag>2.45 enter r")
        assert numbers_shown(operator) == [3, 11]
        await operator.press("home enter n")
        assert operator.session.index == 10
        await operator.press("escape g =5 enter")
        assert (operator.session.index, len(numbers_shown(operator))) == (4, 12)
        await operator.press("g =2024-03-14_12:30 enter")
        assert operator.session.index == 11
        await operator.press("f =needs enter")
        assert 4 in numbers_shown(operator)  # The false trigger.
        assert 1 not in numbers_shown(operator)
        await operator.press("/ =size>2 enter")
        assert "cannot filter by 'size>2'" in operator.text


async def test_all_clean_events_are_accepted_and_undone_as_one(settings):
    async with console(settings) as operator:
        await operator.press("escape")
        clean = operator.session.listing.counts["clean"]
        await operator.press("C n")
        assert output_of(operator.out) == {}
        await operator.press("C")
        assert f"Accept {clean} clean events?" in operator.text
        await operator.press("y")
        assert len(output_of(operator.out)) == clean > 2
        assert f"{clean} of 12 reviewed" in operator.text
        await operator.press("u")
        assert output_of(operator.out) == {}


async def test_a_bad_clock_costs_no_stop_and_the_network_screen_names_it(settings):
    async with console(settings) as operator:
        await operator.press("escape g =8 enter enter tab")
        assert "nothing here needs a look" in operator.text and re.search(r"HOTL.*clock 0\.\d s late", operator.text)
        await operator.press("D")
        assert re.search(r"HOTL: clock 0\.[89] s late from 2024-03-14 08:21:40 to", operator.text)


async def test_a_restart_resumes_with_edits_and_undo(network, tmp_path):
    settings = settings_for(network, tmp_path)
    async with console(settings) as operator:
        await operator.press("A down 3")
    async with console(settings) as operator:
        assert operator.session.index == 1
        station = operator.session.station
        assert operator.event.pick(station, "P").weight == 3
        await operator.press("u")
        assert operator.event.pick(station, "P").automatic
        await operator.press("A A")
        assert operator.screen.name == "catalogue"
        assert "Nothing is left" in " ".join(operator.text.split())
    async with console(settings) as operator:
        assert operator.screen.name == "catalogue"


async def test_a_batchs_results_open_without_picking_again(network, tmp_path, monkeypatch):
    run("pick", "-c", network / "pickdeck.toml", "--out", tmp_path, "--locator", "builtin")
    monkeypatch.setattr("pickdeck.engine.pipeline.stages.Pipeline.propose", lambda *_: pytest.fail("picked again"))
    async with console(settings_for(network, tmp_path)) as operator:
        assert len(operator.event.picks) >= 9
        assert not operator.session.listing.failures


async def test_a_bad_event_costs_only_itself(network, tmp_path):
    lines = (network / "synthetic.nor").read_text().splitlines(keepends=True)
    at = next(at for at, line in enumerate(lines) if line.startswith(" ALFA"))
    lines[at] = lines[at][:22] + "x" + lines[at][23:]
    (tmp_path / "in.nor").write_text("".join(lines))
    async with console(settings_for(network, tmp_path / "out", input=tmp_path / "in.nor"), (200, 30)) as operator:
        assert f"in.nor, line {at + 1}: the seconds" in operator.text
        await operator.press("A n A")
        assert len(output_of(operator.out)) == 1


async def test_an_event_without_waveforms_can_be_accepted(network, tmp_path):
    (tmp_path / "empty").mkdir()
    async with console(settings_for(network, tmp_path / "out", waveforms=tmp_path / "empty")) as operator:
        assert "found no waveform file" in operator.text
        await operator.press("enter")
        assert "ALFA has no waveforms" in operator.text
        await operator.press("v Q escape A")
        assert len(next(read_events(operator.out)).picks) == 5


async def test_a_crashing_hyp_is_reported_and_the_picks_are_safe(network, tmp_path):
    hyp = fake_hyp(tmp_path, "print('Segmentation fault'); sys.exit(139)")
    async with console(settings_for(network, tmp_path / "out", locator="hyp", hyp=hyp)) as operator:
        await operator.press("3 A")
        assert "hyp crashed with exit code 139" in operator.text
        written = next(read_events(operator.out))
        assert (written.pick("ALFA", "P").weight, written.origin.locator) == (3, "builtin")


async def test_keys_answer_while_hyp_hangs(network, tmp_path):
    release = tmp_path / "release"
    release.touch()
    hyp = fake_hyp(tmp_path, f"while not os.path.exists({str(release)!r}): time.sleep(0.01)\nprint('nothing done')")
    async with console(settings_for(network, tmp_path / "out", locator="hyp", hyp=hyp)) as operator:
        release.unlink()
        await operator.pilot.press("l", "down", "enter")
        await operator.pilot.pause(0.05)
        assert (operator.screen.name, operator.session.busy) == ("station", "locating")
        release.touch()
        await operator.settle()
        assert "hyp wrote no result" in operator.text


async def test_hyps_output_can_be_read(network, tmp_path):
    hyp = fake_hyp(tmp_path, "print('its own words'); open('hyp.out', 'w').write(open('input.nor').read())")
    async with console(settings_for(network, tmp_path / "out", locator="hyp", hyp=hyp)) as operator:
        await operator.press("H")
        assert "its own words" in operator.text


async def test_an_earthquake_that_is_listed_twice_is_named_until_one_is_rejected(network, tmp_path):
    first, second, _ = read_events(network / "synthetic.nor")
    source = tmp_path / "twice.nor"
    source.write_bytes(b"".join(map(format_event, (first, second, replace(first, id="20240314999999")))))
    async with console(settings_for(network, tmp_path / "out", input=source)) as operator:
        assert "same as event 3" in operator.text
        await operator.press("escape C")
        assert "Accept 2 clean events?" in operator.text
        await operator.press("n enter A")
        assert "same as" not in operator.text
        await operator.press("n")
        assert "same as event 1, accepted" in operator.text
        await operator.press("X escape")
        assert "same as" not in operator.text


async def test_the_demos_first_wrong_pick_is_mended_in_three_keys(settings, demo):
    truth = list(read_events(demo / "truth.nor"))[1]
    async with console(settings) as operator:
        await operator.press("n")
        assert operator.event.pick("CHAR", "P").time < truth.pick("CHAR", "P").time - 0.5
        await operator.press("tab ] A")
    written = next(read_events(operator.out))
    for wave in "PS":
        assert written.pick("CHAR", wave).time == pytest.approx(truth.pick("CHAR", wave).time, abs=0.03)
