"""PSPicker's kurtosis picker (Baillard et al., 2014, BSSA 104)."""

from dataclasses import replace

import numpy as np

from ..model import UNUSED, Pick, Wave
from ..settings import Parameters
from ..settings.sections.kurtosis import Kurtosis
from ..signal import Samples
from ..signal.filters import lowered_note
from ..signal.moving import amplitude_ratio, kurtosis, local_minima, trailing_mean
from ..waveforms.recording import Recording, Trace
from .protocol import Attempt, Curve, Guide, Window, pick_on

_ORDER = 3
_SNR_REACH = 2.0
_RISE_SAMPLES, _RISE_PERCENTILE = 100, 80
_FEWEST_SAMPLES = 10
_SECOND_PASS = 1 / 3
"""The windows shrink by this once the picks themselves have placed the event."""
_LONGEST_S_MINUS_P = 60.0


def pick_p(recording: Recording, guide: Guide, parameters: Parameters) -> Attempt:
    settings = parameters.kurtosis
    window = _around(guide.p, settings.window_P, guide)
    traces = _channels(recording, "P", parameters.picking.channels)
    return _best([_pick(trace, "P", window, settings) for trace in traces], "P", parameters)


def pick_s(recording: Recording, guide: Guide, parameters: Parameters, p: Pick | None) -> Attempt:
    settings = parameters.kurtosis
    traces = _channels(recording, "S", parameters.picking.channels)
    if traces and guide.s is None and guide.within is None and p is None:
        return Attempt(reason="no P to search after")
    p_time = p.time if p else guide.p
    return _best(
        [_pick(trace, "S", _s_window(trace, guide, p_time, settings), settings) for trace in traces], "S", parameters
    )


def _channels(recording: Recording, wave: Wave, listed: tuple[str, ...]) -> list[Trace]:
    if listed:
        return [trace for trace in recording.traces if trace.matches(listed)]
    sensors = recording.sensors()
    suited = (sensor.horizontals if wave == "S" else (sensor.vertical,) for sensor in sensors)
    found = next((traces for traces in suited if traces and traces[0]), sensors[0].traces if sensors else ())
    return [trace for trace in found if trace]


def _around(time: float, margins: tuple[float, float], guide: Guide) -> tuple[float, float]:
    scale = _SECOND_PASS if guide.basis == "relocation" else 1.0
    return guide.window(time, scale * margins[0], scale * margins[1])


def _s_window(trace: Trace, guide: Guide, p_time: float, settings: Kurtosis) -> tuple[float, float]:
    if guide.within:
        return guide.within
    if guide.s is None:
        # Nothing predicts S, so the energy peak stands in for the prediction.
        peak = _energy_peak(trace, p_time + 0.3, p_time + _LONGEST_S_MINUS_P, settings)
        return p_time + 0.4 * (peak - p_time), peak if settings.window_max_S else peak + settings.window_S[1]
    start, end = _around(guide.s, settings.window_S, guide)
    start = max(start, (p_time + guide.s) / 2)
    return start, _energy_peak(trace, start, end, settings) if settings.window_max_S else end


def _energy_peak(trace: Trace, start: float, end: float, settings: Kurtosis) -> float:
    first, last = trace.index_at(start), trace.index_at(end)
    energy = trailing_mean(trace.filtered(settings.SNR_freq, _ORDER) ** 2, trace.count(settings.SNR_wind[1] / 2))
    return trace.time_at(first + int(energy[first : max(first, last) + 1].argmax()))


def _best(results: list[tuple[float, Attempt]], wave: Wave, parameters: Parameters) -> Attempt:
    if not results:
        listed = parameters.picking.channels
        return Attempt(reason=f"no {' or '.join(listed)} channel" if listed else f"no channel for {wave}", tried=False)
    ranked = [attempt for _, attempt in sorted(results, key=lambda it: (it[1].pick is None, not it[1].tried, -it[0]))]
    others = tuple(attempt.pick for attempt in ranked[1:] if attempt.pick)
    return replace(ranked[0], alternatives=ranked[0].alternatives + others)


def _pick(trace: Trace, wave: Wave, window: tuple[float, float], settings: Kurtosis) -> tuple[float, Attempt]:
    """One channel's pick, and the measure by which it competes with the others."""
    first, stop = trace.index_at(window[0]), trace.index_at(window[1]) + 1
    searched = (Window("search", *window),)
    if window[1] < trace.start or window[0] > trace.end:
        return 0, Attempt(reason="the search window lies outside the data", tried=False, windows=searched)
    if stop - first < _FEWEST_SAMPLES:
        return 0, Attempt(reason="the search window is too short", windows=searched)

    lengths = sorted(settings.window, reverse=True)
    functions = [_characteristic(trace, first, stop, length, settings) for length in lengths]
    onset, limit = _follow_minimum(functions, round(settings.max_drift * trace.rate))
    rise = float(
        np.percentile([np.ptp(values[limit : limit + _RISE_SAMPLES]) for values in functions], _RISE_PERCENTILE)
    )
    ratio = amplitude_ratio(trace.filtered(settings.SNR_freq, _ORDER), *map(trace.count, settings.SNR_wind))
    reach = trace.count(_SNR_REACH)
    snr = float(ratio[max(0, first + onset - reach) : first + onset + reach + 1].max())

    least_snr = settings.SNR2W_P if wave == "P" else settings.SNR2W_S
    least_rise = settings.KURTO2W_P if wave == "P" else settings.KURTO2W_S
    measure, thresholds = (snr, least_snr) if settings.weight_switch == "SNR" else (rise, least_rise)
    weight = UNUSED - sum(measure >= threshold for threshold in thresholds)
    pick = pick_on(trace, wave, trace.time_at(first + onset), weight=weight, snr=round(snr, 2))
    start = trace.time_at(first)
    attempt = Attempt(
        pick,
        evidence=(f"SNR {snr:.1f} and a rise in kurtosis of {rise:.1f} on {trace.name}",),
        curves=(
            *(
                Curve(f"kurtosis {length:g} s", start, trace.rate, values)
                for length, values in zip(lengths, functions, strict=True)
            ),
            Curve("SNR", trace.start, trace.rate, ratio),
        ),
        windows=searched,
        notes=tuple(filter(None, (lowered_note(band, trace.rate) for band in (*settings.freqs, settings.SNR_freq)))),
    )
    if snr < least_snr[0]:
        reason = f"SNR {snr:.1f} is under SNR2W_{wave} {least_snr[0]:g}"
    elif weight == UNUSED:
        reason = f"the rise in kurtosis, {rise:.1f}, is under KURTO2W_{wave} {least_rise[0]:g}"
    else:
        return measure, attempt
    return measure, replace(attempt, pick=None, reason=reason, alternatives=(replace(pick, weight=3),))


def _characteristic(trace: Trace, first: int, stop: int, length: float, settings: Kurtosis) -> Samples:
    """The summed rises of the kurtosis less their trend, averaged over the bands. An onset is a minimum."""
    count = max(trace.count(length), 4)
    lead = min(first, count)
    bands = np.stack([trace.filtered(band, _ORDER)[first - lead : stop] for band in settings.freqs])
    rises = np.maximum(np.diff(kurtosis(bands, count), prepend=np.inf), 0)
    rises[:, : count - 1] = 0  # The window is still filling.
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
