"""A damaged archive through the whole `pick` command, for an event whose arrivals straddle New Year."""

import numpy as np
import pytest

from pickdeck.engine.formats.nordic import format_event
from pickdeck.engine.model.times import midnight_of
from support.archives import RECORD, archive
from support.commands import run
from support.quakes import quake
from support.samples import events_in, model_of
from support.signals import recording

NEW_YEAR = midnight_of(2021, 1, 1)
ORIGIN, LEAD, RATE, LEVEL = NEW_YEAR - 4, 60, 100, 5000
MIDNIGHT = round(RATE * (NEW_YEAR - ORIGIN + LEAD))


def changed(samples, first, stop, value):
    samples = samples.copy()
    samples[first:stop] = value
    return [(0, samples, RATE)]


# Each makes the pieces (first sample, samples, rate) of a channel with a fault that ends at a sample, and says why.
FAULTS = {
    "gap": (lambda x, at: [(0, x[: at - 300], RATE), (at, x[at:], RATE)], "3.00 s missing or flat"),
    "new level": (lambda x, at: [(0, x[: at - 50], RATE), (at, x[at:] + 20_000, RATE)], "0.50 s missing or flat"),
    "overlap": (lambda x, at: [(0, x, RATE), (at - 100, x[at - 100 : at] + 777, RATE)], "overlapping records disagree"),
    "rates": (lambda x, at: [(0, x, RATE), (at - 200, x[at - 200 : at : 2], 50)], "the sampling rate changes"),
    "zeros": (lambda x, at: changed(x, at - 30, at, 0), "0.30 s missing or flat"),
    "filler": (lambda x, at: changed(x, at - 10, at, -(2**31)), "0.10 s missing or flat"),
    "nan": (lambda x, at: changed(x, at - 30, at, np.nan), "0.30 s missing or flat"),
    "spike": (lambda x, at: changed(x, at, at + 1, 900_000), "1 spike removed"),
    "wide spike": (lambda x, at: changed(x, at, at + 2, 900_000), "1 jump that no ground motion makes"),
    "step": (lambda x, at: changed(x, at, None, x[at:] + 20_000), "1 jump that no ground motion makes"),
    "clipped": (lambda x, at: [(0, x.clip(LEVEL - 1000, LEVEL + 1000), RATE)], "clipped from"),
}


class Network:
    def __init__(self, folder):
        self.folder, self.model = folder, model_of(folder)
        self.event = quake(self.model, ORIGIN)

    def record(self, station, component, fault=None):
        """Returns the last file. A fault ends 1.5 s before the onset that this component shows best."""
        p, s = (self.event.pick(station, wave).time - ORIGIN + LEAD for wave in "PS")
        samples = (100 * recording(p, s, length=150).trace("HH" + component).samples + LEVEL).round()
        pieces = [(0, samples[:MIDNIGHT], RATE), (MIDNIGHT, samples[MIDNIGHT:], RATE)]
        for first, part, rate in (
            fault(samples, round(RATE * ((p if component == "Z" else s) - 1.5))) if fault else pieces
        ):
            name = f"XX.{station}..HH{component}"
            path = archive(self.folder / "SDS", part.astype(np.float32), ORIGIN - LEAD + first / RATE, name, rate)
        return path

    def pick(self, method):
        """What the command prints, and the error of each automatic pick in use."""
        for station in self.model.stations:
            for component in "ZNE":
                if not any(self.folder.glob(f"SDS/*/XX/{station}/HH{component}.D")):
                    self.record(station, component)
        (self.folder / "in.nor").write_bytes(format_event(self.event))
        paths = "--waveforms", self.folder / "SDS", "--stations", self.model.path, "--out", self.folder / "out"
        result = run("pick", self.folder / "in.nor", *paths, "--method", method, "--locator", "builtin")
        assert result.code == 0, result.err
        [event] = events_in(self.folder / "out")
        picks = (pick for pick in event.picks if pick.used and pick.automatic)
        errors = {(it.station, it.wave): abs(it.time - self.event.pick(it.station, it.wave).time) for it in picks}
        return " ".join(result.out.split()), errors


@pytest.mark.parametrize("method", ["consensus", "kurtosis"])
@pytest.mark.parametrize(("fault", "reason"), FAULTS.values(), ids=FAULTS)
def test_a_fault_in_the_search_window_is_named_and_not_picked(tmp_path, method, fault, reason):
    network = Network(tmp_path)
    network.record("DDD", "Z", fault)
    network.record("EEE", "N", fault)
    printed, errors = network.pick(method)
    assert f"DDD: HHZ: {reason}" in printed
    assert f"EEE: HHN: {reason}" in printed
    assert len(errors) == 10
    assert max(errors.values()) < 0.25


def test_lost_channels_cost_only_themselves(tmp_path):
    network = Network(tmp_path)
    network.record("AAA", "N", lambda x, at: [(0, 0 * x, RATE)])
    network.record("BBB", "E", lambda x, at: [(0, x[:at], RATE)])
    ruined, cut = network.record("DDD", "N"), network.record("EEE", "E")
    ruined.write_bytes(b"Disk quota exceeded\n" * 100)
    cut.write_bytes(cut.read_bytes()[: 2 * RECORD + 100])
    printed, errors = network.pick("consensus")
    for reason in (
        "AAA: HHN: is dead",
        "BBB: HHE: no data after",
        f"{ruined.name} is damaged",
        f"{cut.name} is damaged",
    ):
        assert reason in printed
    assert len(errors) == 10
    assert max(errors.values()) < 0.25
