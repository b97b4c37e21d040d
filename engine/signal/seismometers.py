"""Classic seismometers, simulated by causal filters. `kind` says what the samples are: 0 for displacement, 1 for
velocity and 2 for acceleration."""

from collections.abc import Sequence

import numpy as np

from . import Samples

# IASPEI's standard responses for mb and Ms, with a gain of 1 at 1 s and at 25 s.
WWSSN_SP = (-3.725 + 6.22j, -3.725 - 6.22j, -5.612, -13.24, -21.08), 532.14
WWSSN_LP = (-0.4018 + 0.08559j, -0.4018 - 0.08559j, -0.04841, -0.08816), 0.97866


def pendulum(samples: Samples, rate: float, kind: float, gain: float, period: float, damping: float) -> Samples:
    """A mechanical seismometer, such as the Wood-Anderson."""
    natural = 2 * np.pi / period
    return _simulated(samples, rate, 2 - int(kind), list(np.roots([1, 2 * damping * natural, natural**2])), gain)


def wwssn(response: tuple[Sequence[complex], float], samples: Samples, rate: float, kind: float) -> Samples:
    return _simulated(samples, rate, 3 - int(kind), *response)


def _simulated(samples: Samples, rate: float, zeros: int, poles: Sequence[complex], gain: float) -> Samples:
    """All the zeros lie at the origin."""
    from scipy.signal import bilinear_zpk, sosfilt, zpk2sos

    sections = zpk2sos(*bilinear_zpk(np.zeros(zeros), np.array(poles), gain, rate))
    # As if the first value had always been there, so that an offset does not make the filter ring.
    passed = 0.0 if zeros else samples[0] * gain / np.prod(np.negative(poles)).real
    return np.asarray(sosfilt(sections, samples - samples[0])) + passed
