"""The locators against hyp's recorded answers on real catalogues. `pytest -s` prints the figures."""

from collections import Counter, defaultdict

import numpy as np
import pytest

from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.location.builtin import locate, with_residuals
from pickdeck.engine.model.geodesy import distance
from support import DATA, needs_data, needs_hyp
from support.by_hand import compared, km_between
from support.regional import pipeline_in
from support.samples import events_in

pytestmark = needs_data
# hyp writes larger residuals with one decimal only.
_TWO_DECIMALS = 9.9
COLOMBIA = DATA / "relocation" / "colombia"


@pytest.fixture(scope="module", params=[("nepal-all", "nepal"), ("sumatra-all", "bench/sumatra")], ids=lambda it: it[0])
def recorded(request):
    case, stations = request.param
    pairs = zip(*(events_in(DATA / "hyp" / case / name) for name in ("input.nor", "hyp.out")), strict=True)
    return case, read_station_file(DATA / stations / "STATION0.HYP"), [pair for pair in pairs if pair[1].origin]


def test_travel_times_from_hyps_origins(recorded):
    case, model, pairs = recorded
    precise = [theirs for _, theirs in pairs if any(line[79] == "H" for line in theirs.lines)]
    differences = [
        abs(ours.arrival.residual - pick.arrival.residual)
        for theirs in precise
        for ours, pick in zip(with_residuals(theirs, model).picks, theirs.picks, strict=True)
        if pick.arrival.residual is not None and abs(pick.arrival.residual) < _TWO_DECIMALS
    ]
    print(
        f"\n{case}: {len(differences)} travel times of {len(precise)} events differ by at most {max(differences):.3f} s"
    )
    assert len(differences) > 100
    assert max(differences) <= 0.02


def test_rms_and_epicentres_from_the_same_picks(recorded):
    """Each locator leaves out its own outliers, so the fair comparison is where both kept the same picks."""
    case, model, pairs = recorded
    solutions = [(ours, theirs) for given, theirs in pairs if (ours := locate(given, model))]
    alike = [pair for pair in solutions if weights_of(pair[0]).keys() == weights_of(pair[1]).keys()]

    def by_hyps_weights(chosen):
        return np.median([[rms(event, weights_of(pair[1]), model) for event in pair] for pair in chosen], axis=0).round(
            3
        )

    stated = np.median([[event.origin.rms for event in pair] for pair in solutions], axis=0).round(3)
    origins = [(ours.origin, theirs.origin) for ours, theirs in solutions]
    apart = [distance(ours.latitude, ours.longitude, theirs.latitude, theirs.longitude) for ours, theirs in origins]
    print(f"\n{case}: located {len(solutions)} of {len(pairs)}. Median RMS, ours and hyp's: {stated} as stated;")
    print(f"by hyp's weights {by_hyps_weights(solutions)}, {by_hyps_weights(alike)} for {len(alike)} with equal picks")
    print(f"epicentres apart, median and 90th percentile: {np.percentile(apart, [50, 90]).round(2)} km")
    assert len(solutions) >= 0.95 * len(pairs)
    assert len(alike) >= len(pairs) / 2
    assert np.all(np.diff([stated, by_hyps_weights(alike)]) >= -0.0011)


@pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
def test_colombia_is_located_as_by_hand(locator):
    pipeline, by_hand = pipeline_in(COLOMBIA, locator), events_in(COLOMBIA / "by-hand.nor")
    ours = [pipeline.locate(event).event.origin for event in events_in(COLOMBIA / "input.nor")]
    pairs = list(zip(ours, (event.origin for event in by_hand), strict=True))
    verdicts = Counter(compared(*pair) for pair in pairs)
    apart = np.percentile([km_between(*pair) for pair in pairs], [50, 90]).round(2)
    print(f"\n{locator}: {dict(verdicts)}; epicentres apart, median and 90th percentile: {apart} km")
    assert {origin.locator for origin in ours} == {locator}
    assert verdicts["worse"] + verdicts["apart"] <= (2 if locator == "builtin" else 0)


def test_colombias_travel_times_by_phase():
    model, differences = read_station_file(COLOMBIA / "STATION0.HYP"), defaultdict(list)
    for theirs in events_in(COLOMBIA / "by-hand.nor"):
        for ours, pick in zip(with_residuals(theirs, model).picks, theirs.picks, strict=True):
            residuals = ours.arrival.residual, pick.arrival.residual
            if None not in residuals and abs(residuals[1]) < _TWO_DECIMALS and pick.weight != 9:
                differences[pick.phase.capitalize()].append(abs(residuals[0] - residuals[1]))
    for phase, values in sorted(differences.items()):
        print(f"{phase:3}{len(values):5} times differ by at most {max(values):.3f} s")
    assert differences.keys() == {"P", "Pg", "S", "Sg"}
    assert max(map(max, differences.values())) < 0.01


def weights_of(event):
    return {(pick.station, pick.phase, pick.time): pick.arrival.weight for pick in event.picks if pick.arrival.weight}


def rms(event, weights, model):
    residuals = {
        (pick.station, pick.phase, pick.time): pick.arrival.residual for pick in with_residuals(event, model).picks
    }
    return np.sqrt(np.average([residuals[key] ** 2 for key in weights], weights=list(weights.values())))
