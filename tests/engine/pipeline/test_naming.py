"""Pn or Pg, Sn or Sg: from waveforms to the origin, on a made-up regional network."""

from dataclasses import replace

import pytest

from pickdeck.engine.location.layers import RayTracer
from pickdeck.engine.model import Event, Origin, Pick
from pickdeck.engine.model.geodesy import distance_azimuth
from pickdeck.engine.model.proposal import AttemptSummary, Proposal
from pickdeck.engine.pipeline.guides import guides_for
from pickdeck.engine.pipeline.naming import with_phase_names
from pickdeck.engine.pipeline.reading import EventWaveforms
from pickdeck.engine.quality.wadati import fit_wadati
from pickdeck.engine.review.edits import place_pick
from pickdeck.engine.review.packing import pack, unpack
from support import needs_hyp
from support.regional import pipeline_in, write_case
from support.signals import START, recording

TRUE = Origin(START + 20, 47.0, 8.0, 8.0)
ROUGH = Event(START + 20.5, Origin(START + 20.5, 47.04, 8.05, 12.0), id="20200913122700")
NEAR = {"ADA": ("P", "S"), "BOR": ("P", "S"), "CIM": ("Pg", "Sg")}
MIXED = NEAR | {"FAL": ("Pn", "Sg"), "GAU": ("Pg", "Sg"), "ERL": ("Pn", "Sn")}


def pipeline_with(folder, *changes, locator="builtin"):
    write_case(folder, changes)
    return pipeline_in(folder, locator)


@pytest.fixture
def model(tmp_path):
    return pipeline_with(tmp_path).model


def arrival(model, station, phase):
    rays = RayTracer(model, [model.stations[station]], [phase]).trace(TRUE.latitude, TRUE.longitude, TRUE.depth)
    return TRUE.time + float(rays.time[0])


def attempts_at(model, phases):
    return [
        AttemptSummary(code, name[0], "consensus", Pick(code, name[0], arrival(model, code, name), automatic=True))
        for code, names in phases.items()
        for name in names
    ]


def names(attempts, model, event=ROUGH, stations=("FAL", "GAU", "ERL")):
    picks = [it.pick for it in with_phase_names(attempts, event, model)]
    return {code: tuple(pick.phase for pick in picks if pick.station == code) for code in stations}


@pytest.mark.parametrize("far", [("Pn", "Sn"), ("Pn", "Sg"), ("Pg", "Sg")])
def test_each_arrival_is_known_from_a_displaced_origin(model, far):
    wanted = dict.fromkeys(("FAL", "GAU", "ERL"), far)
    assert names(attempts_at(model, NEAR | wanted), model) == wanted


def test_near_stations_keep_plain_names(model):
    assert names(attempts_at(model, MIXED), model, stations=["ADA"]) == {"ADA": ("P", "S")}


def test_a_time_between_the_two_arrivals_gets_no_name(model):
    between = (arrival(model, "GAU", "Sn") + arrival(model, "GAU", "Sg")) / 2
    attempts = [
        replace(it, pick=replace(it.pick, time=between)) if (it.station, it.wave) == ("GAU", "S") else it
        for it in attempts_at(model, MIXED)
    ]
    assert names(attempts, model)["GAU"] == ("Pg", "S")


def test_too_few_picks_name_nothing(model):
    attempts = attempts_at(model, {"FAL": ("Pn", "Sg"), "GAU": ("Pg", "Sg")})
    assert with_phase_names(attempts, ROUGH, model) == attempts


def test_without_a_marked_moho_the_head_wave_stays_plain_since_hyp_would_drop_it(tmp_path, model):
    unmarked = pipeline_with(tmp_path, ("33.0       N", "33.0")).model
    assert names(attempts_at(model, MIXED), unmarked) == {"FAL": ("P", "Sg"), "GAU": ("Pg", "Sg"), "ERL": ("P", "S")}


def proposed(pipeline, catalogue=ROUGH, phases=MIXED):
    """Each station records only the two arrivals that are listed for it."""
    model, recordings = pipeline.model, {}
    for seed, (code, pair) in enumerate(phases.items()):
        onsets = (arrival(model, code, phase) - START for phase in pair)
        recordings[code] = recording(*onsets, rate=50, length=140, frequency=4, seed=seed, station=code)
    guides = guides_for(catalogue, recordings, model, pipeline.settings)
    waveforms = EventWaveforms(catalogue, model, recordings, guides)
    return pipeline.propose(catalogue, waveforms), waveforms


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_the_names_keep_late_arrivals_in_the_location(tmp_path, locator):
    proposal, _ = proposed(pipeline_with(tmp_path, locator=locator))
    event = proposal.event
    for code in ("FAL", "GAU", "ERL"):
        assert tuple(pick.phase for pick in event.picks if pick.station == code and pick.counts) == MIXED[code]
    assert (proposal.failure, event.origin.rms) == ("", pytest.approx(0, abs=0.1))
    assert distance_azimuth(event.origin.latitude, event.origin.longitude, TRUE.latitude, TRUE.longitude)[0] < 1
    assert "FAL" not in fit_wadati(event).points
    assert unpack(Proposal, pack(Proposal, proposal)).event.picks == event.picks


def listed(model, station, *readings):
    picks = (Pick(station, name, arrival(model, station, path) + 0.2) for name, path in readings)
    return replace(ROUGH, picks=tuple(picks))


@pytest.mark.parametrize(
    ("readings", "wanted"),
    [
        ([("P", "Pn")], [("Pg", True)]),
        ([("Pn", "Pn")], [("Pn", False), ("Pg", True)]),
        ([("Pn", "Pn"), ("PG", "Pg")], [("Pn", False), ("Pg", True)]),
    ],
)
def test_a_pg_replaces_the_catalogues_p_or_pg_but_not_its_pn(tmp_path, model, readings, wanted):
    event = proposed(pipeline_with(tmp_path), listed(model, "GAU", *readings))[0].event
    assert [(pick.phase, pick.used) for pick in event.picks if (pick.station, pick.wave) == ("GAU", "P")] == wanted
    assert event.pick("GAU", "P").time == pytest.approx(arrival(model, "GAU", "Pg"), abs=0.1)


def test_the_catalogues_name_for_the_same_onset_stands(model):
    assert names(attempts_at(model, MIXED), model, listed(model, "GAU", ("Pn", "Pg")))["GAU"] == ("P", "Sg")


def test_the_models_name_follows_a_pick_by_hand_and_the_operators_does_not(tmp_path, model):
    proposal, waveforms = proposed(pipeline_with(tmp_path))
    trace, event, seen = waveforms.recordings["GAU"].traces[1], proposal.event, []
    sn, sg = arrival(model, "GAU", "Sn"), arrival(model, "GAU", "Sg")
    for phase, time in (("S", sg - 0.8), ("S", sn), ("S", sg), ("Sg", sg), ("S", sn)):
        event = place_pick(event, trace, phase, time).event
        seen += [pick.phase for pick in event.picks if (pick.station, pick.wave) == ("GAU", "S")]
    assert seen == ["Sg", "Sn", "Sg", "Sg", "Sg"]
