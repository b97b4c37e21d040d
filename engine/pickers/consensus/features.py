"""What the ranker knows about each time: energy ratios, and where the time lies among the record's other onsets.

Every measure is a ratio, so that gains and units drop out. None knows where the guide expects the onset.

Users keep ranker files that refer to these measures by name. So a name never goes and never changes its meaning: a
better measure gets a new one. The tests hold each name's values.
"""

from dataclasses import dataclass

import numpy as np

from ...signal import Samples
from .bank import Bank, mean_between
from .envelopes import BROAD, NATURAL, VIEWS, WHITENED, Envelopes, envelopes_of, level
from .search import P_STEP, Search

Measures = dict[str, Samples]
_LENGTHS = np.array([1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8])
"""Of the windows on each side of a time, in units that are fixed for P and grow with the time since P for S."""
_P_UNIT, _S_UNIT = 0.4, 0.25
_RATIOS = {WHITENED: (0, 1, 2, 3, 4, 6), NATURAL: (1, 3, 5), BROAD: (0, 1, 2, 3, 4)}
_GROUPS = "ZH"
_ONE_BAND = np.array([20.0])
_P_SWINGS = (("Z", 0.06, 1), ("Z", 0.15, 1), ("Z", 0.4, 2), ("Z", 0.15, 4), ("H", 0.15, 1))
_S_SWINGS = (("H", 0.1, 0.6), ("H", 0.25, 1), ("H", 0.6, 2), ("H", 0.4, 4), ("Z", 0.25, 1))
"""The group, and the seconds after and before a time."""
_S_STRETCHES = {"long": 0.25, "short": 0.6}
"""Where a stretch that ends at the horizontals' peak starts, as a share of the time from P to that peak."""
_PITCHES = {"low": -2.0, "high": 2.0}
"""Powers of the frequency that weigh the natural view's energy, as in displacement and in acceleration."""
_SLOW_FRAME = 0.05


@dataclass(frozen=True, eq=False)
class Features:
    """The measures of one search."""

    names: tuple[str, ...]
    values: Samples
    """By time, then name; compressed so that no extreme record outweighs the rest."""
    envelopes: Envelopes


class _Sides:
    """The energy levels after and before each time, by view, group, window length and time."""

    def __init__(self, envelopes: Envelopes, times: Samples, unit: Samples) -> None:
        self.envelopes, self.bank, self.times, self.unit = envelopes, envelopes.bank, times, unit
        self.at = self.bank.frame_at(times)
        counts = np.maximum(np.rint(_LENGTHS[:, None] * unit / self.bank.step).astype(int), 1)
        self.stops, self.firsts = np.minimum(self.at + counts, self.bank.frames), np.maximum(self.at - counts, 0)
        self.after = level(envelopes.views, self.at[None], self.stops)
        self.before = level(envelopes.views, self.firsts, self.at[None])
        self.ratio = self.after - self.before

    def count(self, seconds: float) -> int:
        return max(round(seconds / self.bank.step), 1)

    def level(self, sums: Samples, first: np.ndarray, stop: np.ndarray) -> Samples:
        frames = self.bank.frames
        return level(sums, np.minimum(np.maximum(first, 0), frames - 1), np.minimum(stop, frames))

    def earlier_peak(self, values: Samples) -> Samples:
        """The highest value at least one unit earlier."""
        last = np.searchsorted(self.times, self.times - self.unit) - 1
        return np.where(last >= 0, np.maximum.accumulate(values)[last], 0)

    def aic(
        self, name: str, sums: Samples, first: int, stop: int, width: Samples | float, freedom: Samples = _ONE_BAND
    ) -> Measures:
        """How near each time comes to the best split of a stretch into quiet and loud, and on which side it lies.

        `sums` may hold several bands. `freedom` is each one's weight, in independent samples a second.
        """
        first = min(max(first, 0), self.bank.frames - 2)
        stop = min(max(stop, first + 2), self.bank.frames)
        # Only the times inside the stretch can split it.
        inside = slice(*self.at.searchsorted((first + 1, stop)))
        split, sums = self.at[inside], np.atleast_2d(sums)
        start, middle, end = sums[:, first, None], sums.take(split, axis=1), sums[:, stop, None]
        quiet = np.log((middle - start) / (split - first) + 0.05)
        loud = np.log((end - middle) / (stop - split) + 0.05)
        whole = np.log((end - start) / (stop - first) + 0.05)
        gains = ((split - first) * (whole - quiet) + (stop - split) * (whole - loud)) * (loud > quiet)
        gain = np.zeros(len(self.at))
        gain[inside] = freedom @ gains * self.bank.step
        best = gain.argmax()
        return {
            f"aic {name}": np.exp(-np.sqrt(gain[best] - gain) / 2) * (gain > 0),
            f"aic side {name}": np.tanh((self.times - self.times[best]) / width),
        }


def p_features(bank: Bank, search: Search) -> Features:
    times, lag = search.times, search.s_minus_p
    end = min(times[-1], search.p + max(0.9 * lag, 1.5)) if lag else times[-1] + 0.5
    envelopes = envelopes_of(bank, (times[0] + min(search.p, times[-1])) / 2, (times[0], end))
    sides = _Sides(envelopes, times, np.full(len(times), _P_UNIT))
    measures = _rises(sides) | _spectral(sides) | _swings(sides, _P_SWINGS)
    return _gathered(measures | _first_arrival(sides) | _lasting(sides), envelopes)


def s_features(bank: Bank, search: Search) -> Features:
    times, p, lag = search.times, search.p, search.s_minus_p
    signal = max(times[0], p + (lag or 0) / 2), min(times[-1], p + (2 * lag + 1 if lag else 40))
    p_motion = p, p + min(max(0.4 * (lag or 1.5), 0.15), 2)
    envelopes = envelopes_of(bank, p - 0.3, signal, p_motion)
    sides = _Sides(envelopes, times, _S_UNIT * np.sqrt(times - p))
    vertical, horizontal = level(envelopes.view(NATURAL), *map(bank.frame_at, p_motion))
    measures = (
        _rises(sides, horizontal - vertical) | _spectral(sides) | _swings(sides, _S_SWINGS) | _split_by_band(sides, p)
    )
    for view in range(len(VIEWS)):
        measures |= _against_coda(sides, view, p) | _against_peak(sides, view, p)
    measures |= _by_pitch(sides, p) | _by_component(sides) | _forerunner(sides, NATURAL, p)
    return _gathered(measures | _forerunner(sides, BROAD, p) | {"time since P": np.log((times - p) / 4)}, envelopes)


def _gathered(measures: Measures, envelopes: Envelopes) -> Features:
    # On slow data the filters delay an onset by more, and every short window is a sample or two.
    measures = measures | {"frame length": np.full(len(measures["unrest"]), envelopes.bank.step / _SLOW_FRAME)}
    values = np.array(list(measures.values()), dtype=np.float32)
    return Features(tuple(measures), np.copysign(np.log1p(np.abs(values)), values).T, envelopes)


def _rises(sides: _Sides, tilt_of_p: float = 0.0) -> Measures:
    """The energy after each time against that before it, and against the noise."""
    after, before = sides.after, sides.before
    measures = {
        f"rise {view} {group}{length}": sides.ratio[v, g, length]
        for v, view in enumerate(VIEWS)
        for g, group in enumerate(_GROUPS)
        for length in _RATIOS[view]
    }
    for g, group in enumerate(_GROUPS):
        measures |= {f"before {group}{length}": before[0, g, length] for length in (1, 3, 5)}
        measures |= {f"after {group}{length}": after[0, g, length] for length in (2, 5)}
        measures[f"sharpness {group}"] = after[0, g, 1] - before[0, g, 4]
    return measures | {
        "before broad": before[2, 0, 1],
        "after broad": after[2, 0, 1],
        "tilt after": after[1, 1, 3] - after[1, 0, 3] - tilt_of_p,
        "tilt before": before[1, 1, 4] - before[1, 0, 4] - tilt_of_p,
        "three components": np.full(len(sides.at), sides.bank.has_both),
        "unrest": np.full(len(sides.at), np.log(sides.envelopes.unrest + 0.1) + 1),
    }


def _spectral(sides: _Sides) -> Measures:
    """Rises band by band, in standard errors, and the frequencies that carry them."""
    envelopes, bank, octave = sides.envelopes, sides.bank, np.log2(sides.unit)
    measures = {f"frequency {group}": envelopes.shares[0, g] @ bank.octaves + octave for g, group in enumerate(_GROUPS)}
    measures["low corner"] = np.log2(envelopes.band[0]) + octave
    for length in (1, 3):
        after = mean_between(envelopes.bands, sides.at, sides.stops[length]) + 0.2
        before = mean_between(envelopes.bands, sides.firsts[length + 1], sides.at) + 0.2
        freedom = bank.widths[:, None] * sides.unit * _LENGTHS[length]
        rise = np.log(after / before) * np.sqrt(freedom / (1 + freedom / 8))
        for group, best, mean in zip(_GROUPS, rise.max(axis=1), rise.mean(axis=1), strict=True):
            measures |= {f"best band {group}{length}": best, f"all bands {group}{length}": mean}
        share = np.sqrt(envelopes.shares[1].sum(axis=0))
        late, early = (share * bank.octaves @ side.sum(axis=0) / (share @ side.sum(axis=0)) for side in (after, before))
        measures[f"frequency change {length}"] = late - early
    return measures


def _swings(sides: _Sides, spans: tuple[tuple[str, float, float], ...]) -> Measures:
    """The largest swing just after each time against the largest before it: what an analyst's eye goes by."""
    from scipy.ndimage import maximum_filter1d

    at, reach = sides.at.clip(1, sides.bank.frames - 1), sides.count(max(max(span[1:]) for span in spans)) + 1
    first = max(at[0] - reach, 0)
    power, at = np.diff(sides.envelopes.view(BROAD)[:, first : at[-1] + reach + 1]) + 1, at - first
    measures: Measures = {}
    for group, after, before in spans:
        values, ahead, back = power[_GROUPS.index(group)], sides.count(after), sides.count(before)
        late = np.asarray(maximum_filter1d(values, ahead, origin=-(ahead // 2)))[at]
        early = np.asarray(maximum_filter1d(values, back, origin=(back - 1) // 2))[at - 1]
        measures[f"swing {group} {after:g} s over {before:g} s"] = np.log(late / early)
    return measures


def _first_arrival(sides: _Sides) -> Measures:
    """Each time against the window's strongest sudden rise and its strongest slow one."""
    whitened, natural, broad = sides.envelopes.views
    stretches = {
        WHITENED: (whitened[0], 3, 0.3),
        "long": (0.65 * whitened[0] + 0.35 * whitened[1], 6, 1.0),
        NATURAL: (natural[0], 2, 0.3),
        BROAD: (broad[0], 2, 0.3),
    }
    rises = {
        "sudden": sides.after[0, 0, 2] - sides.before[0, 0, 4],
        "slow": 0.6 * sides.ratio[0, 0, 4] + 0.4 * sides.ratio[0, 1, 4],
    }
    measures: Measures = {}
    for kind, rise in rises.items():
        measures |= {
            f"to best {kind}": rise - rise.max(),
            f"to local best {kind}": rise - _nearby_peak(rise, round(0.4 / P_STEP)),
            f"nearby {kind}": _nearby_peak(rise, round(0.6 / P_STEP)),
            f"earlier {kind}": sides.earlier_peak(rise),
        }
        peak = int(sides.at[rise.argmax()])
        for name, (sums, before, after) in stretches.items():
            measures |= sides.aic(f"{kind} {name}", sums, peak - sides.count(before), peak + sides.count(after), 0.15)
    return measures


def _lasting(sides: _Sides) -> Measures:
    """An earthquake goes on for a while, and a knock on the sensor does not."""
    whitened, at = sides.envelopes.view(WHITENED), sides.at
    sums, quarter = 0.65 * whitened[0] + 0.35 * whitened[1], sides.count(0.25)
    firsts = np.arange(at[0], at[-1] + 81 * quarter, quarter)
    peaks = _nearby_peak(sides.level(sums, firsts, firsts + 2 * quarter), 40)
    measures = {
        "peak to come": peaks[(at - at[0]) // quarter + 40],
        "long before": sides.level(sums, at - 32 * quarter, at),
    }
    for seconds in (3, 8):
        firsts = at + seconds * quarter * np.arange(4)[:, None]
        measures[f"least in {seconds} s"] = sides.level(sums, firsts, firsts + seconds * quarter).min(axis=0)
    return measures


def _against_coda(sides: _Sides, view: int, p: float) -> Measures:
    """S ends a P coda that was dying away, and outlasts it."""
    sums, at, name = sides.envelopes.views[view], sides.at, VIEWS[view]
    lag = at - sides.bank.frame_at(p)
    edges = at + np.array([-2, -1, 0, 1, 4])[:, None] * lag // 2
    early, late, after, later = sides.level(sums, edges[:-1], edges[1:]).swapaxes(0, 1)
    measures = {f"decay {name}": later[1] - after[1]}
    for g, group in enumerate(_GROUPS):
        measures |= {f"coda {name} {group}": late[g] - early[g], f"step {name} {group}": after[g] - late[g]}
        if name == WHITENED:
            measures[f"coda level {group}"] = late[g]
    return measures


def _against_peak(sides: _Sides, view: int, p: float) -> Measures:
    """S comes shortly before the horizontals' peak."""
    name, lag, size = VIEWS[view], sides.times - p, sides.after[view, 1, 3]
    peak = int(size.argmax())
    rise = sides.ratio[view, 1, 3:5].mean(axis=0)
    measures = {
        f"to peak {name}": size - size[peak],
        f"before to peak {name}": sides.before[view, 1, 4] - size[peak],
        f"time to peak {name}": 4 * np.log(lag / lag[peak]),
        f"over the past {name}": sides.after[view, 1, 4] - sides.earlier_peak(size),
        f"still to come {name}": np.maximum.accumulate(size[::-1])[::-1] - size[peak],
        f"to best {name}": rise - rise[lag > lag[peak] / 4].max(),
        f"to local best {name}": rise - _nearby_peak(rise, 15),
        f"nearby {name}": _nearby_peak(rise, 20),
        f"earlier {name}": sides.earlier_peak(rise * (lag > 0.4 * lag[peak])),
    }
    for kind, share in _S_STRETCHES.items():
        first = int(sides.bank.frame_at(p + share * lag[peak]))
        sums = sides.envelopes.views[view, 1]
        measures |= sides.aic(f"{kind} {name}", sums, first, sides.stops[3, peak], 0.6 * sides.unit)
    return measures


def _split_by_band(sides: _Sides, p: float) -> Measures:
    """With a variance for each band, an S shows even where it changes the frequency more than the size."""
    envelopes, peak = sides.envelopes, int(sides.after[1, 1, 3].argmax())
    freedom = np.minimum(sides.bank.widths, 12) * envelopes.shares[1, 1] ** 0.15
    measures: Measures = {}
    for kind, share in _S_STRETCHES.items():
        first = int(sides.bank.frame_at(p + share * (sides.times[peak] - p)))
        stretch = first, sides.stops[3, peak]
        measures |= sides.aic(f"{kind} bands", envelopes.bands[1], *stretch, 0.6 * sides.unit, freedom)
    return measures


def _by_pitch(sides: _Sides, p: float) -> Measures:
    """A regional S may start in the low bands, while the high ones still ring with P."""
    envelopes, bank = sides.envelopes, sides.bank
    measures: Measures = {}
    for name, power in _PITCHES.items():
        shares = envelopes.shares[1, 1] * 2 ** (power * bank.octaves)
        sums = shares / shares.sum() @ envelopes.bands[1]
        after = level(sums, sides.at, sides.stops[1:5])
        rises, peak = after - level(sums, sides.firsts[2:6], sides.at), int(after[2].argmax())
        measures |= {f"rise {name} H{length}": rise for length, rise in enumerate(rises, 1)}
        measures[f"to peak {name}"] = after[2] - after[2, peak]
        halfway = int(bank.frame_at((p + sides.times[peak]) / 2))
        measures |= sides.aic(name, sums, halfway, sides.stops[3, peak], 0.6 * sides.unit)
    return measures


def _by_component(sides: _Sides) -> Measures:
    """S often shows on one horizontal before the other."""
    power = np.square(sides.bank.passed(sides.envelopes.band)[-2:])
    sums = sides.bank.summed(power / (1e-3 * power.mean(axis=1, keepdims=True) + 1e-30))
    rises = level(sums, sides.at[None], sides.stops[1:4]) - level(sums, sides.firsts[3:6], sides.at[None])
    return {
        f"rise {name} component {length}": rise
        for name, extremes in (("best", rises.max(axis=0)), ("worst", rises.min(axis=0)))
        for length, rise in enumerate(extremes, 1)
    }


def _forerunner(sides: _Sides, name: str, p: float) -> Measures:
    """An emergent S has left the quietest part of the P coda before its main rise, and analysts pick it there."""
    view, lag = VIEWS.index(name), sides.times - p
    sums, peak = sides.envelopes.views[view, 1], int(sides.after[view, 1, 3].argmax())
    first = int(sides.bank.frame_at(p + _S_STRETCHES["short"] * lag[peak]))
    main = sides.aic(name, sums, first, sides.stops[3, peak], 1)[f"aic {name}"].argmax()
    coda = sides.before[view, 1, 4]
    quietest = np.minimum(np.minimum.accumulate(np.where(lag > 0.4 * lag[peak], coda, np.inf)), coda)
    return sides.aic(f"forerunner {name}", sums, first, sides.at[main], 0.6 * sides.unit) | {
        f"before over quietest {name}": sides.before[view, 1, 2] - quietest,
        f"after over quietest {name}": sides.after[view, 1, 2] - quietest,
    }


def _nearby_peak(values: Samples, reach: int) -> Samples:
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(values, 2 * reach + 1, mode="nearest"))
