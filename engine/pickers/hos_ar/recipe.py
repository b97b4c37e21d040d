"""AutoPyLoT treats P and S alike, under different names. A recipe holds one wave's parameters under common ones."""

from dataclasses import dataclass

import numpy as np

from ...model import Wave
from ...settings.sections.hos_ar import HosAr
from ...signal.autoregression import prediction_error
from ...signal.filters import Band
from ...signal.moving import kurtosis, skewness
from ...waveforms.recording import Trace
from ..protocol import Curve

_FEWEST_SAMPLES = 4


@dataclass(frozen=True)
class Function:
    """One pass's characteristic function: a higher-order statistic, or the error of AR prediction."""

    algorithm: str
    order: int
    band: Band
    memory: float
    """The statistic's window, or the stretch to which the AR model is fitted."""
    horizon: float
    """How far the AR model predicts."""
    noise: float

    @property
    def name(self) -> str:
        statistic = "skewness" if self.order == 3 else "kurtosis"
        kind = statistic if self.algorithm == "HOS" else f"{self.algorithm} error"
        return f"{kind} {self.band[0]:g}-{self.band[1]:g} Hz"

    def over(self, traces: tuple[Trace, ...], start: float, end: float) -> Curve:
        """Its values between two times. The samples before them fill its windows."""
        trace = traces[0]
        first, stop = trace.index_at(start), trace.index_at(end) + 1
        memory, horizon = max(trace.count(self.memory), _FEWEST_SAMPLES), trace.count(self.horizon)
        lead = min(first, memory + horizon + self.order)
        samples = np.stack([it.filtered(self.band)[first - lead : stop + horizon] for it in traces])
        if self.algorithm != "HOS":
            values = prediction_error(samples, self.order, max(memory, 2 * self.order), horizon, self.noise)
        else:
            values = np.abs(skewness(samples[0], memory)) if self.order == 3 else kurtosis(samples[0], memory)
        return Curve(self.name, trace.time_at(first), trace.rate, values[lead : lead + stop - first])


@dataclass(frozen=True)
class Recipe:
    """Both passes for one wave."""

    initial: Function
    precise: Function
    checkwin: float
    minfactor: float
    pickwin: float
    aictsmooth: float
    recalcwin: float
    tsmooth: float
    aus: float


def recipe_for(wave: Wave, it: HosAr) -> Recipe:
    if wave == "S":
        initial = Function(it.algoS, it.Sarorder, it.bph1, it.tdet1h, it.tpred1h, it.addnoise)
        precise = Function(it.algoS, it.Sarorder, it.bph2, it.tdet2h, it.tpred2h, it.addnoise)
        search = it.checkwinS, it.minfactorS, it.pickwinS, it.aictsmoothS
        return Recipe(initial, precise, *search, it.Srecalcwin, it.tsmoothS, it.ausS)
    if it.algoP == "HOS":
        initial, precise = (Function("HOS", it.hosorder, band, it.tlta, 0, 0) for band in (it.bpz1, it.bpz2))
    else:
        initial = Function(it.algoP, it.Parorder, it.bpz1, it.tdet1z, it.tpred1z, it.addnoise)
        precise = Function(it.algoP, it.Parorder, it.bpz2, it.tdet2z, it.tpred2z, it.addnoise)
    search = it.checkwinP, it.minfactorP, it.pickwinP, it.aictsmooth
    return Recipe(initial, precise, *search, it.Precalcwin, it.tsmoothP, it.ausP)
