"""The decision to pick or to withhold, and its explanation."""

from dataclasses import replace

import numpy as np

from ...model import TOLERANCE, Pick, Wave
from ...model.guide import Guide
from ...settings import Parameters
from ...signal import Samples
from ...signal.aic import power_aic
from ...waveforms.recording import Recording, Trace
from ..protocol import Curve, PickAttempt, Window, pick_on
from .confidence import stated_confidence
from .envelopes import WHITENED, level
from .onsets import Onset, favouring_the_first, onsets_in, probabilities
from .ranker import scorer_for
from .scan import Scan, scan
from .search import P_STEP

LEAST_CONFIDENCE = (0.95, 0.8, 0.55)
"""For weights 0, 1 and 2."""
_LEAST_PRESENCE, _LEAST_PRESENCE_ALONE = 0.5, 0.8
"""The second is for a P that no other pick vouches for."""
_LEAST_VICINITY = 0.5
"""A pick must more likely be the right arrival than not."""
_LEAST_USABLE = 0.25
_LEAST_EVIDENCE, _LEAST_SNR, _LEAST_EVIDENCE_AFTER_P = 1.0, 1.15, -1.5
"""A tight prediction alone must not make a pick. But where P arrived, S is known to follow."""
_SHARP = 0.8
_SHARP_REACH = {"P": 1.5 * P_STEP, "S": 0.15}
_SHARP_S_RISE = 8.0
_FAINT_SNR, _FAINT_CONFIDENCE = 1.6, 0.85
_SIGNAL_SECONDS, _NOISE_SECONDS = 0.5, 2.0


def pick_p(recording: Recording, guide: Guide, parameters: Parameters) -> PickAttempt:
    return _pick(recording, guide, parameters, "P", None)


def pick_s(recording: Recording, guide: Guide, parameters: Parameters, p: Pick | None) -> PickAttempt:
    if p is None and guide.basis == "event" and guide.s is None and guide.within is None:
        return PickAttempt(reason="no P to search after")
    return _pick(recording, guide, parameters, "S", p)


def _pick(recording: Recording, guide: Guide, parameters: Parameters, wave: Wave, p: Pick | None) -> PickAttempt:
    listed = parameters.picking.channels
    sensors = recording.sensors(listed)
    if not sensors:
        return PickAttempt(reason=f"no {' or '.join(listed)} channel" if listed else "no waveforms", tried=False)
    found = next(filter(None, (scan(sensor, guide, wave, p) for sensor in sensors)), None)
    if found is None:
        return PickAttempt(reason="the search window lies outside the data", tried=False)

    search, features = found.search, found.features
    scores = scorer_for(parameters.consensus.ranker, wave, features.names).score(features.values).astype(float)
    if wave == "P" and not found.sensor.vertical:
        scores = favouring_the_first(scores, search)
    probability = probabilities(scores, search)
    onsets = onsets_in(probability, scores, search, wave)
    if onsets[0].confidence >= _SHARP:
        onsets[0] = _to_the_sample(onsets[0], found, wave)
    picks = _as_picks(onsets, found, guide, wave)
    attempt = PickAttempt(
        evidence=_evidence(picks, found, guide, wave),
        curves=_curves(probability, found, wave),
        windows=(Window("search", float(search.times[0]), float(search.times[-1])),),
    )
    reason = ""
    if not _stands_out(onsets[0], picks[0], float(probability.sum()), guide, p):
        reason = f"no {wave} stands out from {'the noise' if wave == 'P' else 'what comes before it'}"
    elif onsets[0].vicinity < _LEAST_VICINITY or onsets[0].confidence < _LEAST_USABLE:
        reason = f"no clear onset: the best has a confidence of {picks[0].confidence:.0%}"
    if reason and not guide.within:
        return replace(attempt, reason=reason, alternatives=picks)
    return replace(attempt, pick=picks[0], alternatives=picks[1:], doubts=_doubts(picks[0]))


def _to_the_sample(onset: Onset, found: Scan, wave: Wave) -> Onset:
    """The scored times are 0.02 s or more apart. Near one, the AIC finds the last quiet sample."""
    envelopes = found.features.envelopes
    bank, lead = envelopes.bank, 0.5 if wave == "P" else min(0.5, (onset.time - found.search.p) / 2)
    at = round((onset.time - bank.start) * bank.rate)
    before, reach = round(lead * bank.rate), round(min(_SHARP_REACH[wave], lead / 3) * bank.rate)
    after = reach + round(0.12 * bank.rate)
    components = slice(1) if wave == "P" else slice(bank.has_both, None)
    motion = np.linalg.norm(bank.passed(envelopes.band)[components, max(at - before, 0) : at + after], axis=0)
    if reach < 2 or len(motion) < before + after:
        return onset
    shift = int(power_aic(motion)[before - reach + 1 : before + reach + 2].argmin()) - reach
    split = before + shift + 1
    # Out of a lively P coda, the AIC's minimum is worse than the ranker's time.
    if wave == "S" and np.square(motion[split:]).mean() < _SHARP_S_RISE**2 * np.square(motion[:split]).mean():
        return onset
    return replace(onset, time=bank.start + (at + shift) / bank.rate)


def _stands_out(onset: Onset, pick: Pick, presence: float, guide: Guide, p: Pick | None) -> bool:
    if p:
        return presence >= _LEAST_PRESENCE and onset.evidence >= _LEAST_EVIDENCE_AFTER_P
    least = _LEAST_PRESENCE_ALONE if pick.wave == "P" and guide.basis != "relocation" else _LEAST_PRESENCE
    return presence >= least and onset.evidence >= _LEAST_EVIDENCE and (pick.snr or 0) >= _LEAST_SNR


def _doubts(pick: Pick) -> tuple[str, ...]:
    """Such a pick owes its confidence to the prediction, which the event's other picks may have led astray."""
    is_faint = (pick.confidence or 0) < _FAINT_CONFIDENCE and (pick.snr or 0) < _FAINT_SNR
    return (f"{pick.phase} is faint: the amplitude rises only {pick.snr:.1f} times",) if is_faint else ()


def _as_picks(onsets: list[Onset], found: Scan, guide: Guide, wave: Wave) -> tuple[Pick, ...]:
    envelopes = found.features.envelopes
    bank, sums = envelopes.bank, envelopes.view(WHITENED)[int(wave == "S")]
    first, at, stop = bank.frame_at(np.add.outer([-_NOISE_SECONDS, 0, _SIGNAL_SECONDS], [it.time for it in onsets]))
    ratios = np.exp((level(sums, at, stop) - level(sums, first, at)) / 2).round(2).tolist()
    trace = _trace_for(found, wave, onsets[0].time)
    confidences = [stated_confidence(onset.confidence, wave, guide, found.sensor) for onset in onsets]
    return tuple(
        pick_on(
            trace,
            wave,
            onset.time,
            weight=sum(confidence < least for least in LEAST_CONFIDENCE),
            confidence=round(confidence, 3),
            uncertainty=onset.uncertainty,
            snr=snr,
        )
        for onset, confidence, snr in zip(onsets, confidences, ratios, strict=True)
    )


def _trace_for(found: Scan, wave: Wave, time: float) -> Trace:
    """The vertical for P, and for S the horizontal on which the energy rises most."""
    sensor, envelopes = found.sensor, found.features.envelopes
    if wave == "P" or not sensor.horizontals:
        return sensor.traces[0]
    bank = envelopes.bank
    first, at, stop = bank.frame_at(time + np.array([-_NOISE_SECONDS, 0, _SIGNAL_SECONDS])) * bank.hop
    power = np.square(bank.passed(envelopes.band)[-len(sensor.horizontals) :, first:stop])
    rises = power[:, at - first :].sum(axis=1) / (power[:, : at - first].sum(axis=1) + 1e-30)
    return sensor.horizontals[int(rises.argmax())]


def _evidence(picks: tuple[Pick, ...], found: Scan, guide: Guide, wave: Wave) -> tuple[str, ...]:
    best, (low, high) = picks[0], found.features.envelopes.band
    words = [
        f"{min(best.confidence or 0, 0.99):.0%} likely to be within {TOLERANCE[wave]:g} s of the onset",
        f"the amplitude rises {best.snr:.1f} times, mostly at {low:.2g}-{high:.0f} Hz",
    ]
    if (expected := guide.expected(wave)) and guide.basis != "event":
        source = {"pick": "the catalogue's pick", "origin": "the predicted time", "relocation": "the network's time"}
        words.append(f"{_apart(best.time, expected)} {source[guide.basis]}")
    if len(picks) > 1:
        words.append(f"the next best onset, at {picks[1].confidence:.0%}, is {_apart(picks[1].time, best.time)} it")
    return tuple(words)


def _apart(time: float, other: float) -> str:
    return f"{abs(time - other):.2f} s {'before' if time < other else 'after'}"


def _curves(probability: Samples, found: Scan, wave: Wave) -> tuple[Curve, ...]:
    """The probability within the tolerance of each time, and the envelope that the whitened measures come from."""
    times, envelopes = found.search.times, found.features.envelopes
    even, total = np.arange(times[0], times[-1], P_STEP), np.cumsum(probability)
    near = np.interp(even + TOLERANCE[wave] / 2, times, total) - np.interp(even - TOLERANCE[wave] / 2, times, total)
    bank = envelopes.bank
    hop = max(1, round(P_STEP / bank.step))
    stops = np.arange(0, bank.frames, hop)
    energy = level(envelopes.view(WHITENED)[int(wave == "S")], np.maximum(stops - 5 * hop, 0), stops)
    return (
        Curve(f"probability of {wave}", float(times[0]), 1 / P_STEP, near),
        Curve("log energy over noise", bank.start, 1 / (hop * bank.step), energy),
    )
