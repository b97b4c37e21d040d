"""The windows of noise and signal in which a single pick is tested."""

from dataclasses import dataclass

from ..model import Wave
from ..settings.sections.quality import Quality
from ..signal import Samples
from .protocol import Window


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
