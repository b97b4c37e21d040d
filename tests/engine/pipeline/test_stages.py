"""From files on disk to a proposal with amplitudes and ML."""

import subprocess
from dataclasses import replace
from statistics import median

import numpy as np
import pytest

from pickdeck.engine.formats.nordic import format_event, parse_event
from pickdeck.engine.magnitude.local import station_magnitudes
from pickdeck.engine.model import Amplitude
from pickdeck.engine.pipeline import stages as pipeline
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.settings import load_settings
from support import DATA, REAL_HYP, needs_data, needs_hyp
from support.archives import archive
from support.quakes import quake
from support.samples import events_in, model_of
from support.signals import START, recording

STATIONS = ["AAA", "BBB", "CCCCC", "DDD", "EEE"]
NORWAY = {
    "waveforms": DATA / "norway/WAV",
    "stations": DATA / "norway/DAT/STATION0.HYP",
    "responses": DATA / "norway/CAL",
}


def pipeline_with(*files, **settings):
    return Pipeline(load_settings(*files, overrides={"method": "kurtosis", "locator": "builtin", **settings}))


class Network:
    """Five stations in an archive, each of 1 count for 1 nm/s."""

    def __init__(self, folder):
        self.folder, self.model = folder, model_of(folder)
        self.event = quake(self.model)
        self.gains = dict.fromkeys(STATIONS, 1e9)

    def record(self, station, channel="HHZ", change=lambda samples: samples):
        p, s = (self.event.pick(station, wave).time - START + 60 for wave in "PS")
        samples = 100 * recording(p, s, length=150, components="Z").traces[0].samples
        archive(self.folder / "SDS", change(samples).astype(np.int32), START - 60, f"XX.{station}..{channel}", 100)

    def propose(self, event=None, **settings):
        for station in STATIONS:
            if not (self.folder / "SDS/2020/XX" / station).exists():
                self.record(station)
        rows = (
            f"{code} : {kind} : Z : {2 * np.pi * gain} : : 0\n"
            for code, gain in self.gains.items()
            for kind in ("HH", "HN")
        )
        (self.folder / "table").write_text("".join(rows))
        paths = {"waveforms": self.folder / "SDS", "stations": self.model.path, "responses": self.folder / "table"}
        self.pipeline = pipeline_with(**paths, **settings)
        return self.pipeline.propose(event or self.event)


@pytest.fixture
def network(tmp_path):
    return Network(tmp_path)


def stations_read(event):
    return sorted(amplitude.station for amplitude in event.amplitudes)


def test_each_station_gives_an_automatic_iaml_just_after_s(network):
    event = network.propose().event
    assert stations_read(event) == STATIONS
    for amplitude in event.amplitudes:
        assert (amplitude.phase, amplitude.automatic) == ("IAML", True)
        assert -0.2 < amplitude.time - network.event.pick(amplitude.station, "S").time < 2
    assert event.magnitude.value == pytest.approx(
        np.mean(list(station_magnitudes(event, network.model).values())), abs=0.01
    )


@pytest.mark.parametrize("nordic2", [False, True])
@pytest.mark.parametrize("keep_manual", [False, True])
def test_a_rerun_over_our_own_output_adds_nothing(network, nordic2, keep_manual):
    once = parse_event(format_event(network.propose(replace(network.event, nordic2=nordic2)).event))
    twice = parse_event(format_event(network.propose(once, keep_manual=keep_manual).event))
    assert (stations_read(twice), twice.magnitudes, len(twice.lines)) == (STATIONS, once.magnitudes, len(once.lines))


def test_what_becomes_of_analysts_amplitudes(network):
    same_channel = Amplitude("AAA", "IAML", START + 6, 100, 0.3, channel="HZ")
    others = [replace(same_channel, **change) for change in ({"channel": "HN"}, {"phase": "IAmb"}, {"station": "FAR"})]
    event = replace(network.event, amplitudes=(same_channel, *others))

    def at_aaa_or_manual(**settings):
        found = network.propose(event, **settings).event.amplitudes
        return [(it.phase, it.channel, it.automatic) for it in found if it.station in ("AAA", "FAR")]

    kept = [("IAML", "HN", False), ("IAmb", "HZ", False), ("IAML", "HZ", False)]
    assert at_aaa_or_manual(keep_manual=True) == [("IAML", "HZ", False), *kept]
    assert at_aaa_or_manual() == [*kept, ("IAML", "HHZ", True)]


def test_each_fault_is_named_and_costs_only_that_amplitude(network):
    del network.gains["AAA"]
    network.record("BBB", change=lambda samples: samples.clip(-1500, 1500))
    network.record("DDD", change=lambda samples: np.random.default_rng(1).normal(0, 100, len(samples)))
    proposal = network.propose()
    assert stations_read(proposal.event) == ["CCCCC", "EEE"]
    assert "AAA: no amplitude on HHZ: no response in table" in proposal.notes
    assert "BBB: no amplitude on HHZ: the trace is clipped in the amplitude window" in proposal.notes
    assert "DDD: no amplitude on HHZ: the largest swing is under 1.5 times the noise" in proposal.notes
    assert proposal.event.pick("AAA", "P").used


def test_an_accelerometer_stands_in_for_a_clipped_seismometer(network):
    network.record("BBB", change=lambda samples: samples.clip(-1500, 1500))
    network.record("BBB", "HNZ")
    assert [it.channel for it in network.propose().event.amplitudes if it.station == "BBB"] == ["HNZ"]


def test_a_slow_swell_is_no_amplitude(network):
    network.record("DDD", change=lambda samples: 1e6 * np.sin(np.arange(len(samples)) * np.pi / 280))
    assert "DDD: no amplitude on HHZ: the largest swing has a period over 5 s" in network.propose().notes


def test_a_wrong_gain_gets_weight_4(network):
    network.gains["DDD"] = 1e7
    proposal = network.propose()
    assert [it.station for it in proposal.event.amplitudes if it.weight == 4] == ["DDD"]
    assert any(note.startswith("DDD: the HHZ amplitude has weight 4") for note in proposal.notes)


def test_the_amplitude_settings(network):
    def delays(wave, **settings):
        return [
            it.time - network.event.pick(it.station, wave).time for it in network.propose(**settings).event.amplitudes
        ]

    assert delays("S", amplitude=False) == delays("S", amplitude_channels=["HHN"]) == []
    assert max(delays("S", amplitude_phase="P")) < 0
    assert max(delays("P", amplitude_phase="P", amplitude_window=1)) < 1.1
    assert delays("P", amplitude_phase="P", amplitude_window=20) == delays("P")


@pytest.mark.parametrize("nordic2", [False, True])
def test_regional_names_survive_a_repick(network, nordic2):
    named = tuple(replace(pick, phase=pick.phase + "g", time=pick.time + 0.3) for pick in network.event.picks)
    event = parse_event(format_event(replace(network.event, picks=named, nordic2=nordic2)))
    written = parse_event(format_event(network.propose(event).event))
    assert [(pick.phase, pick.automatic) for pick in written.picks if pick.wave == "P"] == [("Pg", True)] * 5
    assert [pick.phase for pick in written.picks if pick.wave == "S"] == ["Sg"] * 5


def test_locating_again_brings_ml_up_to_date(network):
    event = network.propose().event
    louder = replace(event, amplitudes=tuple(replace(it, value=10 * it.value) for it in event.amplitudes))
    assert network.pipeline.locate(louder).event.magnitude.value == pytest.approx(event.magnitude.value + 1, abs=0.02)


def test_an_event_without_waveforms_is_passed_through_without_locating(network, monkeypatch):
    monkeypatch.setattr(pipeline, "starting_point", None)
    event = quake(network.model, START + 7200)
    proposal = network.propose(event)
    assert (proposal.event, proposal.has_waveforms) == (event, False)
    assert proposal.notes[0].startswith("AAA: no data from 14:25")


@pytest.fixture(scope="module")
def norway():
    return events_in(DATA / "norway/REA")


@needs_data
def test_all_four_norwegian_events_have_traces(norway):
    scenes = [pipeline_with(**NORWAY).prepare(event) for event in norway]
    assert [len(waveforms.guides) for waveforms in scenes] == [12, 14, 6, 5]


@needs_data
def test_norways_amplitudes_are_the_analysts(norway):
    ours = {it.station: it for it in pipeline_with(**NORWAY).propose(norway[3]).event.amplitudes if it.automatic}
    assert len(norway[3].amplitudes) == 2
    for theirs in norway[3].amplitudes:
        assert ours[theirs.station].value == pytest.approx(theirs.value, rel=0.02)
        assert (ours[theirs.station].time, ours[theirs.station].period) == pytest.approx(
            (theirs.time, theirs.period), abs=0.1
        )


@needs_data
def test_norways_ml_with_the_analysts_readings_kept(norway):
    event = pipeline_with(**NORWAY, keep_manual=True).propose(norway[3]).event
    assert [(it.station, it.automatic) for it in event.amplitudes[:3]] == [
        ("MOL", False),
        ("HYA", False),
        ("AKN", True),
    ]
    assert event.magnitude.value == pytest.approx(3.8, abs=0.3)


@needs_data
@needs_hyp
def test_hyp_finds_our_ml_in_our_output(norway, tmp_path):
    ours = pipeline_with(**NORWAY, keep_manual=True, locator="hyp").propose(norway[3]).event
    (tmp_path / "ours.nor").write_bytes(format_event(ours))
    (tmp_path / "STATION0.HYP").symlink_to(NORWAY["stations"])
    (tmp_path / "SEISAN.DEF").write_text("NORDIC_FORMAT".ljust(40) + "1.0\n")
    subprocess.run([REAL_HYP, "ours.nor"], cwd=tmp_path, env={}, input=b"", capture_output=True, timeout=60, check=True)
    assert events_in(tmp_path / "hyp.out")[0].magnitude.value == pytest.approx(ours.magnitude.value, abs=0.1)


@needs_data
def test_nepals_ml_from_pspickers_table():
    nepal = pipeline_with(DATA / "nepal/mainfile.txt", minphase_amp=1)
    proposals = [nepal.propose(event) for event in events_in(DATA / "nepal/initial.nor")[:6]]
    differences = [it.event.magnitude.value - it.catalogue.magnitude.value for it in proposals if it.event.amplitudes]
    assert len(differences) >= 4
    assert abs(median(differences)) < 0.8
