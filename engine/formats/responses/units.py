"""The units of ground motion that response files name."""

import re
from dataclasses import replace

from .response import Response

_METRES = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}
_DERIVATIVES = {"": 0, "/S": 1, "/S2": 2, "/S/S": 2}


def to_displacement(response: Response, unit: str) -> Response | str:
    """A response to this unit as one to metres, or why it cannot be one."""
    length, slash, time = re.sub(r"[*^() ]", "", unit.upper()).replace("SEC", "S").partition("/")
    if length not in _METRES or slash + time not in _DERIVATIVES:
        return f"it is to {unit[:20] or 'no stated unit'}, which is not ground motion"
    return replace(response, gain=response.gain / _METRES[length]).from_derivative(_DERIVATIVES[slash + time])
