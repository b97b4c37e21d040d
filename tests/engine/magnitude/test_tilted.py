"""ML is read on the ground's vertical motion, however the sensor's axes lie."""

from dataclasses import replace

import numpy as np
import pytest
from obspy.signal.rotate import rotate2zne

from pickdeck.engine.formats.orientation import Orientation
from pickdeck.engine.formats.responses import Responses
from pickdeck.engine.magnitude.readings import with_amplitudes
from pickdeck.engine.model import Event, Pick
from pickdeck.engine.settings import Settings
from pickdeck.engine.waveforms.recording import Recording, Trace

SECONDS = np.arange(6000) / 100
EVENT = Event(0.0, picks=(Pick("AAA", "P", 24.0), Pick("AAA", "S", 29.0)))
GAINS = {"Z": 1, "U": 1, "V": 3, "W": -0.5}
AXES = [Orientation(azimuth, -35.26) for azimuth in (90, 210, 330)]


def burst(hertz, size):
    return size * np.sin(2 * np.pi * hertz * SECONDS) * np.exp(-((SECONDS - 30) ** 2))


def trace(letter, motion, orientation=None):
    return Trace("XX", "AAA", "", "HH" + letter, 0.0, 100.0, GAINS[letter] * motion, orientation=orientation)


UP, NORTH, EAST = burst(4, 1000), burst(3, 4000), burst(5, 3000)
U, V, W = map(trace, "UVW", rotate2zne(UP, *AXES[0], NORTH, *AXES[1], EAST, *AXES[2], inverse=True), AXES)


def measured(folder, traces, known="ZUVW"):
    for letter in known:
        (folder / f"SAC_PZs_XX_AAA_HH{letter}").write_text(f"ZEROS 1\nPOLES 0\nCONSTANT {GAINS[letter]}e9\n")
    event, notes = with_amplitudes(EVENT, {"AAA": Recording("AAA", traces)}, None, Responses(folder), Settings())
    return [reading.value for reading in event.amplitudes], " ".join(notes)


def test_three_tilted_axes_with_their_own_gains_give_the_verticals_amplitude(tmp_path):
    (true,), _ = measured(tmp_path, (trace("Z", UP),))
    assert measured(tmp_path, (U, V, W)) == ([pytest.approx(true, rel=0.002)], "")


@pytest.mark.parametrize(
    ("traces", "known", "words"),
    [
        ((U, V), "UVW", "needs three components"),
        ((U,), "UVW", "needs three components"),
        (tuple(replace(it, orientation=None) for it in (U, V, W)), "UVW", "azimuths and dips"),
        ((U, V, W), "UV", "needs HHW too"),
        ((U, replace(V, clipped=((30, 30.1),)), W), "UVW", "is clipped"),
        ((U, V, replace(W, gaps=((30, 30.1),))), "UVW", "has a gap"),
    ],
)
def test_a_vertical_that_cannot_be_known_gives_no_amplitude(tmp_path, traces, known, words):
    values, notes = measured(tmp_path, traces, known)
    assert (values, words in notes) == ([], True)
