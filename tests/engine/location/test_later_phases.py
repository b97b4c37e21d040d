"""Predicted later phases and their residuals, against hyp and ObsPy."""

from dataclasses import replace
from math import atan, degrees, radians, tan

import pytest

from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.location.hyp import installation_with_tables, run_hyp
from pickdeck.engine.location.later_phases import later_phases, with_distant_residuals
from pickdeck.engine.model import Arrival, Event, Origin, Pick
from support import DATA, REAL_HYP, needs_data, needs_hyp
from support.regional import located_in, pipeline_in, reset, write_case
from support.samples import events_in
from support.signals import START

NORWAY = DATA / "norway"
needs_tables = pytest.mark.skipif(not (REAL_HYP and installation_with_tables(REAL_HYP)), reason="needs IASP91 tables")


@pytest.fixture
def model(tmp_path):
    write_case(tmp_path)
    return read_station_file(tmp_path / "STATION0.HYP")


@pytest.fixture(scope="module")
def norway():
    return read_station_file(NORWAY / "DAT/STATION0.HYP"), events_in(NORWAY / "REA")


def distant(latitude, longitude, depth):
    return Event(START, Origin(START, latitude, longitude, depth), distance_class="D")


def picked_as_predicted(event, station, model):
    picks = (Pick(station, name, round(time, 2)) for name, time in later_phases(event, station, model).items())
    return replace(event, picks=tuple(picks))


def test_a_station_has_the_crustal_phases_that_reach_it(tmp_path, model):
    event = located_in(tmp_path).event
    assert list(later_phases(event, "ADA", model)) == ["Pg", "Sg"]
    assert list(later_phases(event, "GAU", model)) == ["Pn", "Pg", "Sn", "Lg", "Sg"]
    assert not later_phases(event, "NONE", model) and not later_phases(replace(event, origin=None), "GAU", model)


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_a_pick_on_a_crustal_prediction_has_no_residual(tmp_path, model, locator):
    event = replace(located_in(tmp_path).event, fixed_epicentre=True, fixed_time=True, lines=(), amplitudes=())
    event = replace(event, origin=replace(event.origin, time=round(event.time, 1), depth=9.0), fixed_depth=9.0)
    picks = [pick for code in model.stations for pick in picked_as_predicted(event, code, model).picks]
    located = pipeline_in(tmp_path, locator).locate(replace(event, picks=tuple(picks))).event
    assert located.origin.locator == locator and {pick.phase for pick in picks} == {"Pn", "Pg", "Sn", "Sg", "Lg"}
    assert max(abs(pick.arrival.residual) for pick in located.picks) < 0.03


@pytest.mark.parametrize("source", [(37, 142.5, 50), (-30, -178, 100), (-8, 120, 20)])
def test_distant_times_are_taups(model, source):
    from obspy.taup import TauPyModel
    from obspy.taup.taup_geo import calc_dist

    def geocentric(latitude):
        return degrees(atan((1 - 1 / 298.257) ** 2 * tan(radians(latitude))))

    site, names = model.stations["ADA"], {"PKIKP": "PKPdf", "SKS": "SKSac", "Pdiff": "Pdif"}
    apart = calc_dist(geocentric(source[0]), source[1], geocentric(site.latitude), site.longitude, 6371, 0)
    arrivals = TauPyModel("iasp91").get_travel_times(source[2], apart, ["pP", "PP", "PcP", "SS", "PKiKP", *names])
    theirs = {names.get(it.name, it.name): START + it.time for it in reversed(arrivals)}
    ours = later_phases(distant(*source), "ADA", model)
    assert len(theirs) >= 3 and {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=0.1, rel=0)


def test_the_builtin_locator_gives_a_distant_event_residuals_and_keeps_its_origin(tmp_path, model):
    event = picked_as_predicted(distant(37, 142.5, 50), "ADA", model)
    late = tuple(replace(pick, time=pick.time + 2) for pick in (*event.picks, Pick("ADA", "XYZ", START + 900)))
    located = pipeline_in(tmp_path).locate(replace(event, picks=late)).event
    assert located.origin == event.origin
    assert [pick.arrival.residual for pick in located.picks] == [*[pytest.approx(2, abs=0.01)] * len(event.picks), None]
    deeper = pipeline_in(tmp_path).locate(replace(located, fixed_depth=150.0)).event
    assert next(pick.arrival.residual for pick in deeper.picks if pick.phase == "pP") < -8


def test_a_mantle_phase_of_a_regional_event_gets_a_residual_and_no_weight(tmp_path):
    stations, regional = [reset(57, 150.0)], (" L  47", " R  47")
    plain = located_in(tmp_path, stations, [regional]).event
    more = located_in(
        tmp_path, stations, [regional, (" ADA  HZ  IAML", " GAU  HZ  PcP      716 39.00\n ADA  HZ  IAML")]
    )
    arrival = more.event.picks[-1].arrival
    assert more.event.origin == plain.origin and arrival.weight == 0 and abs(arrival.residual) < 3


def test_a_moved_pick_keeps_the_locators_own_prediction(model):
    before = replace(distant(37, 142.5, 50), picks=(Pick("ADA", "P", START + 700, arrival=Arrival(residual=0.25)),))
    moved = replace(before, picks=(Pick("ADA", "P", START + 701),))
    assert with_distant_residuals(moved, model, before).picks[0].arrival.residual == 1.25


@needs_data
def test_norways_published_residuals(norway):
    model, (kuril, local, japan, _) = norway
    for event in (kuril, japan):
        bare = replace(event, picks=tuple(replace(pick, arrival=Arrival()) for pick in event.picks))
        pairs = zip(with_distant_residuals(bare, model).picks, event.picks, strict=True)
        apart = [ours.arrival.residual - it.arrival.residual for ours, it in pairs if it.arrival.residual is not None]
        print(f"{len(apart)} distant residuals differ by {min(apart):+.2f} to {max(apart):+.2f} s")
        assert len(apart) >= 5 and max(map(abs, apart)) < 1
    named = [pick for pick in local.picks if pick.phase in ("Pn", "Sn", "Lg")]
    apart = [it.time - later_phases(local, it.station, model)[it.phase] - it.arrival.residual for it in named]
    print(f"{len(apart)} of Pn, Sn and Lg differ by {min(apart):+.2f} to {max(apart):+.2f} s")
    assert len(apart) == 15 and max(map(abs, apart)) < 0.1


@needs_data
@needs_tables
@pytest.mark.parametrize("source", [(37, 142.5, 50), (-30, -178, 100), (-8, 120, 20), (38, 22, 10)])
def test_hyp_knows_the_distant_phases_and_agrees(norway, source):
    model = norway[0]
    event = replace(distant(*source), fixed_depth=source[2], fixed_epicentre=True, fixed_time=True)
    picks = [pick for code in ("KONO", "KBS", "BSD") for pick in picked_as_predicted(event, code, model).picks]
    located = run_hyp(REAL_HYP, replace(event, picks=tuple(picks)), model, 20).event
    print([(pick.phase, pick.arrival.residual) for pick in located.picks])
    residuals = [abs(pick.arrival.residual) for pick in located.picks if pick.arrival.residual is not None]
    assert len(residuals) > 0.8 * len(picks) and max(residuals) < 1.6
