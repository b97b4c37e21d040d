"""What was wrong with a station, and when."""

from itertools import combinations
from typing import Annotated

from pydantic import AfterValidator

from ...model.correction import Correction
from ..declare import About, Section


def _checked(texts: tuple[str, ...]) -> tuple[str, ...]:
    corrections = [Correction.parse(text) for text in texts]
    for one, other in combinations(corrections, 2):
        if one.overlaps(other):
            raise ValueError(f"“{other}” overlaps “{one}”")
    return tuple(map(str, corrections))


class Corrections(Section):
    """A station's faults, to be set right. They belong under [station.CODE]."""

    table = ""

    corrections: Annotated[
        tuple[str, ...],
        AfterValidator(_checked),
        About('Such as "clock 2.5 s late from 2015-05-10 03:00 to 2015-05-12", "reverse HHZ" or "leave out"'),
    ] = ()
