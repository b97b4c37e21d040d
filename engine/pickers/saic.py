"""SeisComP's S-AIC picker: S on the length of the horizontal motion, after a P from the kurtosis picker."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..model import Pick
from ..model.guide import Guide
from ..settings import Parameters
from ..settings.sections.saic import SAic
from ..signal import Samples
from ..signal.aic import power_aic
from ..signal.filter_parser import parse_filter
from ..signal.moving import TINY, rms
from ..waveforms.recording import Recording, Trace
from .channels import horizontals_of, listed_sensors, no_channel, vertical_of
from .kurtosis import pick_p
from .protocol import Curve, PickAttempt, Window, beside, pick_on, rejected

__all__ = ["pick_p", "pick_s"]

_MARGIN = 10
_PEAK_TO_RMS = 0.707
_MOST_ALTERNATIVES = 3


@dataclass(frozen=True)
class _Vote:
    """One window's answer."""

    onset: int
    length: int
    count: int
    """How many windows have given this onset so far."""
    snr: float


def pick_s(recording: Recording, guide: Guide, parameters: Parameters, p: Pick | None) -> PickAttempt:
    listed = parameters.picking.channels
    sensors = listed_sensors(recording, listed)
    traces = horizontals_of(sensors) or vertical_of(sensors)
    if not traces:
        return no_channel("channel for S", listed)
    return pick_s_on(traces, guide, parameters.saic, p, as_length=True)


def pick_s_on(traces: tuple[Trace, ...], guide: Guide, settings: SAic, p: Pick | None, as_length: bool) -> PickAttempt:
    """S on the length of these components' vector, or on the first of them as it is."""
    if guide.within:
        window, lead = guide.within, guide.within[0] + settings.noiseBegin
    elif p:
        window, lead = (p.time + settings.signalBegin, p.time + settings.signalEnd), p.time + settings.noiseBegin
    else:
        return PickAttempt(reason="no P to search after")
    trace = traces[0]
    begin, first, stop = trace.index_at(min(lead, window[0])), trace.index_at(window[0]), trace.index_at(window[1]) + 1
    notes = (note for text in (settings.filter, settings.detecFilter) for note in parse_filter(text).notes(trace.rate))
    attempt = PickAttempt(windows=(Window("search", *window),), notes=tuple(notes))
    if window[1] < trace.start or window[0] > trace.end:
        return replace(attempt, reason="the search window lies outside the data", tried=False)

    filtered = [parse_filter(settings.filter).apply(it.samples[begin:stop], trace.rate) for it in traces]
    motion = np.linalg.norm(filtered, axis=0) if as_length else filtered[0]
    detected = parse_filter(settings.detecFilter).apply(motion, trace.rate)
    attempt = replace(attempt, curves=(Curve("filtered motion", trace.time_at(begin), trace.rate, detected),))
    values = detected[first - begin :]
    # The operator's window is known to hold the onset, so nothing is gained by creeping up on it.
    settings = settings.model_copy(update={"step": 0.0}) if guide.within else settings
    votes = _votes(values, trace.count(settings.step) if settings.step else len(values), settings)
    if not votes:
        return replace(attempt, reason="the search window is too short")
    return _verdict(attempt, votes, values, trace, first, settings)


def _votes(values: Samples, step: int, settings: SAic) -> list[_Vote]:
    """The AIC's minimum in ever longer windows, until one is accepted."""
    votes: list[_Vote] = []
    counts: Counter[int] = Counter()
    for length in (*range(step, len(values), step), len(values)):
        if length <= 2 * _MARGIN:
            continue
        onset = int(power_aic(values[:length], _MARGIN).argmin())
        counts[onset] += 1
        snr = _PEAK_TO_RMS * float(np.abs(values[onset:length]).max()) / (rms(values[:onset]) + TINY)
        votes.append(_Vote(onset, length, counts[onset], snr))
        if not _fault(votes[-1], settings):
            break
    return votes


def _fault(vote: _Vote, settings: SAic) -> str:
    if vote.snr < settings.minSNR:
        return f"SNR {beside(vote.snr, settings.minSNR)} is under minSNR {settings.minSNR:g}"
    if settings.step and vote.count < settings.minCnt:
        return f"{vote.count} of the windows gave this onset, under minCnt {settings.minCnt}"
    return ""


def _verdict(
    attempt: PickAttempt, votes: list[_Vote], values: Samples, trace: Trace, first: int, settings: SAic
) -> PickAttempt:
    """The accepted onset, or else the one that came nearest, rejected."""
    last_votes = {vote.onset: vote for vote in votes}.values()
    ranked = sorted(last_votes, key=lambda it: (bool(_fault(it, settings)), it.count < settings.minCnt, -it.snr))
    stated = (settings.uncertainty[0], settings.uncertainty[1]) if settings.uncertainty else None
    best, *others = (
        pick_on(trace, "S", trace.time_at(first + it.onset), snr=round(it.snr, 2), uncertainty=stated)
        for it in ranked[: 1 + _MOST_ALTERNATIVES]
    )
    vote = ranked[0]
    aic = power_aic(values[: vote.length], _MARGIN)[_MARGIN:-_MARGIN]
    attempt = replace(
        attempt,
        pick=best,
        evidence=(f"SNR {vote.snr:.1f}, and the AIC's minimum in {vote.count} of {len(votes)} windows",),
        alternatives=tuple(replace(other, weight=3) for other in others),
        curves=(*attempt.curves, Curve("AIC", trace.time_at(first + _MARGIN), trace.rate, aic)),
        windows=(*attempt.windows, Window("AIC", trace.time_at(first), trace.time_at(first + vote.length - 1))),
    )
    return rejected(attempt, fault) if (fault := _fault(vote, settings)) else attempt
