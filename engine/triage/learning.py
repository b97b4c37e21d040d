"""A network's station terms, Vp/Vs and faults, from its located events."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..model import Wave
from ..quality.wadati import fit_wadati
from ..signal import Samples
from .faults import find_faults
from .network import Network, StationTerm
from .observations import Observation
from .sensitivity import Sensitivity

FEWEST_EVENTS = 5
"""With fewer, one wrong pick would excuse itself."""
_ROUNDS = 12
_SIGMAS_PER_MEDIAN = 1.4826


def learn(observations: Sequence[Observation]) -> Network:
    """The same events, in the order of their times, always give the same."""
    network = Network(faults=find_faults(observations))
    sound = [_without_wrong_clocks(it, network) for it in observations]
    vp_vs = _vp_vs(sound)
    offsets = _wadati_offsets(sound, vp_vs) if vp_vs else {}
    return replace(network, terms=_terms(sound), vp_vs=vp_vs, wadati_offsets=offsets)


def _without_wrong_clocks(observation: Observation, network: Network) -> Observation:
    event = observation.event
    if not (wrong := network.faults_at(event.time, "clock")):
        return observation
    event = replace(event, picks=tuple(pick for pick in event.picks if pick.station not in wrong))
    return replace(observation, event=event, sensitivity=Sensitivity.of(event))


def _terms(observations: Sequence[Observation]) -> dict[str, dict[Wave, StationTerm]]:
    """Origins take up part of every delay. So relocate with the delays found so far, and take the medians again."""
    fits = [(it.sensitivity, it.trust) for it in observations if it.sensitivity]
    picks = [(pick, trust) for fit, trust in fits for pick in fit.picks]
    rows: defaultdict[tuple[str, Wave], list[int]] = defaultdict(list)
    for row, (pick, _) in enumerate(picks):
        if pick.used and pick.wave:
            rows[pick.station, pick.wave].append(row)
    groups = {place: np.array(found) for place, found in rows.items() if len(found) >= FEWEST_EVENTS}
    if not groups:
        return {}
    trusts = np.array([trust / (1 + min(pick.weight, 4) / 2) for pick, trust in picks])
    residuals = np.concatenate([fit.residuals for fit, _ in fits])
    starts = np.cumsum([0, *(len(fit.picks) for fit, _ in fits)])
    gains = np.concatenate([fit.gain(fit.weights).T for fit, _ in fits])
    designs = np.concatenate([fit.design for fit, _ in fits])
    delays, left = np.zeros(len(picks)), residuals
    for _ in range(_ROUNDS):
        for group in groups.values():
            delays[group] += _median(left[group], trusts[group])
        steps = np.add.reduceat(gains * (residuals - delays)[:, None], starts[:-1])
        left = residuals - delays - (designs * np.repeat(steps, np.diff(starts), axis=0)).sum(axis=1)
    terms: dict[str, dict[Wave, StationTerm]] = {}
    for (station, wave), group in sorted(groups.items()):
        scatter = _SIGMAS_PER_MEDIAN * _median(np.abs(left[group]), trusts[group])
        figures = float(delays[group[0]]), _median(residuals[group], trusts[group]), scatter
        delay, residual, scatter = (round(figure, 3) for figure in figures)
        terms.setdefault(station, {})[wave] = StationTerm(delay, residual, scatter, len(group))
    return terms


def _vp_vs(observations: Sequence[Observation]) -> float | None:
    """A line through more stations has a surer slope."""
    lines = [(line.vp_vs, it.trust * (len(line.points) - 2)) for it in observations if (line := fit_wadati(it.event))]
    return round(_median_of(lines), 3) if len(lines) >= FEWEST_EVENTS else None


def _wadati_offsets(observations: Sequence[Observation], vp_vs: float) -> dict[str, float]:
    offsets: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    for observation in observations:
        line = fit_wadati(observation.event, vp_vs)
        unused = {pick.station for pick in observation.event.picks if pick.wave and not pick.used}
        for station in line.offsets.keys() - unused if line else ():
            offsets[station].append((line.offsets[station] if line else 0, observation.trust))
    return {code: round(_median_of(found), 3) for code, found in sorted(offsets.items()) if len(found) >= FEWEST_EVENTS}


def _median_of(weighted: Iterable[tuple[float, float]]) -> float:
    return _median(*np.array(list(weighted)).T)


def _median(values: Samples, weights: Samples) -> float:
    order = np.argsort(values)
    return float(np.interp(weights.sum() / 2, np.cumsum(weights[order]) - weights[order] / 2, values[order]))
