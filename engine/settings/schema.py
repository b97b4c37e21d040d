"""The one list of all parameters."""

import difflib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from .declare import About, Section
from .sections.consensus import Consensus, Triage
from .sections.corrections import Corrections
from .sections.general import Cleaning, Console, General, Picking
from .sections.hos_ar import HosAr
from .sections.kurtosis import Kurtosis
from .sections.magnitude import Magnitude
from .sections.quality import Quality
from .sections.saic import SAic

_PATH_PARTS, _NAME_BYTES = 200, 255


@dataclass(frozen=True)
class Parameters:
    """Every value in force for one station and phase."""

    general: General
    picking: Picking
    corrections: Corrections
    consensus: Consensus
    kurtosis: Kurtosis
    hos_ar: HosAr
    saic: SAic
    quality: Quality
    cleaning: Cleaning
    triage: Triage
    magnitude: Magnitude
    console: Console


SECTIONS: dict[str, type[Section]] = dict(Parameters.__annotations__)


@dataclass(frozen=True)
class Parameter:
    """One declaration."""

    name: str
    group: str
    """The attribute of `Parameters` that holds it."""
    field: FieldInfo
    about: About

    @property
    def section(self) -> type[Section]:
        return SECTIONS[self.group]

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        declared: Any = self.section.__annotations__[self.name]
        return TypeAdapter(declared, config=ConfigDict(allow_inf_nan=False))

    def default(self, method: str = "") -> Any:
        return self.about.by_method.get(method, self.field.default)

    def value_in(self, parameters: Parameters) -> Any:
        return getattr(getattr(parameters, self.group), self.name)

    def validate(self, value: Any) -> Any:
        """The value in its proper type, or a ValueError that says what is wrong with it."""
        problem = ""
        # One band or one length may be given without the brackets of a list.
        for attempt in (value, [value]):
            try:
                valid = self.adapter.validate_python(attempt)
            except ValidationError as error:
                problem = problem or _in_words(error)
                continue
            if not (problem := _oddity(value, valid)):
                return valid
            break
        example = "" if self.field.default in (None, "", ()) else f" (the default is {show(self.field.default)})"
        raise ValueError(f"{self.name} cannot be {show(value)[:60]}: {problem}{example}")


@cache
def parameters() -> tuple[Parameter, ...]:
    """All of them, in the order of their declaration."""
    return tuple(
        Parameter(name, group, field, next(item for item in field.metadata if isinstance(item, About)))
        for group, section in SECTIONS.items()
        for name, field in section.model_fields.items()
    )


@cache
def _by_name() -> dict[str, Parameter]:
    return {_fold(name): found for found in parameters() for name in (found.name, *found.about.aliases)}


def is_known(name: str) -> bool:
    """Whether a parameter has this name or alias."""
    return _fold(name) in _by_name()


def lookup(name: str) -> Parameter:
    """The parameter of this name or alias in any letter case, or a ValueError with a suggestion."""
    known = _by_name()
    if _fold(name) in known:
        return known[_fold(name)]
    close = difflib.get_close_matches(_fold(name)[:100], known, n=1)
    spellings = (known[close[0]].name, *known[close[0]].about.aliases) if close else ()
    suggestion = next((f"; did you mean {word!r}?" for word in spellings if _fold(word) == close[0]), "")
    raise ValueError(f"unknown setting {name[:60]!r}{suggestion}")


def show(value: Any) -> str:
    """A value as it is written in pickdeck.toml."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(show(item) for item in value)}]"
    return str(value) if isinstance(value, int) else f'"{value}"'


def _fold(name: str) -> str:
    return name.strip().lower().replace("-", "").replace("_", "").replace(" ", "")


def _oddity(given: Any, valid: Any) -> str:
    """What pydantic lets through, though no user means it."""
    if isinstance(valid, Path):
        is_too_long = len(valid.parts) > _PATH_PARTS or any(
            len(part.encode(errors="replace")) > _NAME_BYTES for part in valid.parts
        )
        return "the path is too long" if is_too_long else ""
    return "it must be a number" if _has_truth_value(given) and not isinstance(valid, bool) else ""


def _has_truth_value(value: Any) -> bool:
    return any(map(_has_truth_value, value)) if isinstance(value, list | tuple) else isinstance(value, bool)


def _in_words(error: ValidationError) -> str:
    first = error.errors()[0]
    known = {
        "missing": "it needs more numbers",
        "too_long": "it has too many values",
        "tuple_type": "it must be a list",
        "float_parsing": "it must be a number, with a point for decimals",
        "string_type": "it must be text in quotes",
        "string_pattern_mismatch": "it is not a name",
        "too_short": "it needs more values",
        "path_type": "it must be a path in quotes",
    }
    message = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    return known.get(first["type"], message[:1].lower() + message[1:])
