"""Which parameters of the published pickers are tuned, and the values next to a given one."""

import re
from collections.abc import Callable
from typing import Any

from ..model import Wave
from ..settings.schema import lookup

Neighbours = Callable[[Any], list[Any]]

_SHIFTS = (-2.0, -0.5, 0.5, 2.0)
_NARROWEST_BAND = 1.9
_BAND_FILTER = re.compile(r"(BW(?:_BP|_HLP)?)\( *(\d+) *, *(\d[\d.]*) *, *(\d[\d.]*) *\)", re.IGNORECASE)
_BAND_STEPS = ((0.5, 1), (2, 1), (1, 0.5), (1, 2), (0.5, 0.5), (2, 2), (0.5, 2), (4, 4))


def _times(value: Any, factor: float) -> Any:
    return tuple(_times(item, factor) for item in value) if isinstance(value, tuple) else float(f"{value * factor:.3g}")


def _scaled(value: Any, factors: tuple[float, ...] = (0.5, 2.0)) -> list[Any]:
    return [_times(value, factor) for factor in factors]


def _shifted(value: float) -> list[float]:
    return [round(value + shift, 3) for shift in _SHIFTS]


def _shares(_value: float) -> list[float]:
    return [0.5, 0.7, 0.9]


def _thresholds(value: float) -> list[float]:
    return [round(value * factor, 1) for factor in (0.6, 0.8, 1.3)]


def _gates(value: float) -> list[float]:
    return _scaled(value, (0.25, 0.5, 2.0))


def _counts(value: int) -> list[int]:
    return [value - 1, value + 1, 2 * value]


def _each_side(margins: tuple[float, float]) -> list[tuple[float, float]]:
    before, after = margins
    return [*((it, after) for it in _scaled(before)), *((before, it) for it in _scaled(after))]


def _moved(band: tuple[float, float], step: tuple[float, float]) -> tuple[float, float]:
    return _times(band[0], step[0]), _times(band[1], step[1])


def _is_wide(band: tuple[float, float]) -> bool:
    return band[1] >= _NARROWEST_BAND * band[0]


def _band(band: tuple[float, float]) -> list[tuple[float, float]]:
    return list(filter(_is_wide, (_moved(band, step) for step in _BAND_STEPS)))


def _bands(bands: tuple[tuple[float, float], ...]) -> list[Any]:
    moved = (tuple(_moved(band, step) for band in bands) for step in _BAND_STEPS)
    return [it for it in moved if all(map(_is_wide, it))]


def _filter_band(text: str) -> list[str]:
    """The filter string with its band-pass moved."""
    if not (match := _BAND_FILTER.search(text)):
        return []
    calls = (f"{match[1]}({match[2]},{low:g},{high:g})" for low, high in _band((float(match[3]), float(match[4]))))
    return [text[: match.start()] + call + text[match.end() :] for call in calls]


SHARED_BY_WAVES: dict[str, Neighbours] = {"freqs": _bands, "window": _scaled, "SNR_freq": _band, "SNR_wind": _scaled}
"""P and S read these under one name, so each wave gets its own value."""
_S_AIC: dict[str, Neighbours] = {
    "filter": _filter_band,
    "signalBegin": lambda value: _scaled(value, (0.5, 2.0, 0.2, 4)),
    "minSNR": _thresholds,
    "step": _scaled,
    "minCnt": _counts,
    "signalEnd": _scaled,
}
_HOS_AR_P: dict[str, Neighbours] = {
    "windows_from": lambda _value: ["prediction"],
    "algoP": lambda _value: ["HOS", "ARZ"],
    "minAICPslope": _gates,
    "minAICPSNR": _thresholds,
    **dict.fromkeys(("bpz1", "bpz2"), _band),
    **dict.fromkeys(("pstart", "pstop"), _shifted),
    **dict.fromkeys(("tlta", "tdet1z", "tpred1z", "tdet2z", "tpred2z"), _scaled),
    **dict.fromkeys(("pickwinP", "aictsmooth", "checkwinP", "tsmoothP"), _scaled),
    "minfactorP": _shares,
    "ausP": lambda _value: [0.001, 0.01, 0.05, 0.4],
}
_HOS_AR_S: dict[str, Neighbours] = {
    "minAICSslope": _gates,
    "minAICSSNR": _thresholds,
    **dict.fromkeys(("bph1", "bph2"), _band),
    **dict.fromkeys(("sstart", "sstop"), _shifted),
    **dict.fromkeys(("tdet1h", "tpred1h", "tdet2h", "tpred2h"), _scaled),
    **dict.fromkeys(("pickwinS", "aictsmoothS", "checkwinS", "tsmoothS"), _scaled),
    "minfactorS": _shares,
    "ausS": lambda _value: [0.001, 0.01, 0.05, 0.9],
}
MOVES: dict[tuple[str, Wave], dict[str, Neighbours]] = {
    ("kurtosis", "P"): SHARED_BY_WAVES | {"window_P": _each_side},
    ("kurtosis", "S"): SHARED_BY_WAVES | {"window_S": _each_side},
    ("hos_ar", "P"): _HOS_AR_P,
    ("hos_ar", "S"): _HOS_AR_S,
    ("saic", "S"): _S_AIC,
}
"""By the section of the settings that a picker reads."""
COMPANIONS: dict[tuple[str, Any], dict[str, Any]] = {
    ("windows_from", "prediction"): {it: lookup(it).default() for it in ("pstart", "pstop", "sstart", "sstop")},
    ("algoP", "HOS"): {"minAICPSNR": lookup("minAICPSNR").default("hos-ar")},
    ("algoP", "ARZ"): {"minAICPSNR": 2.5},
}
"""What must change with a value for it to stand a chance. In noise, AR error swings far more than kurtosis does."""
