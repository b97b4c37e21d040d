"""Station terms, Vp/Vs and faults, from catalogues in which they are planted."""

from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine.triage.learning import learn
from pickdeck.engine.triage.network import Fault, Network, faults_of
from pickdeck.engine.triage.pick_doubts import CLOCK
from support.quakes import shifted
from support.signals import START
from support.triage import HOUR, catalogue, ring_model


@pytest.fixture
def model(tmp_path):
    return ring_model(tmp_path, 10)


def learned(events):
    return learn([it.observation() for it in events])


def spans(network):
    return [(it.station, it.kind, *(round((at - START) / HOUR) for at in (it.start, it.end))) for it in network.faults]


def slow_rock(number, station, wave):
    return (station == "S07") * {"P": 0.45, "S": 0.95}[wave]


def test_slow_rock_under_a_station_is_a_delay_and_then_no_doubt(model):
    events = catalogue(model, 12, slow_rock)
    network = learned(events)
    assert network.faults == ()
    # A cluster's origins can take up a part of any delay, so only the contrast between the waves is exact.
    p, s = (network.term("S07", wave).delay for wave in "PS")
    assert (
        s - p == pytest.approx(0.5, abs=0.1) and max(network.terms, key=lambda it: network.term(it, "S").delay) == "S07"
    )
    assert network.term("S07", "S").scatter < 0.06
    assert network.vp_vs == pytest.approx(1.73, abs=0.06)
    assert all(it.doubts() for it in events)
    for picked in events:
        picked.network = network
    assert not any(it.doubts() for it in events)
    assert all(it.stops(caution="every-doubt") for it in events)


def test_a_few_events_teach_nothing(model):
    assert learned(catalogue(model, 4, slow_rock)) == Network()


def test_a_few_wrong_picks_do_not_move_a_term(model):
    network = learned(catalogue(model, 15, lambda number, *place: 2.0 * (place == ("S03", "S") and number % 5 == 0)))
    assert abs(network.term("S03", "S").delay) < 0.05


def test_reviewed_events_outweigh_the_engines(model):
    events = catalogue(model, 12, lambda number, *place: 0.4 * (place == ("S03", "S") and number < 4))
    reviewed = learn([it.observation(is_reviewed=number < 4) for number, it in enumerate(events)])
    assert learned(events).term("S03", "S").delay < 0.1 < 0.3 < reviewed.term("S03", "S").delay


@pytest.mark.parametrize(("station", "seconds", "words"), [("S04", 3, "3.0 s late"), ("S08", -0.9, "0.9 s early")])
def test_a_clock_error_is_named_once_with_its_span(model, station, seconds, words):
    events = catalogue(model, 24, lambda number, code, wave: seconds * (code == station and 8 <= number < 18))
    network = learned(events)
    assert spans(network) == [(station, "clock", 8, 17)]
    assert str(network.faults[0]).startswith(f"{station}: clock {words} from 2020-09-13 20:26:")
    assert abs(network.term(station, "P").delay) < 0.05


def test_a_wrong_clock_is_an_events_business_only_while_its_picks_bend_the_origin(model):
    events = catalogue(model, 10, lambda number, code, wave: 1.0 * (code == "S04"))
    picked, network = events[0], learned(events)
    assert {it.station for it in picked.doubts()} == {"S04"}
    picked.network = network
    assert picked.doubts() == ()
    picked.only("S00", "S02", "S04", "S05")
    assert {it.station for it in picked.stops() if it.kind == CLOCK} == {"S04"}


def test_a_drifting_clock_has_two_sizes(model):
    (fault,) = learned(catalogue(model, 20, lambda number, code, wave: (code == "S04") * (1 + number / 10))).faults
    assert fault.sizes == pytest.approx((1.1, 2.8), abs=0.25)


@pytest.mark.parametrize("seed", range(4))
def test_scattered_wrong_picks_are_no_fault(model, seed):
    rng = np.random.default_rng(seed)
    events = catalogue(model, 40, lambda *_: (rng.random() < 0.05) * rng.normal(0, 1.5), seed, scatter=0.08)
    assert learned(events).faults == ()


def test_a_wrong_gain_and_a_dead_channel(model):
    def spoiled(number, observation):
        offsets = {"S01": 0.3, "S02": -1.0 if number >= 5 else 0.1}
        dead = frozenset({("S05", "HHN")} if 2 <= number < 6 else ())
        return replace(observation, magnitude_offsets=offsets, dead=dead)

    network = learn([spoiled(number, it.observation()) for number, it in enumerate(catalogue(model, 10))])
    assert spans(network) == [("S02", "gain", 5, 9), ("S05", "dead", 2, 5)]
    assert [it.what for it in network.faults] == ["gain puts its ML 1.0 too low", "HHN dead"]


def test_a_fault_that_goes_on_into_the_next_stretch_is_one():
    first, second = Fault("S01", "clock", 0, 10, 5, (3.0, 3.0)), Fault("S01", "clock", 20, 30, 4, (3.1, 3.1))
    assert faults_of([Network(faults=(first,)), Network(faults=(second,))]) == [replace(first, end=30, events=9)]
    for later in replace(second, sizes=(1.0, 1.0)), replace(second, sound_before=15):
        assert faults_of([Network(faults=(first,)), Network(faults=(later,))]) == [first, later]


@pytest.mark.parametrize("station", ["S01", "S02", "S03"])
def test_on_four_stations_only_the_wrong_clock_is_named(tmp_path, station):
    """Not S00, which is right above the events: its error would pass for depth."""
    network = learned(catalogue(ring_model(tmp_path, 4), 8, lambda number, code, wave: -1.0 * (code == station)))
    assert [it.station for it in network.faults] == [station]


def test_weight_9_ends_the_clocks_doubt_and_hides_no_other(model):
    events = catalogue(model, 10, lambda number, code, wave: 1.0 * (code == "S04"))
    picked = events[0]
    picked.network, mended = learned(events), shifted(picked.event, "S04", "P", 0, weight=9, automatic=False)
    assert picked.doubts(mended) == ()
    assert [it.station for it in picked.stops(shifted(mended, "S04", "S", 3.0, automatic=False))] == ["S04"]
