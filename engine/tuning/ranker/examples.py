"""Reviewed records as training examples for the fit.

The guides are drawn afresh around the reviewed picks, from exact to seconds off. The rough input's own errors are
never seen, so they cannot be learned.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...model import WAVES, Event, Pick, Wave
from ...model.guide import Guide
from ...pickers.consensus.scan import Scan, scan
from ...pipeline.reading import EventWaveforms
from ...settings import Settings
from .fitting import TrainingExample
from .variants import LabelledRecord, vary

_TIMES_KEPT = 48
_P_BLUR, _S_BLUR = 0.02, 0.03
"""How finely a reviewer's time is believed, in seconds; for S, at an S−P time of 1 s."""


def records_of(
    waveforms: EventWaveforms, reviewed: Event, settings: Settings, is_noise: bool = False
) -> Iterator[LabelledRecord]:
    """The stations with a reviewed pick. Reviewers skip stations, so the rest count only if all `is_noise`."""
    for station, guide in waveforms.guides.items():
        p, s = (pick.time if (pick := reviewed.pick(station, wave)) and pick.used else None for wave in WAVES)
        sensors = waveforms.recordings[station].sensors(settings.at(station, "S" if s else "P").picking.channels)
        if sensors and (p or s or is_noise):
            near_p = p or (guide.p + s - guide.s if s and guide.s else guide.p)
            yield LabelledRecord(sensors[0], p, s, near_p)


def examples_from(
    record: LabelledRecord, copies: int, random: np.random.Generator, is_local: bool = False
) -> Iterator[tuple[Wave, TrainingExample]]:
    """From the record itself, and from this many changed copies."""
    for copy in range(copies + 1):
        varied = vary(record, random, is_local) if copy else record
        if varied.is_noise and not varied.is_complete:
            trace = varied.sensor.traces[0]
            varied = replace(varied, near_p=trace.start + random.uniform(0.15, 0.6) * (trace.end - trace.start))
        for wave, time, ask in zip(WAVES, (varied.p, varied.s), (_ask_p, _ask_s), strict=True):
            found = ask(varied, random) if time or varied.is_noise or varied.is_complete else None
            blur = (
                _P_BLUR * max(1, (100 / varied.rate) ** 0.5) if wave == "P" else _S_BLUR * max(1, varied.s_minus_p**0.5)
            )
            if found and (example := _example(found, time, blur, random)):
                yield wave, example


def _lag(record: LabelledRecord, random: np.random.Generator) -> float:
    return record.s_minus_p if record.s else 10 ** random.uniform(-0.3, 1.2)


def _ask_p(record: LabelledRecord, random: np.random.Generator) -> Scan | None:
    spread = 10 ** random.uniform(-0.7, 0.2)
    p = record.near_p + spread * float(np.clip(random.standard_t(4), -4, 4))
    s = p + _lag(record, random) * np.exp(0.15 * random.normal()) if random.random() < 0.5 else None
    return scan(record.sensor, Guide(p, s, p_spread=spread), "P")


def _ask_s(record: LabelledRecord, random: np.random.Generator) -> Scan | None:
    lag, p = _lag(record, random), record.near_p + 0.03 * float(np.clip(random.standard_t(2), -10, 10))
    if random.random() < 0.5 and (record.p or record.is_noise):
        return scan(record.sensor, Guide(p, basis="pick"), "S", Pick("", "P", p))
    if random.random() < 0.15:
        p += 0.1 * lag * random.normal()
    spread = (0.1 + 0.08 * lag) * 10 ** random.uniform(-0.2, 0.4)
    s = float(np.clip(record.near_p + lag + spread * random.standard_t(4), p + lag / 2, p + 2 * lag))
    return scan(record.sensor, Guide(p, s, s_spread=spread), "S")


def _example(found: Scan, time: float | None, blur: float, random: np.random.Generator) -> TrainingExample | None:
    """Keeps the times that matter, near the pick and at every rise, weighted so that they stand for all the rest."""
    search, names, values = found.search, found.features.names, found.features.values
    rise = np.maximum(*(values[:, names.index(f"rise whitened {group}3")] for group in "ZH"))
    chance = np.exp(2 * rise + search.log_prior / 2)
    chance, target = chance / chance.sum(), np.zeros(len(rise))
    if time is not None:
        offsets = (search.times - time) / blur
        if np.abs(offsets).min() > 2 or search.log_prior[np.abs(offsets).argmin()] < -50:
            return None
        target, near = np.exp(-(offsets**2) / 2), 1 / (1 + (offsets / 5) ** 2)
        chance += 0.6 * near / near.sum() + 0.5 * target / target.sum()
    total = np.cumsum(chance)
    kept = np.searchsorted(total, (np.arange(_TIMES_KEPT) + random.random()) / _TIMES_KEPT * total[-1])
    stands_for = total[-1] / _TIMES_KEPT / chance[kept]
    target = target[kept] * stands_for
    return TrainingExample(
        names,
        values[kept],
        search.log_prior[kept] + np.log(stands_for),
        target / (target.sum() or 1),
        search.times[kept] - search.p,
    )
