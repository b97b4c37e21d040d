"""A SeisComP .cfg or binding, whose lines are `spicker.AIC.name = value`."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from .layers import Layer, Scope
from .sections.saic import SAic

_ASSIGNMENT = re.compile(r"([\w.-]+)\s*=(.*)")
_COMMENT = re.compile(r'("[^"]*")|#.*')
_MODULE_KEY = re.compile(r"module\.[\w-]+\.(?:global|\w+\.(\w+))\.(spicker\b.*)", re.IGNORECASE)
_PICKER_KEY = re.compile(r"spicker\.(AIC|AIC-V)\.(.*)", re.IGNORECASE)
_METHODS = {"AIC": "s-aic", "AIC-V": "s-aic-v"}
_NAMES = {name.lower(): name for name in SAic.model_fields}
_KEYS = {f"spicker.aic.{folded}": f"spicker.AIC.{name}" for folded, name in _NAMES.items()}
_OTHER_PICKERS = re.compile(r"picker\.|spicker\.(L2|V)\.", re.IGNORECASE)
"""Real keys that look like slips for ours."""


@dataclass(frozen=True)
class _Entry:
    key: str
    value: str
    scope: Scope
    line: int


def looks_like_seiscomp(lines: list[str]) -> bool:
    """Whether a line sets the S picker or one of its parameters."""
    return any(re.match(r"\s*(module\.[\w.-]+\.)?spicker\b", line, re.IGNORECASE) for line in lines)


def read_seiscomp(lines: list[str], layer: Layer, has_p_picker: bool = False) -> None:
    """Fill a layer, and select s-aic. The file says nothing of P, so a picker that is already chosen keeps P."""
    entries = list(_entries(lines, layer))
    setting = "s_method" if has_p_picker else "method"
    variants = {match[1].upper() for entry in entries if (match := _PICKER_KEY.fullmatch(entry.key))}
    chosen = {entry.scope: _variant(entry, layer) for entry in entries if entry.key.lower() == "spicker"}
    chosen = {Scope(): "AIC-V" if variants == {"AIC-V"} else "AIC"} | chosen
    for scope, variant in chosen.items():
        layer.assign(setting, _METHODS[variant], scope=scope)
    for entry in entries:
        match = _PICKER_KEY.fullmatch(entry.key)
        if match and match[2].lower() in _NAMES:
            if len(variants) == 1 or match[1].upper() == chosen.get(entry.scope, chosen[Scope()]):
                layer.assign(match[2], entry.value, entry.line, entry.scope)
                continue
        elif entry.key.lower() == "spicker":
            continue
        else:
            _refuse_slip(entry, match is not None, layer)
        layer.unused.append(entry.key)
    if not variants and not any(entry.key.lower() == "spicker" for entry in entries):
        raise layer.error("a SeisComP file must set spicker or a spicker.AIC parameter, and this one sets neither")


def _variant(entry: _Entry, layer: Layer) -> str:
    variant = entry.value.upper().removeprefix("S-")
    if variant not in _METHODS:
        raise layer.error(f"spicker cannot be {entry.value[:60]!r}: it must be S-AIC or S-AIC-V", entry.line)
    return variant


def _refuse_slip(entry: _Entry, is_ours: bool, layer: Layer) -> None:
    """SeisComP has thousands of keys, so one that resembles none of ours is taken for one of those."""
    close = difflib.get_close_matches(entry.key.lower()[:100], _KEYS, n=1, cutoff=0.8)
    if is_ours or (close and not _OTHER_PICKERS.match(entry.key)):
        advice = f"; did you mean {_KEYS[close[0]]!r}?" if close else ""
        raise layer.error(f"unknown setting {entry.key[:60]!r}{advice}", entry.line)


def _entries(lines: list[str], layer: Layer) -> Iterator[_Entry]:
    for number, line in _joined(lines):
        match = _ASSIGNMENT.fullmatch(line)
        if not match:
            raise layer.error(f"expected name = value, found {line[:60]!r}", number)
        if match[2].count('"') % 2:
            raise layer.error(f"the value of {match[1][:60]} has no closing quote", number)
        module = _MODULE_KEY.fullmatch(match[1])
        key, station = (module[2], module[1] or "") if module else (match[1], "")
        yield _Entry(key, match[2].replace('"', "").strip(), Scope(station.upper()), number)


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines without comments, each with those that a closing backslash ties to it."""
    parts: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        parts.append(_COMMENT.sub(lambda match: match[1] or "", line).strip())
        if parts[-1].endswith("\\"):
            parts[-1] = parts[-1][:-1]
            continue
        if whole := "".join(parts):
            yield number - len(parts) + 1, whole
        parts = []
