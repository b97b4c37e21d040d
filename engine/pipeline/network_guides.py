"""What the other picks of an event say about each station's onsets.

The residuals are taken as one Gaussian vector. They share the errors of the hypocentre, of the model's velocities and,
at each station, of the path. Conditioning on all but one pick then predicts that one, and says how well.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..formats.station0 import StationFile
from ..location.layers import Rays
from ..location.locator import is_distant
from ..location.predictions import rays_to
from ..model import UNUSED, WAVES, Event
from ..model.guide import Guide
from ..model.methods import METHODS
from ..model.velocity import USUAL_VP_VS
from ..settings import Settings
from ..signal import Samples

_FEWEST_PICKS = 3
_PLACE_ERROR, _PLACE_SHARE = 1.0, 0.2
"""Of the hypocentre: km, plus a share of the usual distance to a station."""
_VELOCITY_ERROR = 0.03
_PATH_ERROR, _PATH_SHARE = 0.04, 0.02
"""Of one station's P: seconds, plus a share of its travel time. Its S has the same error, in proportion."""
_OWN_SHARE = 0.4
"""What P and S do not share of it."""
_PICK_ERRORS = (0.03, 0.06, 0.12, 0.25)
"""Of a P, by weight. An S has twice as much."""
_FREEDOM, _ROUNDS = 3.0, 5
_PRIOR_PICKS = 6
"""The errors above weigh as much as this many of the event's own residuals."""


def network_guides(
    event: Event, guides: Mapping[str, Guide], model: StationFile | None, settings: Settings
) -> dict[str, Guide]:
    """New guides for those that come from the event's origin; none, if its picks are too few to tell."""
    if model is None or is_distant(event):
        return {}
    guides = {code: guide for code, guide in guides.items() if METHODS[settings.method(code, "P")].uses_spread}
    guided = [station for station, guide in guides.items() if guide.basis in ("origin", "relocation") and guide.s]
    stations = list(dict.fromkeys(guided + [pick.station for pick in event.picks if pick.station in model.stations]))
    picks = [event.pick(station, wave) for station in stations for wave in WAVES]
    seen = np.array([at for at, pick in enumerate(picks) if pick and pick.weight < UNUSED])
    if event.origin is None or not guided or len(seen) < _FEWEST_PICKS:
        return {}

    rays = rays_to(event, stations, model)
    expected = event.time + rays.time
    expected[: 2 * len(guided)] = [time for station in guided for time in (guides[station].p, guides[station].s)]
    used = [pick for pick in picks if pick and pick.weight < UNUSED]
    residuals = np.array([pick.time for pick in used]) - expected[seen]
    errors = np.array([_PICK_ERRORS[pick.weight] * (1 if pick.wave == "P" else 2) for pick in used])
    shifts, spreads = _predict(*_covariances(rays, event.origin.depth or 0), seen, residuals, errors)
    times, spreads = (values.round(3).reshape(-1, 2).tolist() for values in (expected + shifts, spreads))
    return {
        station: replace(guides[station], p=p, s=max(s, p + 0.1), basis="relocation", p_spread=dp, s_spread=ds)
        for station, (p, s), (dp, ds) in zip(guided, times, spreads, strict=False)
    }


def _covariances(rays: Rays, depth: float) -> tuple[Samples, Samples]:
    """The part that comes from the source and the model as a whole, and the part that comes from the paths."""
    angle, is_s = np.radians(rays.azimuth), np.arange(len(rays.time)) % 2 == 1
    place = _PLACE_ERROR + _PLACE_SHARE * float(np.median(np.hypot(rays.distance, depth)))
    causes = np.column_stack(
        [
            place * rays.horizontal_slowness * np.cos(angle),
            place * rays.horizontal_slowness * np.sin(angle),
            place * rays.vertical_slowness,
            np.full(len(angle), place / 3),
            _VELOCITY_ERROR * rays.time,
            _VELOCITY_ERROR * rays.time * is_s,
        ]
    )
    path = np.repeat(_PATH_ERROR + _PATH_SHARE * np.abs(rays.time[::2]), 2) * np.where(is_s, USUAL_VP_VS, 1)
    station = np.arange(len(angle)) // 2
    return causes @ causes.T, np.outer(path, path) * (station[:, None] == station) + np.diag((_OWN_SHARE * path) ** 2)


def _predict(
    shared: Samples, paths: Samples, seen: np.ndarray, residuals: Samples, errors: Samples
) -> tuple[Samples, Samples]:
    """Every residual's mean and spread given the picks, leaving out its own. Picks that misfit count for less."""
    scale, extra = 1.0, np.zeros(len(seen))
    for _ in range(_ROUNDS):
        shifts, variances = _conditioned(shared + scale * paths, seen, residuals, errors**2 + extra)
        surprise = (residuals - shifts[seen]) ** 2 / (variances[seen] + errors**2)
        extra = (extra + (scale * np.diag(paths)[seen] + errors**2) * np.maximum(surprise - _FREEDOM, 0)) / 2
        scale = (_PRIOR_PICKS + scale * np.minimum(surprise, 4).sum()) / (_PRIOR_PICKS + len(seen))
    shifts, variances = _conditioned(shared + scale * paths, seen, residuals, errors**2 + extra)
    return shifts, np.sqrt(variances + _PICK_ERRORS[1] ** 2)


def _conditioned(covariance: Samples, seen: np.ndarray, residuals: Samples, noise: Samples) -> tuple[Samples, Samples]:
    """Means and variances. One inverse gives them for every pick left out in turn."""
    across = covariance[:, seen]
    inverse = np.linalg.inv(across[seen] + np.diag(noise))
    pulls, precision = inverse @ residuals, np.diag(inverse)
    means, variances = across @ pulls, np.diag(covariance) - ((across @ inverse) * across).sum(axis=1)
    means[seen], variances[seen] = residuals - pulls / precision, 1 / precision - noise
    return means, np.maximum(variances, 1e-6)
