"""Akaike's criterion for splitting a series in two (Maeda, 1985). The likeliest split is its minimum."""

import numpy as np

from . import Samples

_FLOOR = 1e-12
"""Of the whole series' power. It keeps the logarithm of a flat side finite."""


def power_aic(values: Samples, margin: int = 1) -> Samples:
    """k·log(mean x² before k) + (n−k−1)·log(mean x² from k on), and infinite within `margin` samples of each end."""
    return _criterion(*_side_means(np.square(values)), margin)


def variance_aic(values: Samples, margin: int = 2, ripple: float = 0.0) -> Samples:
    """The same with each side's variance, for a series that does not swing about zero.

    `ripple` squared is added to both, so that no step much smaller than it can win by following a very smooth stretch.
    """
    centred = values - values.mean() if len(values) else values
    (before, after), (power_before, power_after) = _side_means(centred), _side_means(np.square(centred))
    return _criterion(power_before - before**2 + ripple**2, power_after - after**2 + ripple**2, margin)


def _side_means(values: Samples) -> tuple[Samples, Samples]:
    """The means before each sample, and from it on. Each is summed from its own end, so a quiet side stays exact."""
    split = np.arange(len(values))
    before = np.zeros(len(values))
    before[1:] = np.cumsum(values[:-1]) / split[1:]
    return before, np.cumsum(values[::-1])[::-1] / (len(values) - split)


def _criterion(before: Samples, after: Samples, margin: int) -> Samples:
    count = len(before)
    aic = np.full(count, np.inf)
    if count > 2 * margin:
        inner, split = slice(margin, count - margin), np.arange(margin, count - margin)
        floor = _FLOOR * after[0] or _FLOOR
        logs = np.log(np.maximum(before[inner], floor)), np.log(np.maximum(after[inner], floor))
        aic[inner] = split * logs[0] + (count - split - 1) * logs[1]
    return aic
