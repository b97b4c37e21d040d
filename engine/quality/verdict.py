"""What the tests of a single pick share: their windows, and how they record what they found."""

from dataclasses import dataclass, replace

from ..model import UNUSED, Wave
from ..pickers.protocol import Attempt, Window
from ..settings.sections.quality import Quality
from ..signal import Samples


@dataclass(frozen=True)
class Spans:
    """One wave's tnoise, tsafety, tsignal and tslope."""

    noise: float
    safety: float
    signal: float
    slope: float

    @classmethod
    def of(cls, wave: Wave, settings: Quality) -> "Spans":
        singles = settings.tnoise, settings.tsafety, settings.tsignal, settings.tslope
        listed = settings.tsnrz if wave == "P" else settings.tsnrh
        return cls(*(usual if single is None else single for single, usual in zip(singles, listed, strict=True)))

    @property
    def reach(self) -> float:
        """How far after a pick the tests look."""
        return max(self.signal, self.slope + self.safety)

    def noise_before(self, time: float) -> Window:
        return Window("noise", time - self.safety - self.noise, time - self.safety)

    def signal_after(self, time: float) -> Window:
        return Window("signal", time, time + self.signal)


def cut(values: Samples, start: float, rate: float, window: Window) -> Samples:
    """The part of a series that lies in a window, along the last axis; at least its nearest sample."""
    first, last = (
        min(max(round((time - start) * rate), 0), values.shape[-1] - 1) for time in (window.start, window.end)
    )
    return values[..., first : last + 1]


def rejected(attempt: Attempt, reason: str) -> Attempt:
    """The pick at weight 4. Of several reasons the first stands."""
    if not attempt.pick or not attempt.pick.used:
        return attempt
    return replace(attempt, pick=replace(attempt.pick, weight=UNUSED, rejection=reason))


def with_evidence(attempt: Attempt, text: str, *windows: Window) -> Attempt:
    return replace(attempt, evidence=(*attempt.evidence, text), windows=(*attempt.windows, *windows))


def beside(value: float, limit: float) -> str:
    """A measured value, with just enough digits to tell it from the limit that it failed."""
    texts = (f"{value:.{digits}f}" for digits in range(1, 7))
    return next((text for text in texts if (float(text) - limit) * (value - limit) > 0), f"{value:g}")
