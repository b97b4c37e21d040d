"""The units of ground motion that response files name."""

import re

from .response import PolesZeros, Response

_METRES = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}
_SYMBOLS = str.maketrans("µμ²", "uu2")
_DERIVATIVES = {"": 0, "/S": 1, "/S2": 2, "/S/S": 2}


def to_displacement(response: Response, unit: str) -> Response | str:
    """A response to this unit as one to metres, or why it cannot be one."""
    if not is_ground_motion(unit):
        return f"it is to {unit[:20] or 'no stated unit'}, which is not ground motion"
    length, per_time = _parts(unit)
    derivative = PolesZeros(zeros=(0j,) * _DERIVATIVES[per_time])
    return Response(response.gain / _METRES[length], (*response.stages, derivative))


def is_ground_motion(unit: str) -> bool:
    length, per_time = _parts(unit)
    return length in _METRES and per_time in _DERIVATIVES


def _parts(unit: str) -> tuple[str, str]:
    plain = re.sub(r"[*^() ]", "", unit.translate(_SYMBOLS).upper())
    length, slash, time = re.sub("SEC(ONDS?)?", "S", re.sub("MET(ER|RE)S?", "M", plain)).partition("/")
    return length, slash + time
