"""Made-up records for the ranker's fit. They show it what the reviewed sets do not.

That is: exact times for sharp and emergent onsets, at every rate and distance; a P with no S; plain noise; and spikes.
"""

import numpy as np

from ...signal import Samples
from ...signal.filters import bandpass
from ...waveforms.recording import Sensor, Trace
from .variants import LabelledRecord

_START = 1_600_000_000.0
_RATES = (10, 20, 40, 50, 100, 100, 100, 200, 250, 500)
_SLOWEST_GROWTH = 3
"""Of an emergent onset, in periods."""
_NOISE_SHARE, _P_ONLY_SHARE = 0.35, 0.1


def synthetic_record(random: np.random.Generator) -> LabelledRecord:
    def between(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    lag = between(0.3, 65)
    rate = float(random.choice([rate for rate in _RATES if 30 <= rate * lag <= 6500]))
    hertz = min(14 * lag**-0.35 * between(0.4, 2.5), rate / 5)
    p = random.uniform(8, 22)
    seconds = np.arange(round((p + 2 * lag + 22) * rate)) / rate
    shape = 3, len(seconds)

    def tremor(centre: float, width: float) -> Samples:
        samples = bandpass(random.normal(size=shape), rate, (centre / width, centre * width), 2)
        return samples / samples.std()

    def wave(onset: float, hertz: float, sizes: Samples) -> Samples:
        """A pulse that rings down, and a scattered coda that takes a little while to build up."""
        since = np.maximum(seconds - onset, 0)
        tones = hertz * random.uniform(0.7, 1.4, (3, 3, 1))
        pulse = np.sin(2 * np.pi * tones * since).mean(axis=0) * np.exp(-since * hertz / between(1, 15))
        coda = -np.expm1(-since * hertz / between(0.1, 3)) * np.exp(-since / (lag**0.7 * between(0.3, 2)))
        growth = np.minimum(since * hertz / between(0.1, _SLOWEST_GROWTH), 1)
        return sizes[:, None] * growth * (pulse + between(0.05, 1) * coda * tremor(hertz, between(1.3, 3)))

    samples = random.normal(size=shape) + between(0.05, 2) * tremor(between(1, rate / 5), 2)
    samples += between(0.1, 30) * tremor(0.2, 1.5)
    kind, size, s = random.random(), between(3, 300), None
    if kind >= _NOISE_SHARE:
        sizes = size * np.array([1, between(0.15, 0.8), between(0.15, 0.8)])
        samples += wave(p, hertz, sizes)
        for _ in range(random.integers(3)):  # Pg after Pn, or a reflection.
            samples += wave(p + lag * between(0.04, 0.5), hertz * between(0.7, 1.1), sizes * between(0.3, 2))
    if kind >= _NOISE_SHARE + _P_ONLY_SHARE:
        s, lower = p + lag, hertz * between(0.45, 0.9)
        sizes = size * between(0.8, 5) * np.array([between(0.25, 0.8), 1, between(0.5, 1.5)])
        samples += wave(s, lower, sizes)
        for _ in range(random.integers(3)):
            samples += wave(s + lag * between(0.03, 0.25), lower * between(0.7, 1), sizes * between(0.4, 1.6))
    elif kind < _NOISE_SHARE / 3:
        samples[random.random(3) < 0.7, round(p * rate)] += between(20, 2000)

    z, n, e = (Trace("", "", "", code, _START, rate, row) for code, row in zip("ZNE", samples, strict=True))
    arrived = _START + p if kind >= _NOISE_SHARE else None
    return LabelledRecord(
        Sensor(z, (n, e) if random.random() < 0.8 else ()), arrived, s and _START + s, _START + p, True
    )
