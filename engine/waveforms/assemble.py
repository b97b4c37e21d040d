"""From the pieces in a file to one clean trace per channel. Whatever is wrong costs only that channel."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..signal import Samples
from ..times import format_clock
from .recording import Recording, Trace

_FLAT_SECONDS, _FLAT_SAMPLES = 1.0, 40
_FEWEST_SAMPLES = 30
_SPIKE_FACTOR = 12.0
_AROUND_A_SPIKE = np.r_[-20:0, 2:22]
_LARGEST_SAMPLE, _HIGHEST_RATE = 1e30, 1e6
# As shares of a trace's range.
_AT_LIMIT, _NEAR_LIMIT = 0.002, 0.05
_FEWEST_CLIPPED, _FEWEST_LEVELS = 6, 200

Mask = NDArray[np.bool_]


class Codes(NamedTuple):
    network: str
    station: str
    location: str
    channel: str


@dataclass(frozen=True, eq=False)
class Piece:
    """A run of samples as a file holds it."""

    codes: Codes
    start: float
    rate: float
    samples: np.ndarray

    @property
    def end(self) -> float:
        return self.start + (len(self.samples) - 1) / self.rate

    @property
    def is_signal(self) -> bool:
        """Not a log, and not an empty record."""
        return 0 < self.rate < _HIGHEST_RATE and self.samples.dtype.kind in "iuf" and len(self.samples) > 0


class _Unusable(Exception):
    """A channel with nothing to pick on."""


def assemble(
    station: str, pieces: Iterable[Piece], start: float, end: float, problems: Iterable[str] = ()
) -> Recording:
    """Merge each channel's pieces between two times, and mend or name their faults."""
    by_channel: dict[Codes, list[Piece]] = {}
    for piece in pieces:
        if piece.is_signal and piece.start <= end and piece.end >= start:
            by_channel.setdefault(piece.codes, []).append(piece)
    traces, found = [], list(problems)
    for codes, parts in sorted(by_channel.items()):
        faults: list[str] = []
        try:
            with np.errstate(all="ignore"):  # Damaged files hold NaNs of every kind.
                traces.append(_trace(codes._replace(station=station), parts, start, end, faults))
        except _Unusable as reason:
            faults = [str(reason)]
        found += [f"{codes.channel}: {fault}" for fault in faults]
    return Recording(station, tuple(traces), tuple(found))


def _trace(codes: Codes, pieces: list[Piece], start: float, end: float, faults: list[str]) -> Trace:
    first_time, rate, samples = _merge(pieces, start, end, faults)
    missing = ~(np.abs(samples) < _LARGEST_SAMPLE)
    if missing.all():
        raise _Unusable("holds no numbers")
    missing |= _flat(samples, max(_FLAT_SAMPLES, round(_FLAT_SECONDS * rate)))
    gaps: list[tuple[int, int]] = []
    if missing.any():
        good = np.flatnonzero(~missing)
        if not len(good):
            raise _Unusable("is dead (flat)")
        samples, missing = samples[good[0] : good[-1] + 1], missing[good[0] : good[-1] + 1]
        first_time, gaps = first_time + good[0] / rate, runs(missing)
    if len(samples) - sum(stop - first for first, stop in gaps) < _FEWEST_SAMPLES:
        raise _Unusable("has too few samples")
    for first, stop in gaps:
        _fill(samples, first, stop)

    def as_times(spans: list[tuple[int, int]]) -> tuple[tuple[float, float], ...]:
        return tuple((float(first_time + first / rate), float(first_time + stop / rate)) for first, stop in spans)

    if gaps:
        lost, since = np.count_nonzero(missing) / rate, format_clock(first_time + gaps[0][0] / rate)
        faults.append(f"{lost:.2f} s missing or flat, in {len(gaps)} gap{'s' * (len(gaps) > 1)} from {since}")
    if spikes := _remove_spikes(samples):
        faults.append(f"{spikes} spike{'s' * (spikes > 1)} removed")
    if clipped := _clipped(samples):
        faults.append(f"clipped from {format_clock(first_time + clipped[0][0] / rate)}")
    samples.flags.writeable = False
    return Trace(*codes, float(first_time), rate, samples, as_times(gaps), as_times(clipped))


def _merge(pieces: list[Piece], start: float, end: float, faults: list[str]) -> tuple[float, float, Samples]:
    """Lay the pieces on the longest one's grid. NaN marks what is missing, and overlaps that disagree."""
    main = max(pieces, key=lambda piece: min(piece.end, end) - max(piece.start, start))
    rate, kept = main.rate, [piece for piece in pieces if abs(piece.rate / main.rate - 1) < 1e-4]
    if len(kept) < len(pieces):
        faults.append(f"the sampling rate changes; only the data at {rate:g} Hz are used")
    first = round((max(start, min(piece.start for piece in kept)) - main.start) * rate)
    count = round((min(end, max(piece.end for piece in kept)) - main.start) * rate) - first + 1
    if count > limits.WINDOW_SAMPLES:
        raise _Unusable(f"the window holds more than the limit of {limits.WINDOW_SAMPLES:,} samples")
    samples, disputed = np.full(count, np.nan), np.zeros(count, dtype=bool)
    for number, piece in enumerate(kept):
        offset = round((piece.start - main.start) * rate) - first
        part = piece.samples[max(0, -offset) : max(0, count - offset)]
        place = slice(max(0, offset), max(0, offset) + len(part))
        if number:
            disputed[place] |= np.isfinite(samples[place]) & (samples[place] != part)
        samples[place] = part
    if len(kept) > 1 and disputed.any():
        if np.count_nonzero(disputed) > count / 2:
            faults.append("two different recordings share this code; the longer is used")
            return _merge([main], start, end, faults)
        faults.append("overlapping records disagree")
        samples[disputed] = np.nan
    return main.start + first / rate, rate, samples


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and stop of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _flat(samples: Samples, shortest: int) -> Mask:
    flat = np.zeros(len(samples), dtype=bool)
    repeats = samples[1:] == samples[:-1]
    if repeats.all():
        return ~flat
    if np.count_nonzero(repeats) >= shortest:
        edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False)).reshape(-1, 2)
        for first, stop in edges[edges[:, 1] - edges[:, 0] >= shortest]:
            flat[first : stop + 1] = True
    return flat


def _fill(samples: Samples, first: int, stop: int) -> None:
    """Mirror what came before into a gap, so that neither its start nor its end looks like an onset."""
    length = stop - first
    mirrored = np.pad(samples[max(0, first - length - 2) : first], (0, length + 1), mode="reflect")[-length - 1 :]
    samples[first:stop] = (mirrored + np.linspace(0, samples[stop] - mirrored[-1], length + 1))[:-1]


def _remove_spikes(samples: Samples) -> int:
    """A lone sample far from both neighbours cannot have passed an anti-alias filter."""
    steps = np.abs(samples[1:] - samples[:-1])
    jumps = np.minimum(steps[:-1], steps[1:])
    # A quiet low-gain channel mostly repeats its value; there the usual step is one count.
    usual = np.partition(steps[::8], len(steps) // 16)[len(steps) // 16] or steps.min(initial=np.inf, where=steps > 0)
    suspects = (jumps > _SPIKE_FACTOR * usual).nonzero()[0]
    suspects = suspects[np.abs(samples[suspects + 2] - samples[suspects]) * _SPIKE_FACTOR / 2 < jumps[suspects]]
    if not len(suspects):
        return 0
    around = steps.take(suspects[:, None] + _AROUND_A_SPIKE, mode="clip")
    # The third largest, so that a second spike nearby does not hide this one.
    spikes = suspects[jumps[suspects] > _SPIKE_FACTOR * np.sort(around, axis=1)[:, -3]] + 1
    samples[spikes] = (samples[spikes - 1] + samples[spikes + 1]) / 2
    return len(spikes)


def _clipped(samples: Samples) -> list[tuple[int, int]]:
    """A signal that is free passes its extremes quickly; one that is clipped rests on them."""
    top, bottom = samples.max(), samples.min()

    def within(share: float) -> Mask:
        return (samples >= top - share * (top - bottom)) | (samples <= bottom + share * (top - bottom))

    at_limit = within(_AT_LIMIT)
    count = np.count_nonzero(at_limit)
    if count < _FEWEST_CLIPPED or 2 * count < np.count_nonzero(within(_NEAR_LIMIT)):
        return []
    spans = runs(at_limit)
    is_coarse = top - bottom < _FEWEST_LEVELS and not np.any(samples % 1)
    # A steady tone can hit the same few values in every cycle, but never for three samples running.
    is_tone = 10 * count > len(samples) and all(stop - first < 3 for first, stop in spans)
    return [] if is_coarse or is_tone else spans
