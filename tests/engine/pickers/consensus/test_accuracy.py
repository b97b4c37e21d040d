"""The shipped ranker on real recordings. docs/accuracy.md has the figures."""

import shutil
from dataclasses import replace
from statistics import median

import numpy as np
import pytest

from pickdeck.engine import load_settings, pick_events, read_events
from pickdeck.engine.model import WAVES
from support import DATA, needs_data
from support.accuracy import BenchmarkSet, percent, scores, without_offsets

pytestmark = needs_data

HITS = {"alpine": (73.7, 80.1), "california": (96.1, 91.6), "sichuan": (75.0, 76.0), "sumatra": (89.9, 98.0)}
MEAN_WRONG, MEAN_TRUSTED_HITS = np.array([1.2, 3.9]), np.array([96.3, 97.1])
SLACK = 2


def outcomes_of(name, folder="bench"):
    bench = BenchmarkSet(DATA / folder / name)
    return without_offsets(bench.outcomes()) if bench.has_offset else bench.outcomes()


def test_the_benchmark_sets():
    """One test, since picking them is the slow part."""
    results = {name: outcomes_of(name) for name in HITS}
    table = {name: np.array([scores(found, wave) for wave in WAVES]).T for name, found in results.items()}
    assert {name: row[0] for name, row in table.items() if (row[0] < np.array(HITS[name]) - SLACK).any()} == {}
    _, wrong, trusted, trusted_hits = np.mean(list(table.values()), axis=0)
    assert (wrong <= MEAN_WRONG + SLACK).all()
    assert (trusted >= 50).all()
    assert (trusted_hits >= MEAN_TRUSTED_HITS - SLACK).all()

    judged = [it for found in results.values() for it in found if it.error is not None]
    for wave in WAVES:
        hits = [percent(it.is_hit for it in judged if (it.wave, it.weight) == (wave, weight)) for weight in range(4)]
        assert hits == sorted(hits, reverse=True)
    # The confidence is tempered for networks that the fit has not seen, and so errs low on these.
    assert 86 <= percent(it.is_hit for it in judged if 0.85 <= (it.confidence or 0) < 0.95) <= 96

    networks = [[it for it in results[name] if it.is_made] for name in ("alpine", "sumatra")]
    assert percent(it.is_doubted for made in networks for it in made if it.is_wrong) >= 80
    assert all(percent(it.is_doubted for it in made) <= 30 for made in networks)


@pytest.mark.parametrize(("name", "hits", "wrong_s"), [("diting", (72.3, 56.2), 14.0), ("toba", (52.1, 52.3), 16.1)])
def test_a_trusted_pick_is_as_good_on_regional_and_slow_data(name, hits, wrong_s):
    found = outcomes_of(name, "more")
    p, s = (scores(found, wave) for wave in WAVES)
    assert (np.array([p[0], s[0]]) >= np.array(hits) - SLACK).all()
    assert s[1] <= wrong_s + SLACK
    assert percent(it.is_hit for it in found if it.weight <= 1 and it.has_reference) >= 90


def test_noise_is_seldom_picked():
    bench = BenchmarkSet(DATA / "bench" / "noise")
    made = [it.wave for it in bench.outcomes() if it.is_made]
    assert all(made.count(wave) <= 0.04 * len(bench.rough) for wave in WAVES)


def test_on_pspickers_example_it_does_no_worse_than_kurtosis(tmp_path):
    for path in (DATA / "nepal").iterdir():
        (tmp_path / path.name).symlink_to(path) if path.is_dir() else shutil.copyfile(path, tmp_path / path.name)

    def rms_and_phases(method):
        settings = load_settings(tmp_path / "mainfile.txt", overrides={"method": method, "locator": "builtin"})
        events = [it for it in pick_events(read_events(tmp_path / "initial.nor"), settings) if it.origin.locator]
        phases = [sum(pick.used and bool(pick.wave) for pick in event.picks) for event in events]
        return median(event.origin.rms for event in events), median(phases)

    (rms, phases), (their_rms, their_phases) = rms_and_phases("consensus"), rms_and_phases("kurtosis")
    assert rms <= their_rms
    assert phases >= their_phases


def test_norways_events_from_their_origins_alone():
    """A network that no fit has seen, out to 870 km and with two teleseisms. `pytest -s` prints the figures."""
    folder = DATA / "norway"
    paths = {"waveforms": folder / "WAV", "stations": folder / "DAT/STATION0.HYP", "locator": "builtin"}
    reviewed = list(read_events(folder / "REA"))
    bare = (replace(event, picks=(), amplitudes=()) for event in reviewed)
    errors = {wave: [] for wave in WAVES}
    for event, answer in zip(pick_events(bare, load_settings(overrides=paths)), reviewed, strict=True):
        made = [pick for pick in event.picks if pick.used]
        assert event.distance_class != "D" or all(pick.wave == "P" for pick in made)
        for pick in made:
            if (wanted := answer.pick(pick.station, pick.wave)) and wanted.used:
                errors[pick.wave].append(abs(pick.time - wanted.time))
    counts = {wave: [sum(it <= limit for it in errors[wave]) for limit in (0.1, 0.2, 0.5, np.inf)] for wave in WAVES}
    print(f"\npicks within 0.1, 0.2 and 0.5 s of the analysts', and all: {counts}")
    assert counts["P"][2] >= 26
    assert counts["S"][2] >= 7
