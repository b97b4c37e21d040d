"""The vectorised statistics against plain loops written from their definitions."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickdeck.engine.signal.aic import power_aic, variance_aic
from pickdeck.engine.signal.autoregression import prediction_error
from pickdeck.engine.signal.moving import amplitude_ratio, kurtosis, local_maxima, local_minima, skewness, trailing_mean

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@st.composite
def series(draw, rows=None, shortest=30):
    """Noise of any scale, with a jump in amplitude somewhere."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count = draw(st.integers(shortest, 200))
    values = rng.normal(size=(rows or 1, count)) * 10.0 ** draw(st.integers(-9, 9))
    values[:, draw(st.integers(0, count)) :] *= draw(st.sampled_from([1e-3, 1, 30, 1e3]))
    return values if rows else values[0]


def trailing(values, length):
    return [values[max(0, at + 1 - length) : at + 1] for at in range(len(values))]


@seeded
@given(series(), st.integers(1, 250))
def test_kurtosis(values, length):
    expected = [np.mean(x**4) / np.mean(x**2) ** 2 for x in trailing(values, length)]
    assert kurtosis(values, length) == pytest.approx(expected, rel=1e-9)


@seeded
@given(series(), st.integers(1, 250))
def test_skewness(values, length):
    expected = [np.mean(x**3) / np.mean(x**2) ** 1.5 for x in trailing(values, length)]
    assert skewness(values, length) == pytest.approx(expected, abs=1e-9)


@seeded
@given(series(), st.integers(1, 40), st.integers(1, 40))
def test_amplitude_ratio(values, before, after):
    size, ratio = np.abs(values), amplitude_ratio(values, before, after)
    for at in range(min(before, after), len(values)):
        assert ratio[at] == pytest.approx(size[at : at + after].mean() / size[max(0, at - before) : at].mean())


@seeded
@given(series(), st.integers(4, 12))
@pytest.mark.parametrize(("fast", "spread"), [(power_aic, lambda x: np.mean(x**2)), (variance_aic, np.var)])
def test_aic(fast, spread, values, margin):
    count, aic = len(values), fast(values, margin)
    inner = range(margin, count - margin)
    expected = [k * math.log(spread(values[:k])) + (count - k - 1) * math.log(spread(values[k:])) for k in inner]
    assert aic[margin:-margin] == pytest.approx(expected, abs=1e-3)
    assert np.isinf(aic[:margin]).all() and np.isinf(aic[-margin:]).all()


def plain_misfit(rows, start, order, fitted, predicted):
    targets = range(start - fitted, start)
    past = [[row[at - lag] for lag in range(1, order + 1)] for row in rows for at in targets]
    model = np.linalg.lstsq(np.array(past), np.array([row[at] for row in rows for at in targets]), rcond=None)[0]
    peak, errors = np.abs(rows).max(), []
    for row in rows:
        known = list(row[:start])
        for at in range(start, start + predicted):
            known.append(sum(model[lag] * known[-1 - lag] for lag in range(order)))
            errors.append(row[at] - min(max(known[-1], -peak), peak))
    return math.sqrt(np.mean(np.square(errors)))


@seeded
@given(st.integers(1, 3).flatmap(lambda n: series(n, 80)), st.integers(1, 5), st.integers(20, 40), st.integers(1, 20))
def test_prediction_error(rows, order, fitted, predicted):
    error = prediction_error(rows, order, fitted, predicted)
    for start in range(order + fitted, rows.shape[1] - predicted + 1, max(1, predicted // 4)):
        assert error[start + predicted - 1] == pytest.approx(plain_misfit(rows, start, order, fitted, predicted), 1e-3)


def test_a_tone_is_predicted_and_added_noise_is_the_same_each_time():
    tone = np.sin(0.3 * np.arange(500))[None]
    assert prediction_error(tone, 2, 50, 20).max() < 1e-6
    noisy = prediction_error(tone, 2, 50, 20, noise=0.1)
    assert noisy.min() > 1e-3
    assert np.array_equal(noisy, prediction_error(tone, 2, 50, 20, noise=0.1))


def test_noise_after_a_huge_event_keeps_its_digits():
    values = np.concatenate([np.full(50, 1e18), np.ones(200)])
    assert trailing_mean(values, 20)[100:] == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("values", [np.zeros(100), np.ones(100), np.r_[np.zeros(50), np.ones(50)], np.ones(3)])
def test_flat_and_short_series_give_numbers(values):
    for result in (kurtosis(values, 10), skewness(values, 10), prediction_error(values[None], 4, 20, 8)):
        assert result.shape == values.shape and np.isfinite(result).all()
    assert not np.isnan([power_aic(values), variance_aic(values)]).any()


def test_a_plateau_is_one_extremum():
    values = np.array([3.0, 1, 1, 2, 5, 5, 0])
    assert (local_minima(values).tolist(), local_maxima(values).tolist()) == ([1], [4])
