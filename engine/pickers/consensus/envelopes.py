"""Three ways of looking at a station, each tuned to the bands in which this event stands above this noise."""

from dataclasses import dataclass

import numpy as np

from ...signal import Samples
from ...signal.filters import Band
from .bank import Bank, mean_between
from .search import Span

VIEWS = WHITENED, NATURAL, BROAD = ("whitened", "natural", "broad")
"""Whitened weighs each band against its noise, and sees the weakest onsets. Natural keeps the bands' own sizes, as an
analyst sees them. Broad is one wide filter, which delays an onset least."""
NOISE_SECONDS = 15.0
_NOISE_BLOCK, _SIGNAL_BLOCK = 1.0, 0.5


@dataclass(frozen=True, eq=False)
class Envelopes:
    """Running totals of energy, in units of the noise. A lone component stands for both vertical and horizontal."""

    bank: Bank
    views: Samples
    """By view, then vertical and horizontal, then frame."""
    bands: Samples
    """By vertical and horizontal, then band, then frame."""
    shares: Samples
    """Each band's share in the whitened and the natural view, by vertical and horizontal."""
    band: Band
    """That of the broad view."""
    unrest: float
    """How much the noise itself varies from second to second."""

    def view(self, name: str) -> Samples:
        return self.views[VIEWS.index(name)]


def envelopes_of(bank: Bank, noise_end: float, signal: Span, p_motion: Span | None = None) -> Envelopes:
    """With `p_motion`, the broad view splits the motion along and across that P wave's, which brings S out."""
    noise_end = max(noise_end, bank.start + 2 * _NOISE_BLOCK)
    quiet = bank.blocks(max(noise_end - NOISE_SECONDS, bank.start + _NOISE_BLOCK / 2), noise_end, _NOISE_BLOCK)
    noise = _middle(quiet)
    noise += 1e-12 * noise.max() + 1e-24
    unrest = np.log(bank.widths**0.5 @ (quiet / noise).mean(axis=0) + 1e-3).std()

    peak = _grouped(bank.blocks(*signal, _SIGNAL_BLOCK) / noise, bank).max(axis=-1)
    excess = _excess(peak, bank.widths * _SIGNAL_BLOCK)
    shares = _shares(excess, 1 / _grouped(1 / noise, bank)[..., 0], bank)
    bands = _in_units_of(noise, bank)
    band = _broad_band(excess[1 if p_motion else 0], bank)
    views = np.concatenate([(shares[:, :, None] @ bands)[:, :, 0], _broad(bank, band, noise_end, p_motion)[None]])
    return Envelopes(bank, views, bands, shares, band, float(unrest))


def level(sums: Samples, first: np.ndarray, stop: np.ndarray) -> Samples:
    """The logarithm of the mean energy, with a floor a little under the noise."""
    return np.log(mean_between(sums, first, stop) + 0.1)


def _middle(values: Samples) -> Samples:
    half = values.shape[-1] // 2
    return np.partition(values, half, axis=-1)[..., half : half + 1]


def _grouped(values: Samples, bank: Bank) -> Samples:
    """The components as a vertical and a horizontal."""
    if not bank.has_both:
        return np.stack([values.mean(axis=0)] * 2)
    return np.stack([values[0], (values[1] + values[-1]) / 2])


def _in_units_of(noise: Samples, bank: Bank) -> Samples:
    """The bank's totals over the noise, grouped. As one product for each band, since these are the largest arrays."""
    weights = _grouped(np.eye(len(noise)), bank) / noise[..., 0].T[:, None]
    bands = np.empty((2, *bank.sums.shape[1:]))
    np.matmul(weights, bank.sums.swapaxes(0, 1), out=bands.swapaxes(0, 1))
    return bands


def _excess(peak: Samples, freedom: Samples) -> Samples:
    """How far each band's peak passes what noise reaches by chance, which is more in a narrow band."""
    excess = np.maximum(peak / (1 + 2.5 / np.sqrt(freedom) + 1.5 / freedom) - 1, 0)
    return 0.7 * excess + 0.3 * excess[::-1] + 0.02


def _shares(excess: Samples, noise: Samples, bank: Bank) -> Samples:
    wiener = excess / (1 + excess)
    whitened = bank.widths * wiener * (excess / excess.max(axis=1, keepdims=True)) ** 0.25
    natural = noise * (wiener * np.minimum(2**bank.octaves / 3, 1)) ** 2  # Microseisms would swamp it.
    shares = np.stack([whitened, natural])
    return shares / shares.sum(axis=-1, keepdims=True)


def _broad_band(excess: Samples, bank: Bank) -> Band:
    """From the lowest good band to an octave over the highest."""
    size = np.sqrt(excess)
    good = np.flatnonzero(size >= min(size.max() / 2, max(3, size.max() / 10)))
    return bank.bands[good[0]][0], bank.bands[min(good[-1] + 1, len(bank.bands) - 1)][1]


def _broad(bank: Bank, band: Band, noise_end: float, p_motion: Span | None) -> Samples:
    def during(samples: Samples, start: float, end: float) -> Samples:
        first = min(int(bank.frame_at(start)), bank.frames - 1)
        return samples[:, first * bank.hop : max(int(bank.frame_at(end)), first + 1) * bank.hop]

    samples = bank.passed(band)
    samples = samples / (1.48 * _middle(np.abs(during(samples, noise_end - NOISE_SECONDS / 2, noise_end))) + 1e-12)
    if not (p_motion and bank.has_both):
        return bank.summed(_grouped(np.square(samples), bank))
    motion = during(samples, *p_motion)
    covariance = motion @ motion.T / motion.shape[1]
    sizes, axes = np.linalg.eigh(covariance + np.diag(0.05 * np.diag(covariance) + 0.3))
    power, across = np.square(axes.T @ samples), 1 / np.maximum(sizes[:-1], 0.3)
    return bank.summed(np.stack([power[-1], across @ power[:-1] / across.sum()]))
