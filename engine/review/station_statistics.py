"""Each station across the catalogue."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from ..model import WAVES, Wave
from ..triage.network import Fault
from .record import Record

_FEWEST_RESIDUALS = 4
_LEAST_OFFSET = 0.3


@dataclass(frozen=True)
class StationStatistics:
    code: str
    events: int
    """In how many it had waveforms or a pick."""
    rate: dict[Wave, float]
    """The share of those with a pick in use."""
    residual: dict[Wave, float | None]
    """The median, rejected picks included: a bad clock gets its picks rejected."""
    spread: float | None
    """The median deviation of the P residuals."""
    remark: str


def station_statistics(records: Iterable[Record], faults: Sequence[Fault]) -> list[StationStatistics]:
    seen: dict[str, int] = defaultdict(int)
    used: dict[tuple[str, Wave], int] = defaultdict(int)
    residuals: dict[tuple[str, Wave], list[float]] = defaultdict(list)
    for record in records:
        event = record.event
        for station in {*record.proposal.guides, *(pick.station for pick in event.picks)}:
            seen[station] += 1
            for wave in WAVES:
                pick = event.pick(station, wave)
                used[station, wave] += bool(pick and pick.counts)
                if pick and pick.arrival.residual is not None:
                    residuals[station, wave].append(pick.arrival.residual)

    def of(code: str) -> StationStatistics:
        p, s = (median(residuals[code, wave]) if residuals[code, wave] else None for wave in WAVES)
        spread = None if p is None else median(abs(residual - p) for residual in residuals[code, "P"])
        rates: dict[Wave, float] = {wave: used[code, wave] / seen[code] for wave in WAVES}
        remark = "never picked" if seen[code] >= _FEWEST_RESIDUALS and not any(rates.values()) else ""
        if p and len(residuals[code, "P"]) >= _FEWEST_RESIDUALS and abs(p) > max(_LEAST_OFFSET, 2 * (spread or 0)):
            remark = f"{abs(p):.1f} s {'late' if p > 0 else 'early'}: clock or model?"
        remark = ", ".join(dict.fromkeys(fault.what for fault in faults if fault.station == code)) or remark
        return StationStatistics(code, seen[code], rates, {"P": p, "S": s}, spread, remark)

    return sorted(map(of, seen), key=lambda found: (not found.remark, found.code))
