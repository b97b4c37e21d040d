"""PSPicker's kurtosis picker (Baillard et al., 2014, BSSA 104)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..model import UNUSED, Pick, Wave
from ..model.guide import Guide
from ..settings import Parameters
from ..settings.sections.kurtosis import Kurtosis
from ..signal import Samples
from ..signal.filters import lowered_note
from ..signal.moving import amplitude_ratio, kurtosis, local_minima
from ..waveforms.recording import Recording, Trace
from .channels import components_of, horizontals_of, listed_sensors, no_channel, vertical_of
from .protocol import Curve, PickAttempt, Window, beside, pick_on
from .reach import energy_peak, latest_p, peak_after_p

_ORDER = 3
_SNR_REACH = 2.0
_RISE_SAMPLES, _RISE_PERCENTILE = 100, 80
_FEWEST_SAMPLES = 10
_CLEAR_OF_P = 0.4
"""The share of the time from P to the energy peak that a search for an unpredicted S leaves out."""
_GAP_MARGIN = 0.5
_NEAR = 1 / 3
"""The share of the windows in which an onset is expected, once the picks themselves have placed the event."""
_GOOD_WEIGHT, _CREDIBLE_RISE = 1, 0.1
"""A far onset of this weight stands, unless a near one has this share of its rise."""

Span = tuple[float, float]


@dataclass(frozen=True)
class _Result:
    """One channel's answer, with the measure by which it competes with the others."""

    attempt: PickAttempt
    measure: float = 0.0
    rise: float = 0.0


def pick_p(recording: Recording, guide: Guide, parameters: Parameters) -> PickAttempt:
    before, after = parameters.kurtosis.window_P

    def window(_trace: Trace, share: float) -> Span:
        start, end = guide.window(guide.p, share * before, share * after)
        return guide.within or (start, min(end, latest_p(guide)))

    return _pick_station(recording, guide, "P", window, parameters)


def pick_s(recording: Recording, guide: Guide, parameters: Parameters, p: Pick | None) -> PickAttempt:
    if guide.s is None and guide.within is None and p is None:
        return PickAttempt(reason="no P to search after")

    def window(trace: Trace, share: float) -> Span:
        return guide.within or _s_window(trace, guide, p.time if p else guide.p, share, parameters.kurtosis)

    return _pick_station(recording, guide, "S", window, parameters)


def _s_window(trace: Trace, guide: Guide, p_time: float, share: float, settings: Kurtosis) -> Span:
    (before, after), energy = settings.window_S, (settings.SNR_freq, _ORDER, settings.SNR_wind[1] / 2)
    if guide.s is None:
        # Nothing predicts S, so the energy peak stands in for the prediction.
        peak = peak_after_p([trace], p_time, *energy)
        return p_time + _CLEAR_OF_P * (peak - p_time), peak if settings.window_max_S else peak + after
    start, end = guide.window(guide.s, share * before, share * after)
    start = max(start, (p_time + guide.s) / 2)
    return start, energy_peak([trace], start, end, *energy) if settings.window_max_S else end


def _pick_station(
    recording: Recording, guide: Guide, wave: Wave, window: Callable[[Trace, float], Span], parameters: Parameters
) -> PickAttempt:
    """The best channel's pick, with the others' as alternatives."""
    listed, settings = parameters.picking.channels, parameters.kurtosis
    results = []
    for trace in _channels(recording, wave, listed):
        result = _pick(trace, wave, window(trace, 1.0), settings)
        if guide.basis == "relocation" and not guide.within:
            result = _prefer_near(result, trace, wave, window(trace, _NEAR), settings)
        results.append(result)
    if not results:
        return no_channel(f"channel for {wave}", listed)
    results.sort(key=lambda it: (it.attempt.pick is None, not it.attempt.tried, -it.measure))
    best, *others = (result.attempt for result in results)
    return replace(best, alternatives=(*best.alternatives, *(other.pick for other in others if other.pick)))


def _channels(recording: Recording, wave: Wave, listed: tuple[str, ...]) -> tuple[Trace, ...]:
    if listed:
        return tuple(trace for trace in recording.traces if trace.matches(listed))
    sensors = listed_sensors(recording, listed)
    return (horizontals_of if wave == "S" else vertical_of)(sensors) or components_of(sensors)


def _prefer_near(wide: _Result, trace: Trace, wave: Wave, window: Span, settings: Kurtosis) -> _Result:
    """An onset close to the prediction beats one further off, unless it is much fainter: the model may be at fault."""
    near, far = _pick(trace, wave, window, settings), wide.attempt.pick
    if far is None or (near.attempt.pick and window[0] <= far.time <= window[1]):
        return near
    if far.weight <= _GOOD_WEIGHT and (near.attempt.pick is None or near.rise < _CREDIBLE_RISE * wide.rise):
        return wide
    return replace(near, attempt=replace(near.attempt, alternatives=(far, *near.attempt.alternatives)))


def _pick(trace: Trace, wave: Wave, window: Span, settings: Kurtosis) -> _Result:
    first, stop = trace.index_at(window[0]), trace.index_at(window[1]) + 1
    lowered = (lowered_note(band, trace.rate) for band in (*settings.freqs, settings.SNR_freq))
    attempt = PickAttempt(windows=(Window("search", *window),), notes=tuple(dict.fromkeys(filter(None, lowered))))
    if window[1] < trace.start or window[0] > trace.end:
        return _Result(replace(attempt, reason="the search window lies outside the data", tried=False))
    if stop - first < _FEWEST_SAMPLES:
        return _Result(replace(attempt, reason="the search window is too short"))

    lengths = sorted(set(settings.window), reverse=True)
    functions = [_characteristic(trace, first, stop, length, settings) for length in lengths]
    onset, limit = _follow_minimum(functions, round(settings.max_drift * trace.rate))
    rise = float(
        np.percentile([_rise(values[limit : limit + _RISE_SAMPLES]) for values in functions], _RISE_PERCENTILE)
    )
    ratio = amplitude_ratio(trace.filtered(settings.SNR_freq, _ORDER), *map(trace.count, settings.SNR_wind))
    reach = trace.count(_SNR_REACH)
    snr = float(ratio[max(0, first + onset - reach) : first + onset + reach + 1].max())

    start, time = trace.time_at(first), trace.time_at(first + onset)
    curves = (Curve(f"kurtosis {n:g} s", start, trace.rate, it) for n, it in zip(lengths, functions, strict=True))
    attempt = replace(
        attempt,
        pick=pick_on(trace, wave, time, snr=round(snr, 2)),
        evidence=(f"SNR {snr:.1f} and a rise in kurtosis of {rise:.1f} on {trace.name}",),
        curves=(*curves, Curve("SNR", trace.start, trace.rate, ratio)),
        windows=(
            *attempt.windows,
            Window("drift", trace.time_at(first + limit), start + functions[0].argmin() / trace.rate),
        ),
    )
    return _weighed(attempt, wave, snr, rise, settings)


def _weighed(attempt: PickAttempt, wave: Wave, snr: float, rise: float, settings: Kurtosis) -> _Result:
    """An onset too weak for weight 3 is no pick, but stays at hand as an alternative."""
    assert attempt.pick
    name = f"{settings.weight_switch}2W_{wave}"
    measure, words = (snr, "SNR {}") if settings.weight_switch == "SNR" else (rise, "the rise in kurtosis, {},")
    thresholds: tuple[float, ...] = getattr(settings, name)
    if (weight := UNUSED - sum(measure >= threshold for threshold in thresholds)) < UNUSED:
        return _Result(replace(attempt, pick=replace(attempt.pick, weight=weight)), measure, rise)
    reason = f"{words.format(beside(measure, thresholds[0]))} is under {name} {thresholds[0]:g}"
    weak = replace(attempt.pick, weight=UNUSED - 1)
    return _Result(replace(attempt, pick=None, reason=reason, alternatives=(weak,)), measure, rise)


def _characteristic(trace: Trace, first: int, stop: int, length: float, settings: Kurtosis) -> Samples:
    """The summed rises of the kurtosis less their trend, averaged over the bands. An onset is a minimum."""
    count = max(trace.count(length), 4)
    lead = min(first, count)
    bands = np.stack([trace.filtered(band, _ORDER)[first - lead : stop] for band in settings.freqs])
    rises = np.maximum(np.diff(kurtosis(bands, count), prepend=np.inf), 0)
    rises[:, : count - 1] = 0  # The window is still filling.
    times = trace.start + np.arange(first - lead, stop) / trace.rate
    for start, end in trace.gaps:  # The data's return would outdo any onset.
        rises[:, (times >= start) & (times <= end + _GAP_MARGIN)] = 0
    summed = np.cumsum(rises[:, lead:].mean(axis=0))
    return summed - np.linspace(summed[0], summed[-1], len(summed))


def _follow_minimum(functions: list[Samples], drift: int) -> tuple[int, int]:
    """From the longest window's lowest point to earlier minima of the shorter ones. Also gives the drift limit."""
    onset = int(functions[0].argmin())
    limit = max(0, onset - drift)
    for values in functions:
        minima = local_minima(values)
        earlier = minima[(minima >= limit) & (minima < onset)]
        if len(earlier):
            onset = int(earlier[values[earlier].argmin()])
    return onset, limit


def _rise(values: Samples) -> float:
    return float((values - np.minimum.accumulate(values)).max())
