from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from pickdeck.engine import Event, Pick, format_event, load_settings, pick_events, read_events
from pickdeck.engine.demo.network import write_demo
from pickdeck.engine.pipeline.reading import EventWaveforms
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.settings import EVERYWHERE, Scope
from pickdeck.engine.settings.schema import lookup
from pickdeck.engine.tuning import search as search_module
from pickdeck.engine.tuning import tune as tuning_module
from pickdeck.engine.tuning.changes import changed
from pickdeck.engine.tuning.files import write_tuning
from pickdeck.engine.tuning.moves import MOVES
from pickdeck.engine.tuning.offsets import station_delays, time_shifts
from pickdeck.engine.tuning.reviewed import ReviewedEvent, roughen
from pickdeck.engine.tuning.score import Score, merit
from pickdeck.engine.tuning.tune import Fit, Tuning, tune
from support import DATA, needs_data
from support.commands import run
from support.networks import SMALL_SITES, many_sources
from support.onsets import P, bursts, guide
from support.signals import START

MISTUNED = 'method = "s-aic"\nsignalBegin = 4\nminSNR = 9\n'


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    write_demo(folder, SMALL_SITES, many_sources(6))
    return folder


@pytest.fixture(scope="module")
def truth(network):
    return list(read_events(network / "truth.nor"))


def settings_for(network, **values):
    return load_settings(network / "pickdeck.toml", overrides=values)


def moved(event, shift, station=None):
    picks = (replace(it, time=it.time + shift) if station in (None, it.station) else it for it in event.picks)
    return replace(event, picks=tuple(picks))


def test_the_engine_is_shown_no_reviewed_time(truth):
    errors = []
    for event in truth:
        rough = roughen(event)
        assert rough == roughen(event) and {pick.phase for pick in rough.picks} == {"P"}
        assert rough.origin.time != event.origin.time and rough.origin.latitude != event.origin.latitude
        errors += [pick.time - event.pick(pick.station, "P").time for pick in rough.picks]
    assert np.std(errors) > 0.4 and np.abs(errors).max() <= 1


def test_a_wrong_pick_is_worth_less_than_none():
    answer = Pick("ABC", "S", 10.0)
    picks = [replace(answer, time=10 + error) for error in (0, 0.15, -0.4, 0.6)]
    merits = [merit(pick, answer) for pick in picks]
    assert merits == sorted(merits, reverse=True) and merits[2] > merit(None, answer) > merits[3]
    pairs = [(pick, answer) for pick in (*picks, None, replace(answer, weight=4))]
    assert Score.of(pairs, "S") == Score(6, 4, 2, 1, approx(sum(merits)))


def test_a_slow_station_gets_a_delay_which_moves_its_guide(network, truth):
    settings = settings_for(network)
    pipeline = Pipeline(settings)
    examples = [ReviewedEvent(pipeline.prepare(roughen(event)), moved(event, 0.6, "ALFA")) for event in truth]
    assert station_delays([replace(it, reviewed=event) for it, event in zip(examples, truth, strict=True)]) == {}
    delays = station_delays(examples)
    assert max(delays, key=delays.get)[0].station == "ALFA"  # The locations absorb a part of it.
    waveforms = examples[0].waveforms_for(settings.with_values("test", Scope("ALFA", "P"), delay=0.3))
    assert waveforms.guides["ALFA"].p == approx(examples[0].waveforms.guides["ALFA"].p + 0.3, abs=1e-5)


@pytest.mark.parametrize(("section", "wave"), MOVES)
def test_every_tuned_parameter_has_valid_values_beside_its_default(section, wave):
    for name, neighbours in MOVES[section, wave].items():
        default = lookup(name).default({"hos_ar": "hos-ar", "saic": "s-aic"}.get(section, section))
        start = "trace" if name == "windows_from" else default
        assert {lookup(name).validate(value) for value in neighbours(start)} - {start}, name


def test_no_event_is_judged_by_a_fit_that_saw_it(network, truth, monkeypatch):
    steps = []
    monkeypatch.setattr(tuning_module, "_fit", lambda examples, *_: Fit({}, {it.reviewed.time for it in examples}))

    def judge(fit, examples, settings):
        steps.append((fit.ranker, {it.reviewed.time for it in examples}))
        return tuning_module.score([], settings)

    monkeypatch.setattr(tuning_module, "_score_with", judge)
    result, every = tune(truth, settings_for(network, method="kurtosis")), {event.time for event in truth}
    assert [(seen & judged, seen | judged) for seen, judged in steps] == [(set(), every)] * 3
    assert set().union(*(judged for _, judged in steps)) == result.fit.ranker == every


def test_a_picker_that_runs_late_is_shifted_back(network, truth):
    settings = settings_for(network, method="kurtosis")
    pipeline = Pipeline(settings)

    def shifts(late):
        examples = [ReviewedEvent(pipeline.prepare(roughen(event)), moved(event, -late)) for event in truth]
        return time_shifts(examples, settings, ["P"]).get((Scope(wave="P"), "time_shift"), 0)

    assert shifts(0.2) - shifts(0) == approx(-0.2, abs=0.02)


def test_a_gate_is_not_lowered_so_far_that_noise_passes(monkeypatch):
    """Every P here is too weak for the gate, and the only other value on offer lets anything through."""
    monkeypatch.setitem(MOVES, ("kurtosis", "P"), {"SNR2W_P": lambda _: [(0.1, 700, 800, 900)]})
    settings = load_settings(overrides={"method": "kurtosis", "SNR2W_P": (600, 700, 800, 900)})
    rough = Event(START, None, (Pick("ABC", "P", START + 20),))
    scenes = (EventWaveforms(rough, None, {"ABC": bursts(P, seed=seed)}, {"ABC": guide()}) for seed in range(8))
    examples = [ReviewedEvent(waveforms, rough) for waveforms in scenes]
    monkeypatch.setattr(search_module, "_QUIET_EVERY", 1)
    assert search_module.search(examples, settings, "kurtosis", "P", print) == {}
    monkeypatch.setattr(search_module, "_QUIET_START", 99)
    assert search_module.search(examples, settings, "kurtosis", "P", print) != {}


def test_a_large_catalogue_is_sampled(network, truth, monkeypatch):
    monkeypatch.setattr(tuning_module, "_MOST_SAMPLES", 1)
    monkeypatch.setitem(MOVES, ("kurtosis", "P"), {})
    monkeypatch.setitem(MOVES, ("kurtosis", "S"), {})
    result = tune(truth, settings_for(network, method="kurtosis"))
    assert (result.fitted, result.held_out) == (3, 3)


@pytest.mark.parametrize(("after", "is_kept"), [(9.0, True), (5.2, False), (1.0, False)])
def test_what_was_fitted_is_written_only_if_it_is_a_gain(tmp_path, after, is_kept):
    scores = [{"P": Score(10, 10, 5, 0, it)} for it in (5.0, after)]
    changes = {(EVERYWHERE, "tlta"): 9.0, (Scope("ABC", "S"), "delay"): 0.4}
    settings = load_settings(overrides={"input": "reviewed.nor", "zfac": 2})
    write_tuning(Tuning(Fit(changes, "{}"), 4, 2, *scores), settings, tmp_path / "net.toml")
    written = load_settings(tmp_path / "net.toml").at("ABC", "S")
    kept = written.hos_ar.tlta == 9, written.picking.delay == 0.4, (tmp_path / "net-ranker.json").exists()
    assert kept == (is_kept,) * 3
    assert written.consensus.ranker == (tmp_path / "net-ranker.json" if is_kept else None)
    assert (written.quality.zfac, written.general.input) == (2, None)


def test_the_command_mends_mistuned_settings(network, tmp_path, monkeypatch):
    monkeypatch.setitem(MOVES, ("s-aic", "P"), {})
    monkeypatch.setattr(tuning_module, "_ENOUGH_JUDGED", 1)
    (tmp_path / "start.toml").write_text(MISTUNED)
    configs = ["-c", network / "pickdeck.toml", "-c", tmp_path / "start.toml"]
    result = run("tune", network / "truth.nor", *configs, "--out", tmp_path)
    assert result.code == 0 and "Fitted on 6 events. On 2 of them" in result.out and "signalBegin" in result.out

    def s_picks(*files):
        events = pick_events(
            read_events(network / "synthetic.nor"), load_settings(*files, overrides={"locator": "builtin"})
        )
        return sum(pick.wave == "S" and pick.used and pick.automatic for event in events for pick in event.picks)

    assert s_picks(tmp_path / "pickdeck.toml") > 2 * s_picks(*configs[1::2])


def test_the_command_says_when_it_found_no_gain(network, tmp_path):
    (tmp_path / "start.toml").write_text('method = "s-aic"\npick = false')
    configs = ["-c", network / "pickdeck.toml", "-c", tmp_path / "start.toml"]
    result = run("tune", network / "truth.nor", *configs, "--out", tmp_path / "new.toml")
    assert result.code == 0 and "Found no gain" in result.out
    assert load_settings(tmp_path / "new.toml").at().saic == load_settings().at().saic


def test_consensus_gets_a_ranker(network, truth, monkeypatch):
    from pickdeck.engine.tuning.ranker import adapt as consensus

    monkeypatch.setattr(consensus, "_MOST_COPIES", 0)
    result = tune(truth, settings_for(network))
    assert result.fit.ranker.startswith("{") and result.after["P"].hits >= 0.8 * result.after["P"].reviewed


@pytest.mark.parametrize("name", ["pickdeck.toml", "pickdeck-ranker.json"])
def test_the_command_replaces_no_file_unasked(network, tmp_path, name):
    (tmp_path / name).write_text("mine")
    result = run("tune", network / "truth.nor", "-c", network / "pickdeck.toml", "--out", tmp_path)
    assert (result.code, (tmp_path / name).read_text()) == (2, "mine") and "--force" in result.err


def test_the_command_says_why_it_has_nothing_to_fit(network, truth, tmp_path):
    (tmp_path / "two.nor").write_bytes(b"".join(map(format_event, truth[:2])))
    few = run("tune", tmp_path / "two.nor", "-c", network / "pickdeck.toml", "--out", tmp_path)
    assert few.code == 2 and "needs 3 or more events with reviewed picks and waveforms, and found 2" in few.err
    blind = run("tune", network / "truth.nor", "--out", tmp_path)
    assert blind.code == 2 and "--waveforms" in blind.err and not (tmp_path / "pickdeck.toml").exists()


@needs_data
@pytest.mark.parametrize("method", ["hos-ar", "s-aic"])
def test_half_of_sichuan_improves_the_other_half(method):
    folder = DATA / "bench" / "sichuan"
    reviewed, rough = list(read_events(folder / "reference.nor")), list(read_events(folder / "rough.nor"))
    settings = load_settings(overrides={"method": method, "waveforms": folder / "WAV"})
    # The fit alone: the trial fits, which only judge it, would take three times as long.
    fit = tuning_module._fit(tuning_module._examples(reviewed[::2], settings), settings, print)

    def total(used):
        pairs = list(zip(pick_events(rough[1::2], used), reviewed[1::2], strict=True))
        found = [(event.pick(it.station, it.wave), it) for event, answer in pairs for it in answer.picks]
        p, s = (Score.of([pair for pair in found if pair[1].wave == wave], wave) for wave in "PS")
        return p + s

    before, after = total(settings), total(changed(settings, fit.changes))
    assert after.hits >= before.hits + 4 and after.wrong <= before.wrong
