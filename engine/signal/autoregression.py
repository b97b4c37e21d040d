"""The error of autoregressive prediction (Küperkoch et al., 2012, BSSA 102). It jumps where the signal changes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import Samples
from .moving import trailing_sum

_FITS_PER_PREDICTION = 4
_SEED = 0
_RIDGE = 1e-12
"""Of the window's power. It keeps the fit to a pure tone or a flat stretch solvable."""


def prediction_error(components: Samples, order: int, fitted: int, predicted: int, noise: float = 0.0) -> Samples:
    """The RMS misfit of `predicted` samples forecast from the `fitted` before them, at the last of those samples.

    One least-squares model serves all rows of `components`. It is fitted anew every quarter of `predicted`, with
    seeded noise of `noise` times the peak added, and the misfit is interpolated in between.
    """
    count = components.shape[1]
    peak = np.abs(components).max(initial=0)
    starts = np.arange(order + fitted, count - predicted + 1, max(1, predicted // _FITS_PER_PREDICTION))
    if not len(starts) or not peak:
        return np.zeros(count)
    scaled = components / peak
    noisy = scaled + noise * np.random.default_rng(_SEED).standard_normal(scaled.shape)
    recent = scaled[:, starts[:, None] - 1 - np.arange(order)]
    with np.errstate(over="ignore", invalid="ignore"):
        forecast = _forecast_weights(_fit(noisy, starts, order, fitted), predicted) @ recent.transpose(1, 2, 0)
    # An unstable model runs away, and its misfit would then outgrow that of any onset.
    forecast = np.clip(np.nan_to_num(forecast), -1, 1)
    actual = sliding_window_view(scaled, predicted, axis=1)[:, starts].transpose(1, 2, 0)
    misfit = peak * np.sqrt(np.square(actual - forecast).mean(axis=(1, 2)))
    return np.interp(np.arange(count), starts + predicted - 1, misfit)


def _fit(components: Samples, stops: np.ndarray, order: int, length: int) -> Samples:
    """The coefficients, newest sample first, for the `length` samples before each stop."""
    count = components.shape[1]
    products = np.zeros((order + 1, count))
    for lag in range(order + 1):
        products[lag, lag:] = (components[:, lag:] * components[:, : count - lag]).sum(axis=0)
    row, column = np.indices((order + 1, order + 1))
    sums = trailing_sum(products, length)[np.abs(row - column), stops[:, None, None] - 1 - np.minimum(row, column)]
    ridge = _RIDGE * (np.trace(sums, axis1=1, axis2=2) + _RIDGE)[:, None, None] * np.eye(order)
    return np.linalg.solve(sums[:, 1:, 1:] + ridge, sums[:, 1:, :1])[..., 0]


def _forecast_weights(coefficients: Samples, steps: int) -> Samples:
    """For each model and step ahead, the weights of the last known samples. Each turn doubles the steps covered."""
    models, order = coefficients.shape
    advance = np.tile(np.eye(order, k=-1), (models, 1, 1))
    advance[:, 0] = coefficients
    weights = coefficients[:, None]
    while weights.shape[1] < steps:
        weights = np.concatenate([weights, weights[:, : steps - weights.shape[1]] @ advance], axis=1)
        advance = advance @ advance
    return weights
