"""Mc, against SEISAN's hyp."""

from dataclasses import replace

import pytest

from pickdeck.engine.formats.nordic import format_event, parse_event
from pickdeck.engine.formats.nordic.convert import to_nordic2
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.magnitude.coda import with_coda_magnitude
from pickdeck.engine.model import Magnitude
from support import DATA, needs_data, needs_hyp
from support.by_hand import hyp_by_hand
from support.regional import located_in, pipeline_in, reset, write_case
from support.samples import events_in

CODAS = [("7 8 13.29", "7 8 13.29   45"), ("7 8 23.20", "7 8 23.20   60"), ("7 8 43.37", "7 8 43.37  210")]
# Changes to the station file and to the event, and the Mc of SEISAN 13's hyp.
CASES = {
    "defaults": ([], [], 3.3),
    "own scale": ([reset(7, -3.0), reset(8, 2.6), reset(9, 0.001)], [], 2.1),
    "squared logarithm": ([reset(8, -0.5)], [], 1.4),
    "median": ([reset(116, 1.0)], [], 3.0),
    "too far": ([reset(57, 150.0)], [], 2.7),
    "a pick of weight 4": ([], [("GAU  HZ  Pn   ", "GAU  HZ  Pn  4")], 3.3),
    "a station left out": ([("1054.00E1500", "1054.00E1500  0.00 99.0")], [("GAU  HZ  Sg   ", "GAU  HZ  Sg  4")], 2.7),
}


def mc_of(event):
    (found,) = (it for it in event.magnitudes if it.kind == "C")
    return found.value


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
@pytest.mark.parametrize(("stations", "event", "expected"), CASES.values(), ids=CASES)
def test_mc_is_hyps(tmp_path, stations, event, expected, locator):
    located = located_in(tmp_path, stations, [*CODAS, *event], locator).event
    assert [(it.kind, it.agency) for it in located.magnitudes] == [("L", "TST"), ("C", "TST")]
    if locator == "hyp":
        assert mc_of(hyp_by_hand(tmp_path, "event.nor")) == expected
    assert mc_of(located) == pytest.approx(expected, abs=0.051)


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
@pytest.mark.parametrize(("change", "expected"), [("none", 3.3), ("weight 4", 2.7), ("no pick", 3.3)])
def test_nordic2s_lines_of_codas(tmp_path, change, expected, locator):
    lines = format_event(to_nordic2(write_case(tmp_path, [], CODAS))).decode().splitlines(keepends=True)
    if change == "weight 4":
        lines = [line[:24] + "4" + line[25:] if "GAU" in line and "END" in line else line for line in lines]
    if change == "no pick":
        lines = [line for line in lines if "GAU" not in line or "END" in line or "Sg" in line]
    (tmp_path / "event.nor").write_text("".join(lines))
    if locator == "hyp":
        assert mc_of(hyp_by_hand(tmp_path, "event.nor", nordic2=True)) == expected
    located = pipeline_in(tmp_path, locator).locate(parse_event("".join(lines).encode())).event
    assert mc_of(located) == pytest.approx(expected, abs=0.051)


def test_it_replaces_only_its_own_agencys_and_gives_way_when_the_codas_go(tmp_path):
    listed = ("6.0  TST" + " " * 31, "6.0  TST        1.1CTST 2.2CISC 3.0WISC")
    event, model = write_case(tmp_path, [], [listed, *CODAS]), read_station_file(tmp_path / "STATION0.HYP")
    measured = with_coda_magnitude(event, model)
    assert measured.magnitudes == (Magnitude(pytest.approx(3.3, abs=0.06), "C", "TST"), *event.magnitudes[1:])
    cleared = replace(measured, picks=tuple(replace(pick, coda=None) for pick in event.picks))
    assert with_coda_magnitude(cleared, model).magnitudes == event.magnitudes
    assert with_coda_magnitude(replace(event, locatable=False), model).magnitudes == event.magnitudes


@needs_data
def test_norways_mc_is_the_one_that_hyp_wrote():
    (event,) = events_in(DATA / "hyp/norway-1996/hyp.out")
    ours = with_coda_magnitude(replace(event, magnitudes=()), read_station_file(DATA / "norway/DAT/STATION0.HYP"))
    assert mc_of(ours) == pytest.approx(mc_of(event), abs=0.05)
