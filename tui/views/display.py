"""How the operator wants traces shown. It carries over from station to station and from event to event."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ...engine.model.errors import PickdeckError
from ...engine.signal import Samples
from ...engine.signal.filters import Band, fit_band
from ...engine.waveforms.recording import Trace

_NUMBER = r"(\d+\.?\d*|\.\d+)"
_BAND = re.compile(rf"{_NUMBER}\s*[-, ]\s*{_NUMBER}\s*(?:hz)?")
_ONE_SIDED = re.compile(rf"(hp|lp)\s*{_NUMBER}\s*(?:hz)?")


@dataclass(frozen=True)
class Filter:
    """A band, a SeisComP filter string, raw, or, with none of these, each station's best band."""

    band: Band | None = None
    chain: str = ""
    is_raw: bool = False

    def resolved(self, best: Band) -> "Filter":
        return Filter(best) if self == BEST_BAND else self

    def name(self, rate: float = math.inf) -> str:
        if self.band is None:
            return "raw" if self.is_raw else self.chain or "each station's best band"
        low, high = fit_band(self.band, rate)
        return f"over {low:g} Hz" if high == math.inf else f"under {high:g} Hz" if not low else f"{low:g}-{high:g} Hz"

    def apply(self, trace: Trace) -> Samples:
        if self.band:
            return trace.filtered(self.band)
        return _through_chain(trace, self.chain) if self.chain else trace.samples


BEST_BAND, RAW = Filter(), Filter(is_raw=True)


def parse_filter_text(text: str) -> Filter:
    """Such as `2-8`, `hp 1`, `lp 5`, `raw`, `auto` or `RMHP(10)>>BW(3,2,8)`."""
    plain = text.strip().lower()
    if plain in ("", "auto", "raw"):
        return RAW if plain == "raw" else BEST_BAND
    if (match := _ONE_SIDED.fullmatch(plain)) and float(match[2]):
        return Filter((float(match[2]), math.inf) if match[1] == "hp" else (0.0, float(match[2])))
    if match := _BAND.fullmatch(plain):
        if float(match[1]) >= float(match[2]):
            raise PickdeckError("the lower corner must come first, as in 2-8")
        return Filter((float(match[1]), float(match[2])))
    from ...engine.signal.filter_parser import parse_filter

    parse_filter(text)
    return Filter(chain=text.strip())


@lru_cache(maxsize=32)
def _through_chain(trace: Trace, chain: str) -> Samples:
    from ...engine.signal.filter_parser import parse_filter

    return parse_filter(chain).apply(trace.samples, trace.rate)


@dataclass(frozen=True)
class DisplayOptions:
    filter: Filter = BEST_BAND
    gain: float = 1.0
    mode: Literal["traces", "spectrum", "wood-anderson"] = "traces"
    rotate: bool = False
    all_components: bool = True
    predicted: bool = True
    later_phases: bool = False
    first_curve: int = 0
    """Which characteristic function comes first, where not all fit."""

    @property
    def is_wood_anderson(self) -> bool:
        return self.mode == "wood-anderson"
