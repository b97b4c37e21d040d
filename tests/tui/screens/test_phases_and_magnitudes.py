"""Later phases on the station screen, every magnitude on show, and the locator's notes said once."""

import re
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.model import Magnitude
from pickdeck.tui.plots.timeline import Span
from pickdeck.tui.views.panels import later_phases_row
from support.commands import run
from support.console import bare_console
from support.networks import settings_for


def settings_with(network, tmp_path, change, **values):
    event = change(next(read_events(network / "truth.nor")))
    (tmp_path / "in.nor").write_bytes(format_event(replace(event, lines=())))
    return settings_for(network, tmp_path / "out", input=tmp_path / "in.nor", **values)


@pytest.mark.parametrize(("keys", "key"), [("default", '"'), ("mulplt", "o")])
def test_later_phases_come_and_go(network, tmp_path, keys, key):
    with bare_console(settings_for(network, tmp_path / "out", keys=keys), (80, 24)) as operator:
        operator.press(f"enter {key}")
        assert re.search("▽Pg +▽Sg", operator.text)
        operator.press(key)
        assert "▽Sg" not in operator.text


def test_the_nearest_is_suggested_and_gets_its_residual(network, tmp_path):
    with bare_console(settings_for(network, tmp_path / "out"), (80, 24)) as operator:
        operator.press("enter")
        operator.put_cursor(operator.loaded.later_phases("ALFA")["Sg"] + 0.3)
        operator.press("L")
        assert "predicted: Sg -0.3 s, Pg" in operator.text
        operator.press("enter")
        pick = operator.event.pick("ALFA", "S")
        assert (pick.phase, pick.arrival.residual) == ("Sg", pytest.approx(0.3, abs=0.011))
        before = operator.loaded.later_phases("ALFA")
        operator.press("l")
        after = operator.loaded.later_phases(operator.session.station)
        assert after != before
        assert pick.time - after["Sg"] == pytest.approx(operator.event.pick("ALFA", "S").arrival.residual, abs=0.01)


def test_a_pick_of_a_distant_event_has_a_residual_at_once(network, tmp_path):
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        operator.press("enter Y Y")
        assert "PcP" in operator.loaded.later_phases("ALFA")
        operator.press("L =PcP enter")
        (pick,) = (pick for pick in operator.event.picks if pick.phase == "PcP")
        assert pick.arrival.residual == pytest.approx(
            pick.time - operator.loaded.later_phases("ALFA")["PcP"], abs=0.002
        )


def test_close_phases_share_a_mark_and_those_out_of_view_are_pointed_to():
    phases = {"Pn": -5, "Pg": -1, "Sn": 10, "Lg": 11, "Sg": 20, "SS": 50}
    assert later_phases_row(phases, Span(0, 40), 40).text == "←Pg       ▽Sn,Lg    ▽Sg              SS→"
    assert later_phases_row({"PKiKP": 38}, Span(0, 40), 40).text.endswith(" PKiKP▽ ")
    assert later_phases_row({"pP": 0, "PcP": 1, "PKiKP": 5, "SS": 9}, Span(0, 12), 12).text == "▽pP… ▽…  ▽SS"


def test_mc_follows_the_coda_key_a_relocation_and_undo(network, tmp_path):
    def mc():
        return [it.value for it in operator.event.magnitudes if it.kind == "C"]

    with bare_console(settings_for(network, tmp_path / "out"), (80, 24)) as operator:
        operator.press("enter")
        p = operator.event.pick("ALFA", "P")
        operator.put_cursor(p.time + 20)
        operator.press("e")
        assert mc() == [pytest.approx(-0.87 + 2 * 1.301 + 0.0035 * 11, abs=0.011)]
        operator.press("h")
        assert re.search(r"km  ML \d\.\d Mc 1\.8 SYN  rms", operator.text)
        operator.press("Z =60 enter")
        assert mc() == [pytest.approx(-0.87 + 2 * 1.301 + 0.0035 * 62, abs=0.03)]
        operator.press("I")
        assert re.search(r"Mc \d\.\d SYN, from 1 coda\n", operator.text)
        operator.press("h u u enter")
        operator.put_cursor(p.time)
        operator.press("e")
        assert mc() == []
        operator.press("u A")
        assert " 1.8CSYN" in operator.written()[0]


def test_every_magnitude_is_shown_as_room_allows(network, tmp_path):
    listed = (Magnitude(2.4, "b", "ISC"), Magnitude(2.5, "W", "GFZ"), Magnitude(2.6, "L", "NAO"), Magnitude(2.7, "X"))
    settings = settings_with(network, tmp_path, lambda event: replace(event, magnitudes=listed))
    with bare_console(settings, (80, 24)) as operator:
        assert re.search(r"ML \d\.\d( SYN,)? mb 2.4( ISC)? \+3  rms .* by builtin", operator.text)
        operator.console.size = (140, 24)
        assert "SYN, mb 2.4 ISC, Mw 2.5 GFZ, ML 2.6 NAO, MX 2.7  rms" in operator.text
    printed = run("show", "-c", network / "pickdeck.toml", tmp_path / "in.nor", "--out", tmp_path / "out").out
    assert re.search(r"ML \d\.\d SYN, from 5 amplitudes", printed)
    for said in ("mb 2.4 ISC", "Mw 2.5 GFZ", "ML 2.6 NAO", "MX 2.7 (no agency)"):
        assert f"{said}, the catalogue's" in printed


def test_an_unresolved_depth_is_said_once_with_its_detail(network, tmp_path, monkeypatch):
    monkeypatch.setattr("pickdeck.engine.location.notes.depth_range", lambda *_: (0, 30))
    note = "the depth is not resolved (0 to 30 km fit about as well)"
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        assert [stop.text for stop in operator.loaded.stops] == [note]
        for keys in ("", "I", "h ; left"):
            operator.press(keys)
            assert operator.text.count("not resolved") == operator.text.count(note) == 1
        assert not operator.loaded.stops
