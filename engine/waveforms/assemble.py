"""From the pieces in a file to one clean trace per channel. Whatever is wrong costs only that channel."""

from collections.abc import Iterable, Sized
from dataclasses import dataclass

import numpy as np

from ..formats.orientation import Orientation
from ..formats.responses.response import Calibration
from ..model import Codes, limits
from ..model.times import format_clock
from ..signal import Samples
from .faults import Span, clipped_stretches, fill, flat_stretches, remove_jumps, runs
from .recording import Recording, Trace

DEAD = "is dead (flat)"
_FEWEST_SAMPLES = 30
_LARGEST_SAMPLE, _HIGHEST_RATE = 1e30, 1e6


@dataclass(frozen=True, eq=False)
class Piece:
    """A run of samples as a file holds it."""

    codes: Codes
    start: float
    rate: float
    samples: np.ndarray
    orientation: Orientation | None = None
    note: str = ""
    """A fault that the file itself declares."""
    calibration: Calibration | None = None
    """What the file says of the response."""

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
        faults = list(dict.fromkeys(part.note for part in parts if part.note))
        try:
            with np.errstate(all="ignore"):  # Damaged files hold NaNs of every kind.
                traces.append(_trace(station, parts, start, end, faults))
        except _Unusable as reason:
            faults = [str(reason)]
        found += [f"{codes.channel}: {fault}" for fault in faults]
    return Recording(station, tuple(traces), tuple(found))


def _trace(station: str, pieces: list[Piece], start: float, end: float, faults: list[str]) -> Trace:
    first_time, rate, samples = _merge(pieces, start, end, faults)
    skipped, samples, gaps = _without_holes(samples, rate)
    first_time += skipped / rate
    spikes, glitches = remove_jumps(samples)
    clipped = clipped_stretches(samples)

    def as_times(spans: list[Span]) -> tuple[tuple[float, float], ...]:
        return tuple((float(first_time + first / rate), float(first_time + stop / rate)) for first, stop in spans)

    def since(spans: list[Span]) -> str:
        return f"from {format_clock(as_times(spans)[0][0])}"

    if gaps:
        lost = sum(stop - first for first, stop in gaps) / rate
        faults.append(f"{lost:.2f} s missing or flat, in {_counted(gaps, 'gap')} {since(gaps)}")
    if spikes:
        faults.append(f"{_counted(spikes, 'spike')} removed")
    if glitches:
        faults.append(f"{_counted(glitches, 'jump')} that no ground motion makes, {since(glitches)}")
    if clipped:
        faults.append(f"clipped {since(clipped)}")
    samples.flags.writeable = False
    return Trace(
        *pieces[0].codes._replace(station=station),
        float(first_time),
        rate,
        samples,
        as_times(sorted(gaps + glitches)),
        as_times(clipped),
        pieces[0].orientation,
        pieces[0].calibration,
        pieces[0].codes,
    )


def _counted(things: Sized, name: str) -> str:
    return f"{len(things)} {name}{'s' * (len(things) > 1)}"


def _without_holes(samples: Samples, rate: float) -> tuple[int, Samples, list[Span]]:
    """Cut off what is missing or flat at the ends, and fill the rest. Also returns where the samples now start."""
    missing = ~(np.abs(samples) < _LARGEST_SAMPLE)
    if missing.all():
        raise _Unusable("holds no numbers")
    for first, stop in flat_stretches(samples, rate):
        missing[first:stop] = True
    sound = len(samples) - np.count_nonzero(missing)
    if sound < _FEWEST_SAMPLES:
        raise _Unusable("has too few samples" if sound else DEAD)
    if sound == len(samples):
        return 0, samples, []
    kept = slice(int(missing.argmin()), len(samples) - int(missing[::-1].argmin()))
    samples[missing] = np.nan
    samples, gaps = samples[kept], runs(missing[kept])
    for first, stop in gaps:
        fill(samples, first, stop)
    return kept.start, samples, gaps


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
