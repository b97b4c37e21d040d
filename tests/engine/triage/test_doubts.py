from dataclasses import replace

import pytest

from pickdeck.engine import load_settings
from pickdeck.engine.location.builtin import locate
from pickdeck.engine.model.proposal import AttemptSummary, Proposal
from pickdeck.engine.pipeline.guides import guides_for
from pickdeck.engine.triage import doubts as triage
from support.quakes import quake, shifted
from support.samples import model_of


class Case:
    """A clean event, as the engine would have picked it."""

    def __init__(self, model):
        self.model, self.catalogue = model, quake(model)
        picks = tuple(replace(pick, automatic=True, confidence=0.97) for pick in self.catalogue.picks)
        self.event = replace(self.catalogue, picks=picks)
        self.guides = guides_for(self.event, model.stations, model, load_settings())
        self.details = {}

    def only(self, *stations):
        self.event = replace(self.event, picks=tuple(it for it in self.event.picks if it.station in stations))

    def doubts(self, edited=None, **values):
        attempts = tuple(
            AttemptSummary(it.station, it.wave, "consensus", it, **self.details.get((it.station, it.wave), {}))
            for it in self.event.picks
        )
        proposal = Proposal(self.event, self.catalogue, self.catalogue, attempts, self.guides)
        return triage.doubts_of(locate(edited or self.event, self.model), proposal, load_settings(overrides=values))

    def texts(self, kind, **values):
        return [f"{it.station} {it.text}".strip() for it in self.doubts(**values) if it.kind == kind]


@pytest.fixture
def case(tmp_path):
    return Case(model_of(tmp_path))


def test_a_good_event_is_clean(case):
    assert case.doubts() == ()


def test_a_late_s_has_a_residual_and_is_off_the_wadati_line(case):
    case.event = shifted(case.event, "BBB", "S", 1.2)
    assert [(it.kind, it.station, it.wave) for it in case.doubts()] == [
        (triage.RESIDUAL, "BBB", "S"),
        (triage.WADATI, "BBB", "S"),
    ]
    assert case.doubts(doubt_residual=2, doubt_wadati=2) == ()


def test_a_pick_is_doubted_where_the_location_has_bent_towards_it(case):
    case.event = shifted(case.event, "AAA", "P", -0.4)
    case.guides["AAA"] = replace(case.guides["AAA"], p_spread=0.1)
    assert case.texts(triage.RESIDUAL) == ["AAA P is 0.4 s early for the other picks"]


def test_an_unsure_pick_until_the_operator_moves_it(case):
    case.event = shifted(case.event, "AAA", "P", 0, confidence=0.4)
    assert case.texts(triage.UNSURE) == ["AAA P is only 40% sure"]
    assert case.doubts(doubt_confidence=0.3) == ()
    assert case.doubts(shifted(case.event, "AAA", "P", 0.05, automatic=False)) == ()


@pytest.mark.parametrize(("apart", "confidence", "count"), [(-1, 0.3, 1), (-1, 0.02, 0), (0.2, 0.3, 0)])
def test_a_fair_case_for_quite_another_time_is_a_disagreement(case, apart, confidence, count):
    rival = shifted(case.event, "AAA", "S", apart, confidence=confidence).pick("AAA", "S")
    case.details["AAA", "S"] = {"alternatives": (rival,)}
    assert case.texts(triage.DISAGREEMENT) == ["AAA S could be 1.0 s earlier"] * count


def test_too_few_phases_unless_there_are_no_more_stations(case):
    case.only("AAA", "BBB")
    assert case.texts(triage.FEW_PHASES) == ["only 4 phases are in use"]
    case.guides = {code: case.guides[code] for code in ("AAA", "BBB")}
    assert case.texts(triage.FEW_PHASES) == []


def test_a_wide_gap_only_where_a_station_could_narrow_it(case):
    case.only("AAA", "BBB", "EEE")
    assert case.texts(triage.GAP)[0].endswith("a pick at CCCCC would narrow it")
    assert case.texts(triage.GAP, doubt_gap=300) == []
    del case.guides["CCCCC"], case.guides["DDD"]
    assert case.texts(triage.GAP) == []


@pytest.mark.parametrize(("place", "texts"), [((60.55, 5.2), ["50 km from the catalogue's origin"]), ((5.2, 60.1), [])])
def test_far_from_the_catalogues_origin_unless_that_was_swapped(case, place, texts):
    case.catalogue = replace(case.catalogue, origin=replace(case.event.origin, latitude=place[0], longitude=place[1]))
    assert case.texts(triage.MOVED) == texts


def test_a_second_event_must_show_at_several_stations(case):
    case.details["AAA", "P"] = {"other_onset": 12.2}
    assert case.doubts() == ()
    case.details |= {("BBB", "P"): {"other_onset": 11.8}, ("DDD", "P"): {"other_onset": 12.0}}
    assert case.texts(triage.SECOND_EVENT) == ["a second event 12 s later"]
