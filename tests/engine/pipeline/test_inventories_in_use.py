"""From an inventory to located picks, and the same as from the STATION0.HYP that says the same."""

import shutil
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, load_settings
from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.model import Event, Origin, Pick
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.settings.seisan_tree import with_seisan_defaults
from support import DATA, needs_data, needs_hyp
from support.archives import archive
from support.commands import run
from support.inventories import OBSPY, station, write_inventory
from support.networks import output_of
from support.signals import START, recording

LOCATORS = ["builtin", pytest.param("hyp", marks=needs_hyp)]
SITES = {
    "XX.ALFA.": (45.1, 10.0, 0),
    "YY.ALFA.": (44.8, 10.1, 0),
    "XX.NODE01.": (45.0, 10.25, 0),
    "LONG.BRAV.": (45.05, 9.8, 0),
    "XX.DEEP.00": (44.9, 9.85, 0),
    "XX.DEEP.10": (44.9, 9.85, -3000),
}


def as_stationxml(station0, path):
    sites = read_station_file(station0).stations.values()
    listed = (station(f".{it.code}", it.latitude, it.longitude, it.elevation * 1000) for it in sites)
    return write_inventory(path, *listed)


def travel(latitude, longitude, elevation):
    return (distance(45, 10, latitude, longitude) ** 2 + (8 + elevation / 1000) ** 2) ** 0.5 / 6


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Namesakes, a long code, a long network, a borehole, and stations that were elsewhere at other times."""
    folder = tmp_path_factory.mktemp("crowded")
    for name, place in SITES.items():
        trace = recording(30 + travel(*place), 30 + 1.73 * travel(*place), length=70, components="Z").traces[0]
        archive(folder / "SDS", (100 * trace.samples).astype("int32"), START - 30, f"{name}.HHZ", 100)
    listed = [station(name[:-1], *place, start=START - 99) for name, place in SITES.items() if name[-1] == "."]
    listed += [station("XX.DEEP", *SITES["XX.DEEP.00"], sensors=[("00", {}), ("10", {"depth": 3000})])]
    elsewhere = station("AA.ALFA", -30), station("XX.ALFA", 47, 9, 2000, end=START - 99), station("ZZ.DEEP", 60)
    write_inventory(folder / "inventory.xml", *elsewhere, *listed)
    (folder / "model").write_text("0 6\n")
    return folder


def pipeline_in(folder, **values):
    files = {"waveforms": folder / "SDS", "stations": folder / "inventory.xml", "model": folder / "model"}
    return Pipeline(load_settings(overrides=files | {"method": "kurtosis", "locator": "builtin"} | values))


@pytest.mark.parametrize("locator", LOCATORS)
@pytest.mark.parametrize("nordic2", [False, True])
def test_every_site_is_located_at_its_own_place(crowded, locator, nordic2):
    pipeline = pipeline_in(crowded, locator=locator)
    rough = Event(START, Origin(START, 45.01, 10.01, 10), nordic2=nordic2)
    proposal = pipeline.propose(replace(parse_event(format_event(rough)), nordic2=nordic2))
    event, model = proposal.event, pipeline.model_for(proposal.event)
    picks = [pick for pick in event.picks if pick.wave == "P"]
    places = [(it.latitude, it.longitude, it.elevation * 1000) for it in map(model.site_of, picks)]
    assert sorted(tuple(round(it, 5) for it in place) for place in places) == sorted(SITES.values())
    for pick, place in zip(picks, places, strict=True):
        assert pick.time - START == pytest.approx(travel(*place), abs=0.08)
        assert pick.arrival.distance == pytest.approx(distance(45, 10, *place[:2]), abs=0.7)
        assert pick.arrival.weight and abs(pick.arrival.residual) < 0.08
    assert (event.origin.locator, proposal.failure) == (locator, "")

    again = pipeline.locate(pipeline.identify(parse_event(format_event(event))).event).event
    distances = [sorted(pick.arrival.distance for pick in it.picks) for it in (again, event)]
    assert distances[0] == pytest.approx(distances[1], abs=0.2)


def test_a_bare_code_is_the_nearest_namesake_and_that_is_told(crowded):
    event = Event(START, Origin(START, 44.8, 10, 8), (Pick("ALFA", "P", START + 2),))
    identity = pipeline_in(crowded).identify(event)
    assert pipeline_in(crowded).model_for(identity.event).site_of(identity.event.picks[0]).network == "YY"
    assert "located at the station file's YY.ALFA" in identity.notes[0]


def test_another_networks_station_is_not_taken_for_it(crowded, tmp_path):
    listed = write_inventory(tmp_path / "a", station("XX.ALFA", 45.1))
    waveforms = pipeline_in(crowded, stations=listed).prepare(Event(START, Origin(START, 45, 10, 8)))
    assert any("YY.ALFA is left out" in note and "list YY.ALFA there" in note for note in waveforms.notes)


def test_the_inventory_gives_the_responses_unless_others_are_named(tmp_path):
    inventory = OBSPY / "core/data/BW_RJOB.xml"
    for name in ("REA", "CAL"):
        (tmp_path / name).mkdir()
    settings = with_seisan_defaults(load_settings(overrides={"input": tmp_path, "stations": inventory}))
    assert Pipeline(settings).responses.path == inventory
    assert Pipeline(settings.with_values("flag", responses=tmp_path / "CAL")).responses.path == tmp_path / "CAL"
    bare = write_inventory(tmp_path / "a", station("XX.ALFA", 45.1))
    assert Pipeline(load_settings(overrides={"stations": bare})).responses is None


@pytest.mark.parametrize("command", ["pick", "locate"])
def test_a_changed_inventory_or_model_does_the_events_again(network, tmp_path, command):
    folder, model = tmp_path / "stations", tmp_path / "model"
    folder.mkdir()
    path = as_stationxml(network / "STATION0.HYP", folder / "a.xml")
    model.write_text("0 6\n")
    flags = "-c", network / "pickdeck.toml", "--stations", folder, "--model", model, "--locator", "builtin"

    def is_done_before():
        result = run(command, *flags, "--out", tmp_path / "out")
        assert result.code == 0
        return " before" in result.out

    assert [is_done_before(), is_done_before()] == [False, True]
    path.write_text(path.read_text() + "\n")
    assert not is_done_before()
    model.write_text("0 6.1\n")
    assert not is_done_before()


def test_a_model_letter_changes_the_model_and_keeps_the_inventory(crowded, tmp_path):
    (tmp_path / "STATION1.HYP").write_text("  NODE10 0.00N 10 0.00E   0\n\n  5.0    0.0\n\n10.0 1100.2200. 1.73\n")
    model = pipeline_in(crowded, model=shutil.copy(crowded / "model", tmp_path)).model_for(Event(START, model="1"))
    assert (model.layers[0].vp, model.stations["BRAV"].latitude, "NODE" in model.stations) == (5, 45.05, False)


def test_check_says_what_it_took_each_file_for(network, tmp_path):
    inventory = as_stationxml(network / "STATION0.HYP", tmp_path / "a")
    flags = "check", "-c", network / "pickdeck.toml", "--stations", inventory
    said = " ".join(run(*flags, "--model", OBSPY / "taup/data/prem.nd").out.split())
    assert "5 stations, read as StationXML" in said
    assert "the Moho at 24.4 km, read as a TauP model" in said
    assert "MISSING" not in said
    assert "model none, so the crust of IASP91 is used" in " ".join(run(*flags).out.split())


@needs_data
@pytest.mark.parametrize("locator", LOCATORS)
def test_sumatra_is_the_same_from_stationxml(tmp_path, locator):
    folder = DATA / "bench/sumatra"
    station0 = shutil.copy(folder / "STATION0.HYP", tmp_path)
    inventory = as_stationxml(folder / "STATION0.HYP", tmp_path / "inventory.xml")
    flags = "pick", folder / "rough.nor", "--waveforms", folder / "WAV", "--locator", locator
    run(*flags, "--stations", station0, "--out", tmp_path / "one")
    run(*flags, "--stations", inventory, "--model", station0, "--out", tmp_path / "other")
    assert len(output_of(tmp_path / "one")) == 10
    assert output_of(tmp_path / "other") == output_of(tmp_path / "one")
