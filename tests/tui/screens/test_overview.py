"""The overview, the filters that read events, and a station's history."""

import re
from dataclasses import replace

from pickdeck.engine import format_event, read_events
from pickdeck.engine.formats.nordic.reader import stations_named
from pickdeck.engine.review.edits import Change
from pickdeck.tui.screens.station_history import StationHistoryScreen
from support.console import bare_console
from support.networks import settings_for


def shown(operator):
    """The second drawing: the first asks the worker for what has changed."""
    operator.settle()
    return operator.text


def test_the_overview_follows_the_selection_the_filter_and_the_review(network, tmp_path):
    with bare_console(settings_for(network, tmp_path), (80, 24)) as operator:
        operator.press("escape v")
        first = shown(operator)
        assert first.count("★") == 4 and first.count("▲") == 5 and "ALFA" in first
        operator.press("down")
        assert "★ 2 " in shown(operator) and shown(operator).split("\n")[2:] != first.split("\n")[2:]
        operator.press("enter X escape")
        assert operator.console.screen.name == "overview" and "× rejected" in shown(operator)
        operator.press("f =not enter")
        assert "2 of 3 events" in shown(operator) and "×" not in shown(operator)
        operator.press("/ =near=1,1 enter")
        assert "give the radius too" in operator.text
        operator.press("=near=0,0,5 enter")
        assert "No event matches" in shown(operator)


def test_the_station_filter_goes_by_the_event_as_it_now_is(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        listing = operator.session.listing
        operator.press("escape / =station=echo enter")
        assert list(listing.order) == [0, 1, 2]
        operator.press("enter")
        for pick in operator.loaded.picks_at("ECHO"):
            operator.session.select("ECHO", pick.wave)
            operator.press("d")
        operator.session.edit(lambda it: without_amplitudes(it.event))
        operator.press("escape / enter")
        assert list(listing.order) == [1, 2]


def without_amplitudes(event):
    return Change(replace(event, amplitudes=()), "amplitudes deleted")


def test_the_stations_of_an_unpicked_event_are_those_that_reading_it_gives(network):
    for event in read_events(network / "truth.nor"):
        stations = {it.station for it in (*event.picks, *event.amplitudes)}
        assert stations_named(format_event(event)) == stations


def test_a_stations_history_has_the_residuals_of_the_stored_events(network, tmp_path):
    with bare_console(settings_for(network, tmp_path)) as operator:
        operator.press("x")
        station, store = operator.session.station, operator.session.review.store
        residuals = sorted(store.record(key).event.pick(station, "P").arrival.residual for key in store.checksums())
        operator.console.guarded(lambda: StationHistoryScreen(operator.session, station))
        assert f"P  3 picks, median {residuals[1]:+z.2f} s" in shown(operator)
        assert "○" in "".join(operator.text.split("\n")[2:10])
        operator.press("u")
        assert "○" not in "".join(operator.text.split("\n")[2:10])
        operator.press("down right")
        assert re.match(r" CHAR .* 3/5", operator.text)
