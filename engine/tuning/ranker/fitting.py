"""Fits a scorer so that the reviewed times get the most probability, and records without an onset the least."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...pickers.consensus.ranker import Scorer
from ...signal import Samples

_BATCH = 64
_FORGETTING = (0.9, 0.99)
_DISTANCE_BLUR, _RAREST_DISTANCE = 0.25, 0.01


@dataclass(frozen=True, eq=False)
class TrainingExample:
    """A sample of one search's times, with the share of the reviewed pick that each holds; none, if nothing arrived."""

    names: tuple[str, ...]
    values: Samples
    log_prior: Samples
    target: Samples
    since_p: Samples


@dataclass(frozen=True)
class Schedule:
    """How to fit."""

    units: int = 4
    members: int = 5
    """Fits from different starts are averaged, as each alone has its quirks."""
    steps: int = 800
    rate: float = 0.01
    decay: float = 0.015
    """The pull of the coefficients towards zero, or towards those of the scorer that is being adapted."""


def allow_for_distances(examples: Sequence[TrainingExample], weights: Samples) -> list[TrainingExample]:
    """S examples whose priors know which S−P times are common among them, so that the scorer need not learn that.

    Without this, a fit to near events looks for every S soon after P.
    """
    edges = np.arange(-1, 5, 0.05)
    middles, lags = (edges[1:] + edges[:-1]) / 2, np.log(np.array([example.since_p for example in examples]) + 0.5)
    counts = np.histogram(lags, edges, weights=weights[:, None] * [example.target for example in examples])[0]
    density = np.exp(-np.square(np.subtract.outer(middles, middles) / _DISTANCE_BLUR) / 2) @ counts
    odds = np.log(2 * (density / density.max() + _RAREST_DISTANCE))
    return [
        replace(example, log_prior=example.log_prior + np.interp(lag, middles, odds))
        for example, lag in zip(examples, lags, strict=True)
    ]


def fit_scorer(examples: Sequence[TrainingExample], weights: Samples, schedule: Schedule) -> Scorer:
    """A scorer from scratch. `weights` says how often each example is drawn."""
    training, members = _TrainingSet(examples, weights), []
    count, units = len(examples[0].names), schedule.units
    for seed in range(schedule.members):
        random = np.random.default_rng(seed)
        hidden, output = random.normal(size=(count, units)) / (2 * count**0.5), random.normal(size=units) / 10
        start = [np.zeros(count), hidden, np.zeros(units), output, np.zeros(1)]
        members.append(training.descend(start, [0 * part for part in start], schedule, random))
    linear, hidden, thresholds, output, bias = zip(*members, strict=True)
    joined = np.mean(linear, 0), np.hstack(hidden), np.hstack(thresholds), np.hstack(output) / len(members)
    return training.as_scorer(*joined, np.mean(bias, 0))


def adapt_scorer(scorer: Scorer, examples: Sequence[TrainingExample], weights: Samples, schedule: Schedule) -> Scorer:
    """The scorer, moved only as far as these examples bear out."""
    training = _TrainingSet(examples, weights)
    start = training.parts_of(scorer)
    return training.as_scorer(*training.descend(start, start, schedule, np.random.default_rng(0)))


class _TrainingSet:
    """The examples as arrays, with each measure scaled to unit variance so that one decay suits them all."""

    def __init__(self, examples: Sequence[TrainingExample], weights: Samples) -> None:
        self._names, self._chances = examples[0].names, weights / weights.sum()
        values = np.stack([example.values for example in examples])
        self._mean = values.mean(axis=(0, 1), dtype=float).astype(np.float32)
        values -= self._mean
        self._scale = np.sqrt(np.square(values).mean(axis=1).mean(axis=0)) + np.float32(0.05)
        self._values = values / self._scale
        self._log_prior = np.array([example.log_prior for example in examples], dtype=np.float32)
        self._target = np.array([example.target for example in examples], dtype=np.float32)

    def as_scorer(
        self, linear: Samples, hidden: Samples, thresholds: Samples, output: Samples, bias: Samples
    ) -> Scorer:
        linear, hidden = linear / self._scale, hidden / self._scale[:, None]
        return Scorer(self._names, linear, hidden, thresholds - self._mean @ hidden, output, bias - self._mean @ linear)

    def parts_of(self, scorer: Scorer) -> list[Samples]:
        return [
            scorer.linear * self._scale,
            scorer.hidden * self._scale[:, None],
            scorer.thresholds + self._mean @ scorer.hidden,
            scorer.output,
            scorer.bias + self._mean @ scorer.linear,
        ]

    def descend(
        self, start: list[Samples], anchor: list[Samples], schedule: Schedule, random: np.random.Generator
    ) -> list[Samples]:
        """Adam (Kingma and Ba, 2015), with a rate that falls to nothing over the second half."""
        parts, anchor = ([part.astype(np.float32) for part in arrays] for arrays in (start, anchor))
        means, squares = [0 * part for part in parts], [0 * part for part in parts]
        pulls, (fast, slow) = [schedule.decay, schedule.decay, 0, schedule.decay, 0], _FORGETTING
        for step, batch in enumerate(random.choice(len(self._chances), (schedule.steps, _BATCH), p=self._chances), 1):
            rate = schedule.rate * min(1, 2 - 2 * step / schedule.steps) * (1 - slow**step) ** 0.5 / (1 - fast**step)
            for at, gradient in enumerate(self._gradients(parts, batch)):
                gradient += pulls[at] * (parts[at] - anchor[at])
                means[at] += (1 - fast) * (gradient - means[at])
                squares[at] += (1 - slow) * (gradient**2 - squares[at])
                parts[at] -= rate * means[at] / (np.sqrt(squares[at]) + 1e-8)
        return parts

    def _gradients(self, parts: list[Samples], batch: np.ndarray) -> list[Samples]:
        """Of the cross-entropy of a softmax over the times and "nothing arrived", whose score is zero."""
        linear, hidden, thresholds, output, bias = parts
        values = self._values[batch].reshape(-1, len(linear))
        active = np.maximum(values @ hidden + thresholds, 0)
        odds = (active @ output + values @ linear + bias).reshape(len(batch), -1) + self._log_prior[batch]
        top = np.maximum(odds.max(axis=1, keepdims=True), 0)
        chances = np.exp(np.maximum(odds - top, -30))
        chances /= chances.sum(axis=1, keepdims=True) + np.exp(-top)
        error = (chances - self._target[batch]).ravel() / len(batch)
        by_unit = error[:, None] * output * (active > 0)
        return [error @ values, values.T @ by_unit, by_unit.sum(axis=0), error @ active, error.sum(keepdims=True)]
