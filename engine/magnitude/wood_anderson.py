"""What a Wood-Anderson seismometer of gain 1 would have recorded, as SEISAN simulates it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..formats.responses import Response, Responses
from ..formats.responses.response import NM_PER_METRE, PolesZeros, Spectrum
from ..model.errors import PickdeckError
from ..signal import Samples
from ..waveforms.recording import Trace

WOOD_ANDERSON = PolesZeros(poles=(-6.283 + 4.712j, -6.283 - 4.712j), zeros=(0j, 0j))

_LOWEST_RATE = 10.0
# ML takes no period over 5 s, and near Nyquist the digitiser's filter has left nothing to restore.
_FADE_IN_HZ = (0.1, 0.2)
_FADE_OUT_OF_NYQUIST = (0.9, 0.8)
# Where an instrument is deaf, restoring the ground's motion would only raise its own noise.
_MAIN_BAND, _LARGEST_BOOST = (1.0, 4.0), 10.0
# Per metre at 1 Hz. A response to volts, or one for samples that are ground motion, lies below this.
_LEAST_GAIN_IN_COUNTS = 1e6
_MOST_METRES = 10.0
_TAPER_SECONDS, _PADDING_SECONDS = 1.0, 20.0


def simulate(trace: Trace, responses: Responses | None) -> Trace:
    """The trace in nm. Raises PickdeckError with the reason if that cannot be done."""
    response = response_of(trace, responses)
    if trace.rate < _LOWEST_RATE:
        raise PickdeckError(f"{trace.rate:g} samples a second are too few for a Wood-Anderson trace")
    if np.ptp(trace.samples) < 1 and response.size_at(1.0) > _LEAST_GAIN_IN_COUNTS:
        raise PickdeckError("the samples span less than one count, so their response has been removed already")
    count = len(trace.samples)
    size = 1 << (count + trace.count(_PADDING_SECONDS)).bit_length()
    spectrum = np.fft.rfft(_tapered(trace), size) * _transfer(response, trace.rate, size)
    samples = np.fft.irfft(spectrum, size)[:count]
    if np.abs(samples).max() > _MOST_METRES * NM_PER_METRE:
        raise PickdeckError(f"by its response the ground moved over {_MOST_METRES:g} m, so the gain is wrong")
    return replace(trace, samples=samples)


def response_of(trace: Trace, responses: Responses | None) -> Response:
    """As in SEISAN, that in the waveform file counts where it says so, or where the response files have none."""
    own, time = trace.calibration, (trace.start + trace.end) / 2
    if responses and not (own and (own.is_binding or not responses.covers(trace.codes, time))):
        return responses.find(trace.codes, time)
    if own is None:
        raise PickdeckError("no responses are set (--responses)")
    if isinstance(own.response, str):
        raise PickdeckError(own.response)
    return own.response


def _tapered(trace: Trace) -> Samples:
    """Without its trend and with its ends brought to zero, so that neither rings."""
    position = np.linspace(-1, 1, len(trace.samples))
    level = trace.samples - trace.samples.mean()
    level -= position * (position @ level) / (position @ position)
    from_end = (1 - np.abs(position)) * (trace.end - trace.start) / 2
    return level * _fade(from_end, 0, _TAPER_SECONDS)


@lru_cache(maxsize=32)
def _transfer(response: Response, rate: float, size: int) -> Spectrum:
    """From counts to Wood-Anderson nm, at each frequency of a real FFT."""
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    with np.errstate(all="ignore"):
        transfer = NM_PER_METRE * WOOD_ANDERSON.at(frequencies) / response.at(frequencies)
        transfer[~np.isfinite(transfer)] = 0
        gain = np.abs(transfer)
        limit = _LARGEST_BOOST * gain[(frequencies >= _MAIN_BAND[0]) & (frequencies <= _MAIN_BAND[1])].max()
        transfer *= np.where(gain > limit, limit / gain, 1)
    return transfer * _fade(frequencies, *_FADE_IN_HZ) * _fade(frequencies / (rate / 2), *_FADE_OUT_OF_NYQUIST)


def _fade(values: Samples, none: float, full: float) -> Samples:
    return np.sin(np.pi / 2 * np.clip((values - none) / (full - none), 0, 1)) ** 2
