"""Copies of a reviewed record as other networks would have recorded it, so that the ranker learns no one network."""

from dataclasses import dataclass, replace

import numpy as np

from ...signal import Samples
from ...signal.filters import bandpass
from ...waveforms.recording import Sensor

_LOWEST_RATE, _LOWEST_REGIONAL_RATE, _REGIONAL_S_MINUS_P = 20.0, 10.0, 5.0
"""At the second rate little is left of a nearby event, and its picks would teach the ranker to pick noise."""
_UNKNOWN_S_MINUS_P = 2.0
_SHORTEST_NOISE = 4.0


@dataclass(frozen=True, eq=False)
class LabelledRecord:
    """One sensor with what a reviewer made of it. With neither a P nor an S, nothing arrived."""

    sensor: Sensor
    p: float | None
    s: float | None
    near_p: float
    """The reviewed P, or else the expected one."""
    is_complete: bool = False
    """Whether a wave without a time is known not to have arrived, rather than left unpicked."""

    @property
    def is_noise(self) -> bool:
        return self.p is None and self.s is None

    @property
    def rate(self) -> float:
        return self.sensor.traces[0].rate

    @property
    def samples(self) -> Samples:
        samples = np.array([trace.samples for trace in self.sensor.traces], dtype=float)
        return samples - samples.mean(axis=1, keepdims=True)

    @property
    def s_minus_p(self) -> float:
        return max(self.s - self.near_p, 0.2) if self.s else _UNKNOWN_S_MINUS_P

    @property
    def lowest_rate(self) -> float:
        """At which its onsets would still show."""
        is_regional = self.is_noise or self.s_minus_p >= _REGIONAL_S_MINUS_P
        return min(_LOWEST_REGIONAL_RATE if is_regional else _LOWEST_RATE, self.rate)

    @property
    def has_gaps(self) -> bool:
        return any(trace.gaps for trace in self.sensor.traces)

    def index_at(self, time: float) -> int:
        return self.sensor.traces[0].index_at(time)

    def with_samples(self, samples: Samples, rate: float | None = None, start: float | None = None) -> "LabelledRecord":
        traces = [
            replace(trace, samples=row, rate=rate or trace.rate, start=start or trace.start)
            for trace, row in zip(self.sensor.traces, samples, strict=True)
        ]
        vertical = traces.pop(0) if self.sensor.vertical else None
        return replace(self, sensor=Sensor(vertical, tuple(traces)))


def before_event(record: LabelledRecord) -> LabelledRecord | None:
    """The noise before P as a record of its own, if there is enough of it."""
    quiet = record.index_at(record.near_p - 1)
    if record.p is None or quiet < _SHORTEST_NOISE * record.rate:
        return None
    return replace(record.with_samples(record.samples[:, :quiet]), p=None, s=None)


def vary(record: LabelledRecord, random: np.random.Generator, is_local: bool = False) -> LabelledRecord:
    """The record with a random choice of changes; if `is_local`, only those that its own network could show."""
    for chance, change in _SAME_NETWORK if is_local else _ANY_NETWORK:
        if random.random() < chance:
            record = change(record, random)
    return record


def _vertical_only(record: LabelledRecord, _random: np.random.Generator) -> LabelledRecord:
    return replace(record, sensor=Sensor(record.sensor.vertical, ())) if record.sensor.vertical else record


def _decimated(record: LabelledRecord, random: np.random.Generator) -> LabelledRecord:
    from scipy.signal import resample_poly

    factor = int(random.choice([2, 2, 3, 4, 5, 8])) * max(1, round(record.rate / 150))
    if record.rate / factor < record.lowest_rate:
        return record
    return record.with_samples(resample_poly(record.samples, 1, factor, axis=1), record.rate / factor)


def _stretched(record: LabelledRecord, random: np.random.Generator) -> LabelledRecord:
    """Played slower or faster, it is a larger event further off, or a smaller one nearby."""
    factor = min(2 ** (int(random.integers(-4, 6)) / 4), record.rate / record.lowest_rate)
    start = record.sensor.traces[0].start
    if record.has_gaps:
        return record

    def moved(time: float) -> float:
        return start + factor * (time - start)

    sensor = record.with_samples(record.samples, record.rate / factor).sensor
    p, s = (time and moved(time) for time in (record.p, record.s))
    return replace(record, sensor=sensor, p=p, s=s, near_p=moved(record.near_p))


def _second_event(record: LabelledRecord, random: np.random.Generator) -> LabelledRecord:
    """The same event again in its own coda, and often larger."""
    samples, fade = record.samples, round(0.7 * record.rate)
    first = record.index_at(record.near_p - 0.7)
    delay = round((record.s_minus_p * random.uniform(1.5, 4) + random.uniform(1, 5)) * record.rate)
    if record.is_noise or first + delay >= samples.shape[1]:
        return record
    echo = samples[:, first:-delay]
    samples[:, first + delay :] += (
        echo * np.minimum(np.arange(echo.shape[1]) / fade, 1) ** 2 * 10 ** random.uniform(-0.3, 0.8)
    )
    return record.with_samples(samples)


def _noisier(record: LabelledRecord, random: np.random.Generator) -> LabelledRecord:
    """More of the station's own noise: the spectrum from before P, with new phases."""
    samples, rate, quiet = record.samples, record.rate, record.index_at(record.near_p - 1)
    if record.is_noise or quiet < 2 * rate:
        return record
    # Differencing keeps the microseism from leaking into the bands that matter.
    steps = np.diff(samples[:, :quiet]) * np.hanning(quiet - 1)
    length = 1 << (samples.shape[1] - 1).bit_length()
    response = 2 * np.sin(np.pi * np.maximum(np.fft.rfftfreq(length), min(0.3 / rate, 0.1)))
    spectrum = np.abs(np.fft.rfft(steps, length)) / response
    noise = np.fft.irfft(spectrum * np.exp(2j * np.pi * random.random(spectrum.shape)), length)[:, : samples.shape[1]]

    event = slice(record.index_at(record.near_p), record.index_at(record.near_p + record.s_minus_p + 1) + 1)
    signal, added = (bandpass(each[:, : event.stop], rate, (2.0, 30.0), 2) for each in (samples, noise))
    wanted = (signal[:, event].std() / 10 ** random.uniform(0.2, 1.1)) ** 2 - signal[:, :quiet].var()
    if wanted <= 0 or not added.any():
        return record
    return record.with_samples(samples + noise * np.sqrt(wanted / added.var()))


def _other_sensor(record: LabelledRecord, random: np.random.Generator) -> LabelledRecord:
    """As an accelerometer or a geophone would have it, or through ground that swallows high frequencies."""
    samples, kind = record.samples, random.integers(3)
    if kind == 0:
        return record.with_samples(np.diff(samples, prepend=samples[:, :1]))
    if kind == 1:
        return record.with_samples(bandpass(samples, record.rate, (random.choice([1.0, 2.0, 4.5]), np.inf), 2))
    return record.with_samples(bandpass(samples, record.rate, (0, random.choice([4.0, 8.0])), 1))


def _cut_short(record: LabelledRecord, random: np.random.Generator) -> LabelledRecord:
    """As a triggered recorder would have kept it."""
    first = record.index_at(record.near_p - random.uniform(1.5, 6))
    stop = record.index_at(record.near_p + 1.3 * record.s_minus_p + random.uniform(3, 25)) + 1
    return record.with_samples(record.samples[:, first:stop], start=record.sensor.traces[0].time_at(first))


_SAME_NETWORK = ((0.2, _second_event), (0.4, _noisier))
_ANY_NETWORK = (
    (0.15, _vertical_only),
    (0.3, _decimated),
    *_SAME_NETWORK,
    (0.2, _other_sensor),
    (1.0, _stretched),
    (0.15, _cut_short),
)
