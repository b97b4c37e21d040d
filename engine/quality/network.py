"""AutoPyLoT's checks across the stations: the jackknife, median and Wadati tests."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model import UNUSED, Event, Pick
from ..pickers.protocol import beside
from ..settings import Settings
from ..settings.sections.quality import P_TIME_ERRORS
from ..signal import Samples
from .wadati import fit_wadati

_FEWEST_PICKS = 3
"""Of two picks that disagree, nothing tells which is wrong."""

Reasons = dict[Pick, str]


def check_network(event: Event, settings: Settings) -> Event:
    """Give weight 4, with a reason, to automatic picks that fail. Picks carry residuals where there is an origin."""
    tests: tuple[Callable[[Event, Settings], Reasons], ...] = (_jackknife, _median, _wadati)
    for test in tests:
        if reasons := {pick: reason for pick, reason in test(event, settings).items() if pick.automatic}:
            picks = (replace(it, weight=UNUSED, rejection=reasons[it]) if it in reasons else it for it in event.picks)
            event = replace(event, picks=tuple(picks))
    return event


def _p_times(event: Event) -> tuple[list[Pick], Samples, str]:
    """The P picks in use, their residuals or else their times, and the word for which it is."""
    picks = [pick for pick in event.picks if pick.wave == "P" and pick.weight < UNUSED]
    located = [pick for pick in picks if pick.arrival.residual is not None]
    if event.origin and any(pick.automatic for pick in located):
        return located, np.array([pick.arrival.residual for pick in located]), "residual"
    return picks, np.array([pick.time - event.time for pick in picks]), "time"


def _jackknife(event: Event, settings: Settings) -> Reasons:
    picks, times, kind = _p_times(event)
    if len(picks) < _FEWEST_PICKS or not np.ptp(times):
        return {}
    # The pseudo-value n·var(all) − (n−1)·var(the others) is proportional to the squared distance from the mean.
    pseudo = np.square(times - times.mean())
    return {
        pick: f"its {kind} has {beside(ratio, limit)} times the mean pseudo-value, over jackfactor {limit:g}"
        for pick, ratio in zip(picks, pseudo / pseudo.mean(), strict=True)
        if 0 < (limit := settings.at(pick.station, "P").quality.jackfactor) < ratio and not _fits(pick, event, settings)
    }


def _median(event: Event, settings: Settings) -> Reasons:
    picks, times, kind = _p_times(event)
    if len(picks) < _FEWEST_PICKS:
        return {}
    return {
        pick: f"its {kind} is {beside(offset, limit)} s from the median, over mdttolerance {limit:g}"
        for pick, offset in zip(picks, np.abs(times - np.median(times)), strict=True)
        if 0 < (limit := settings.at(pick.station, "P").quality.mdttolerance) < offset
        and not _fits(pick, event, settings)
    }


def _fits(pick: Pick, event: Event, settings: Settings) -> bool:
    """Whether its residual is within a usable pick's uncertainty, however small the others are."""
    tolerance = (settings.at(pick.station, "P").quality.timeerrorsP or P_TIME_ERRORS)[-1]
    return event.origin is not None and pick.arrival.residual is not None and abs(pick.arrival.residual) <= tolerance


def _wadati(event: Event, settings: Settings) -> Reasons:
    limits = {pick.station: settings.at(pick.station, "S").quality.wdttolerance for pick in event.picks}
    line = fit_wadati(event) if any(limits.values()) else None
    if line is None:
        return {}
    reasons = {}
    for station, offset in line.offsets.items():
        p, s, limit = event.pick(station, "P"), event.pick(station, "S"), limits[station]
        if p and s and p.used and s.used and 0 < limit < abs(offset):
            off = f"S−P is {beside(abs(offset), limit)} s off the Wadati line (Vp/Vs {line.vp_vs:.2f})"
            reasons[s] = f"{off}, over wdttolerance {limit:g}"
    return reasons
