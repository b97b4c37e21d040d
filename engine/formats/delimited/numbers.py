"""Numbers with a decimal point or a decimal comma, and angles."""

import math
import re
from collections.abc import Iterable

from ..columns import FieldError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' \xa0\u202f’])\d{3}((?P=mark)\d{3})*(?!(?P=mark))([.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 40
_PART = r"\d+(?:[.,]\d*)?"
_SEXAGESIMAL = re.compile(rf"([+-]?)(\d+)[°º: ] ?({_PART})(?:['′’: ] ?(?:({_PART})(?:[\"″”]|'')?)?)?")


class Numbers:
    """Reads the numbers of one table. Whether 1,120 is over a thousand is told by the decimal mark of the others."""

    def __init__(self, cells: Iterable[tuple[int, str]]) -> None:
        sure, seen = set(), set()
        for text in (_tidy(text) for _, text in cells):
            if mark := re.search(r"([.,])\d+\D*$", text):
                seen.add(mark[1])
                if not _EITHER_WAY.fullmatch(text) and text.count(mark[1]) == 1:
                    sure.add(mark[1])
        self._marks = sure or seen

    def read(self, text: str, name: str) -> float:
        plain = _tidy(text)
        if _EITHER_WAY.fullmatch(plain) and len(self._marks) > 1:
            whole, small = re.sub("[.,]", "", plain), plain.replace(",", ".")
            raise FieldError(f"the {name}, {text!r}, may be {small} or {whole}: the table has both decimal marks")
        grouped = _GROUPED.fullmatch(plain)
        if grouped and not (_EITHER_WAY.fullmatch(plain) and grouped["mark"] in self._marks):
            plain = plain.replace(grouped["mark"], "")
        plain = plain.replace(",", ".")
        if not _PLAIN.fullmatch(plain) or not math.isfinite(float(plain)):
            raise FieldError(f"the {name}, {text!r}, is not a number" if text else f"the {name} is missing")
        return float(plain)

    def angle(self, text: str, name: str, hemispheres: str) -> float:
        """Degrees, or degrees, minutes and seconds; with a sign, or one of the `hemispheres` before or after."""
        plain = _tidy(text).upper()
        letter = next((it for it in hemispheres if plain.startswith(it) or plain.endswith(it)), "")
        plain = plain.replace(letter, "", 1).strip().removesuffix("°")
        if letter and plain.startswith("-"):
            raise FieldError(f"the {name}, {text!r}, has both a sign and a hemisphere")
        if found := _SEXAGESIMAL.fullmatch(plain):
            degrees, minutes, seconds = (float((it or "0").replace(",", ".")) for it in found.groups()[1:])
            if max(minutes, seconds) >= 60:
                raise FieldError(f"the {name}, {text!r}, has minutes or seconds of 60 or more")
            angle = (degrees + minutes / 60 + seconds / 3600) * (-1 if found[1] == "-" else 1)
        elif _PLAIN.fullmatch(plain := plain.replace(",", ".")):  # No angle has thousands.
            angle = float(plain)
        else:
            raise FieldError(f"the {name}, {text!r}, is not a number" if text else f"the {name} is missing")
        return -angle if letter == hemispheres[1] else angle


def _tidy(text: str) -> str:
    """Word processors put a minus sign or a dash for the hyphen. What is too long for a number is cut and spoilt."""
    return re.sub("[−–]", "-", text) if len(text) <= _LONGEST else text[:_LONGEST] + "..."
