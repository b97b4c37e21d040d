"""Travel times through the whole Earth, from ObsPy's TauP."""

from functools import cache, lru_cache
from typing import Any

from ..model.errors import InputError
from ..model.geodesy import KM_PER_DEGREE

DEFAULT_MODEL = "iasp91"
P_PHASES = ("p", "P", "Pn", "Pdiff", "PKP", "PKIKP")
S_PHASES = ("s", "S", "Sn", "Sdiff", "SKS")


@lru_cache(maxsize=1024)
def first_arrival(distance: float, depth: float, phases: tuple[str, ...], model: str = DEFAULT_MODEL) -> float | None:
    """Seconds until the first of these phases, `distance` km from a source `depth` km deep."""
    try:
        arrivals = _model(model).get_travel_times(min(max(depth, 0), 800), distance / KM_PER_DEGREE, phases)
    except ValueError as error:
        raise InputError(f"TauP cannot use the phases {', '.join(phases)}: {error}") from None
    return min((float(arrival.time) for arrival in arrivals), default=None)


@cache
def _model(name: str) -> Any:
    from obspy.taup import TauPyModel

    try:
        return TauPyModel(name)
    except (OSError, ValueError):
        raise InputError(f"TauP has no model named {name!r}") from None
