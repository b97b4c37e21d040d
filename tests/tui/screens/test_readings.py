"""An edit goes to the reading under the cursor, and what is said of a reading is about that reading."""

import re
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, read_events
from pickdeck.engine.formats.orientation import Orientation
from pickdeck.engine.model import Arrival
from support.console import bare_console
from support.networks import settings_for

# At ALFA, by name and seconds after the true P or S.
CROWD = {"Pn": ("P", 0), "Pg": ("P", 0.5), "PmP": ("P", 0.9), "Sn": ("S", 0), "Sg": ("S", 0.6), "Lg": ("S", 1.2)}


def settings_with(network, tmp_path, change, **values):
    event = change(next(read_events(network / "truth.nor")))
    (tmp_path / "in.nor").write_bytes(format_event(replace(event, lines=())))
    return settings_for(network, tmp_path / "out", input=tmp_path / "in.nor", keep_manual=True, **values)


def crowded(event, names=tuple(CROWD)):
    own = (
        replace(old := event.pick("ALFA", wave), phase=name, time=old.time + delay, weight=1)
        for name, (wave, delay) in zip(names, CROWD.values(), strict=True)
    )
    return replace(event, picks=(*own, *(pick for pick in event.picks if pick.station != "ALFA")))


def bare(picks):
    return {pick.line: replace(pick, arrival=Arrival()) for pick in picks}


@pytest.mark.parametrize("names", [tuple(CROWD), ("P", "P", "pP", "S", "S", "S")], ids=["named", "duplicates"])
def test_every_action_changes_only_the_reading_under_the_cursor(network, tmp_path, names):
    with bare_console(settings_with(network, tmp_path, lambda event: crowded(event, names))) as operator:
        operator.press("enter + +")
        before = bare(operator.event.picks)
        for pick, (wave, _) in zip(operator.loaded.picks_at("ALFA"), CROWD.values(), strict=True):
            for keys in (wave, wave.lower(), "3", "x", "d", "^", "i", ")", "(", "E", "N =Pb enter"):
                operator.put_cursor(pick.time + 0.06)
                assert re.search(rf"^>{pick.phase} ", operator.text, re.MULTILINE)
                operator.press(keys)
                after = bare(operator.event.picks)
                assert {line for line in {*before, *after} if before.get(line) != after.get(line)} == {pick.line}, keys
                assert keys[0] in "dN" or after[pick.line].phase == pick.phase
                operator.press("u")


def test_the_catalogues_version_of_that_reading_comes_back(network, tmp_path):
    with bare_console(settings_with(network, tmp_path, crowded)) as operator:
        before = bare(operator.event.picks)
        operator.press("enter space right P")
        assert re.search(r"ALFA Pg picked", operator.notice)
        assert "the catalogue's is -0.0" in operator.text
        operator.press("O")
        assert bare(operator.event.picks) == before


def test_the_event_screen_reaches_every_reading_and_keeps_it_in_hand(network, tmp_path):
    with bare_console(settings_with(network, tmp_path, crowded)) as operator:
        assert "+Pg +PmP +Sg +Lg" in operator.text
        for phase in CROWD:
            operator.press("x")
            assert operator.notice.startswith(f"ALFA {phase}: rejected")
            operator.press("x")
            assert operator.notice.startswith(f"ALFA {phase}: weight 1")
            operator.press("space")


def test_the_engines_words_and_candidates_stay_with_its_own_pick(network, tmp_path):
    with bare_console(settings_for(network, tmp_path), (160, 28)) as operator:
        operator.press("N =Pn enter enter > L =Pg enter")
        first, second = operator.loaded.picks_at("ALFA")[:2]
        assert (first.phase, second.phase) == ("Pn", "Pg")
        assert not re.search("likely to be within|the engine had|catalogue's is", operator.text)
        operator.press("]")
        assert operator.notice == "the engine has no other Pg at ALFA"
        operator.press("O")
        assert operator.notice == "the catalogue has no Pg at ALFA"
        operator.press("p")
        assert first in operator.event.picks
        for phase in ("Pg", "S", "Pn"):
            assert re.search(rf">{phase} (.*\n)+ .*% likely to be within", operator.text)
            operator.press("space")


def test_tab_goes_to_the_reading_in_doubt(network, tmp_path):
    with bare_console(settings_for(network, tmp_path, caution="every-doubt")) as operator:
        operator.press("enter")
        operator.put_cursor(operator.event.pick("ALFA", "P").time + 1.2)
        operator.press("L =Pg enter escape left")
        assert "residual is" not in operator.text.split("ALFA P ")[1].split("\n")[1]
        operator.press("tab d")
        assert operator.notice == "ALFA Pg deleted"


def test_a_missing_pick_does_not_pass_its_keys_to_another(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("enter d d", burst=True)
        assert (operator.notice, bool(operator.event.pick("ALFA", "S"))) == ("ALFA has no P", True)


def test_a_pick_by_hand_goes_to_a_trace_on_show(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("enter > > S")
        assert operator.event.pick("ALFA", "S").channel in ("HHN", "HHE")
        operator.press("space V > > S")
        assert operator.event.pick("ALFA", "S").channel == "HHZ"


def test_a_pick_that_the_locator_leaves_out_is_seen_not_to_count(network, tmp_path):
    def with_stranger(event):
        return replace(event, picks=(*event.picks, replace(event.picks[0], station="ZULU")))

    with bare_console(settings_with(network, tmp_path, with_stranger)) as operator:
        assert re.search(r"ZULU .*╎.* 0c +x .*P has no effect", operator.text)
        assert "  10 phases" in operator.text
        assert "stations without coordinates are left out (ZULU" in operator.text
        operator.press("end 2")
        assert "w2 (no effect)" in operator.text
        operator.press("d l")
        assert "ZULU" not in operator.text


def test_a_p_after_its_s_does_not_shrink_the_window(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("enter")
        length, s = operator.console.screen.cursor.port.span.length, operator.event.pick("ALFA", "S").time
        for delay in (-0.05, 0.0, 0.1, 15.0):
            operator.put_cursor(s + delay)
            operator.press("P x escape")
            for key, wave in (("left", "P"), ("right", "S")):
                operator.press(f"{key} enter")
                span = operator.console.screen.cursor.port.span
                assert span.length > length / 4
                assert operator.event.pick("ALFA", wave).time in span
                operator.press("escape")
            operator.press("u u enter")


def test_a_polarity_by_hand_on_a_reversed_vertical_is_warned_of(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("^")
        assert "reversed" not in operator.notice
        recordings = operator.loaded.signals.waveforms.recordings
        traces = (
            replace(it, orientation=Orientation(0, 90)) if it.channel == "HHZ" else it
            for it in recordings["ALFA"].traces
        )
        recordings["ALFA"] = replace(recordings["ALFA"], traces=tuple(traces))
        operator.press("^ ^ enter")
        assert "reversed" in operator.text
        operator.press("^")
        assert operator.notice.endswith("HHZ is reversed: down on the screen is up")
