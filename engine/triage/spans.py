"""The spans of time in which a station's events show a fault."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from .network import Fault, FaultKind

Value = TypeVar("Value")
Series = list[tuple[float, Value]]
"""Event times, each with what the event shows."""

LEAST_SCORE: dict[FaultKind, float] = {"clock": 3, "gain": 4, "dead": 2}
"""How many events it takes to show a fault."""
_AGAINST = 1.5
"""An event that shows nothing wrong weighs this much against one that does."""


def faults_in(
    station: str, kind: FaultKind, series: Series[Value], is_faulty: Sequence[bool]
) -> Iterator[tuple[Fault, list[Value]]]:
    """A fault for each span in which the faulty events outweigh the sound ones, with what those events show."""
    return faults_by_score(station, kind, series, [1 if flag else -_AGAINST for flag in is_faulty], LEAST_SCORE[kind])


def faults_by_score(
    station: str, kind: FaultKind, series: Series[Value], scores: Sequence[float], least: float
) -> Iterator[tuple[Fault, list[Value]]]:
    """The same where events weigh differently: a span's scores must add up to `least`."""
    total, best, start, end = 0.0, 0.0, 0, 0
    for at, score in enumerate([*scores, None]):
        total += score or 0
        if total > best:
            best, end = total, at + 1
        if score is None or total <= max(0, best - 2 * _AGAINST - least):
            if best >= least:
                shown = [series[place][1] for place in range(start, end) if scores[place] > 0]
                before, after = series[start - 1][0] if start else None, series[end][0] if end < len(series) else None
                span = series[start][0], series[end - 1][0], len(shown)
                yield Fault(station, kind, *span, sound_before=before, sound_after=after), shown
            total, best, start = 0.0, 0.0, at + 1
