"""Travel times through the whole Earth, from ObsPy's TauP."""

from functools import cache, lru_cache
from typing import Any

from ..model.errors import InputError
from ..model.geodesy import KM_PER_DEGREE

DEFAULT_MODEL = "iasp91"
P_PHASES = ("p", "P", "Pn", "Pdiff", "PKP", "PKIKP")
S_PHASES = ("s", "S", "Sn", "Sdiff", "SKS")
_SAME_IN_TAUP = "pP sP PcP PP PPP PKiKP PKIKP pPKiKP Pdiff sS pS ScP PcS ScS SS SSS PS SP Sdiff SKS SKKS SKP PKS"
_IN_TAUP = {name: (name,) for name in _SAME_IN_TAUP.split()} | {
    "P": P_PHASES,
    "S": S_PHASES[:-1],
    "Pg": ("p", "Pg"),
    "Sg": ("s", "Sg"),
    "Pn": ("P", "Pn"),  # TauP's own is the pure head wave, which those that dive below the Moho outrun.
    "Sn": ("S", "Sn"),
    "Pdif": ("Pdiff",),
    "Sdif": ("Sdiff",),
    "PKP": ("PKP", "PKIKP"),
    "PKPdf": ("PKIKP",),
    "PKPbc": ("PKP",),
    "PKPab": ("PKP",),
    "pPKP": ("pPKP", "pPKIKP"),
    "pPKPdf": ("pPKIKP",),
    "SKSac": ("SKS",),
    "SKSdf": ("SKIKS",),
}
"""The names of readings, and the phases of TauP that each may be."""
_FARTHEST = {"Pg": 10.0, "Sg": 10.0, "Pn": 18.0, "Sn": 18.0}
"""Degrees. Beyond them, TauP's first arrival has taken a deeper path than these names stand for."""


@lru_cache(maxsize=1024)
def first_arrival(distance: float, depth: float, phases: tuple[str, ...], model: str = DEFAULT_MODEL) -> float | None:
    """Seconds until the first of these phases, `distance` km from a source `depth` km deep."""
    return min(_arrivals(distance / KM_PER_DEGREE, depth, phases, model), default=None)


@lru_cache(maxsize=1024)
def travel_time(phase: str, degrees: float, depth: float) -> float | None:
    """Seconds until a phase as readings name it. None where it does not arrive, or has a name that is not known."""
    if phase not in _IN_TAUP or degrees > _FARTHEST.get(phase, 180):
        return None
    times = _arrivals(degrees, depth, _IN_TAUP[phase], DEFAULT_MODEL)
    # TauP's PKP has both branches through the outer core, and the later one reaches further.
    if phase == "PKPab":
        return max(times, default=None)
    return None if phase == "PKPbc" and len(times) < 2 else min(times, default=None)


def _arrivals(degrees: float, depth: float, phases: tuple[str, ...], model: str) -> list[float]:
    try:
        arrivals = _model(model).get_travel_times(min(max(depth, 0), 800), degrees, phases)
    except ValueError as error:
        raise InputError(f"TauP cannot use the phases {', '.join(phases)}: {error}") from None
    return [float(arrival.time) for arrival in arrivals]


@cache
def _model(name: str) -> Any:
    from obspy.taup import TauPyModel

    try:
        return TauPyModel(name)
    except (OSError, ValueError):
        raise InputError(f"TauP has no model named {name!r}") from None
