"""Levenberg-Marquardt from many trial hypocentres at once. A hypocentre is a row of latitude, longitude and depth."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.geodesy import displaced
from ..signal import Samples

# A weak pull to the starting point settles whatever the picks leave open: 30 km of it weigh as much as 0.03 s.
_PULL = 1e-3
_LONGEST_STEP, _SHORTEST_STEP = 100.0, 0.002


class Loss(NamedTuple):
    """The sum of the squared, weighted residuals; with a `scale`, those beyond it count only linearly."""

    weights: Samples
    scale: float | None = None

    def of(self, residuals: Samples) -> Samples:
        weighted = self.weights * residuals
        if self.scale is None:
            return (weighted**2).sum(axis=-1)
        return 2 * self.scale * (np.hypot(self.scale, weighted) - self.scale).sum(axis=-1)

    def squared_weights(self, residuals: Samples) -> Samples:
        """Those with which least squares has the same slope."""
        if self.scale is None:
            return np.broadcast_to(self.weights**2, residuals.shape)
        return self.weights**2 * self.scale / np.hypot(self.scale, self.weights * residuals)


class Effort(NamedTuple):
    steps: int
    least_gain: float
    """A descent ends at the first step that lowers the loss by less than this share."""


class Trials(NamedTuple):
    hypocentres: Samples
    residuals: Samples


Linearise = Callable[[Samples], tuple[Samples, Samples]]
"""For each hypocentre, the residuals and the times' derivatives by north, east, depth and origin time."""


def descend(linearise: Linearise, starts: Samples, loss: Loss, deepest: float, effort: Effort) -> Trials:
    """Each start, moved downhill. A coordinate whose derivatives are all zero stays as it is."""
    places = starts.copy()
    residuals, design = linearise(places)
    costs, travelled, damping = loss.of(residuals), np.zeros_like(places), np.full(len(places), 1e-3)
    moving = np.arange(len(places))
    for _ in range(effort.steps):
        step = _step(
            residuals[moving], design[moving], loss, travelled[moving], damping[moving], places[moving], deepest
        )
        is_worth = np.abs(step).max(axis=1) > _SHORTEST_STEP
        moving, step = moving[is_worth], step[is_worth]
        if not len(moving):
            break
        trial = displaced(places[moving], step)
        trial_residuals, trial_design = linearise(trial)
        gain = costs[moving] - loss.of(trial_residuals) - _PULL**2 * ((travelled[moving] + step) ** 2).sum(axis=1)
        good = gain > 0
        better = moving[good]
        places[better], residuals[better], design[better] = trial[good], trial_residuals[good], trial_design[good]
        travelled[better] += step[good]
        costs[better] -= gain[good]
        damping[moving] = np.where(good, damping[moving] / 10, np.maximum(damping[moving] * 10, 1e-4))
        moving = moving[np.where(good, gain > effort.least_gain * costs[moving], damping[moving] < 1e3)]
        if not len(moving):
            break
    return Trials(places, residuals)


def _step(
    residuals: Samples, design: Samples, loss: Loss, travelled: Samples, damping: Samples, at: Samples, deepest: float
) -> Samples:
    """Km north, east and down. A step that would leave the model stops at its top or bottom."""
    weighted = np.swapaxes(design * loss.squared_weights(residuals)[..., None], 1, 2)
    normal, gradient = weighted @ design, weighted @ residuals[..., None]
    space = np.arange(3)
    normal[:, space, space] += _PULL**2 + (damping * (normal[:, 0, 0] + normal[:, 1, 1]))[:, None]
    normal[:, 3, 3] += 1e-9
    gradient[:, :3, 0] -= _PULL**2 * travelled
    step = np.linalg.solve(normal, gradient)[..., 0]
    down = np.minimum(np.maximum(step[:, 2], -np.maximum(at[:, 2], 0)), deepest - at[:, 2])
    if (stopped := down != step[:, 2]).any():
        normal[stopped, 2], gradient[stopped, 2, 0] = (0, 0, 1, 0), down[stopped]
        step = np.linalg.solve(normal, gradient)[..., 0]
    step = step[:, :3]
    return step * (_LONGEST_STEP / np.maximum(np.abs(step).max(axis=1), _LONGEST_STEP))[:, None]
