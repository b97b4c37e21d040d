"""The fitted part: for each wave, a small network that turns a time's measures into the log odds of an onset there."""

import json
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...files.text import decode, read_bytes
from ...model import WAVES, Wave
from ...model.errors import InputError
from ...signal import Samples

FORMAT = 1
SHIPPED = Path(__file__).with_name("ranker.json")
_UPGRADE = "upgrade pickdeck, or run `pickdeck tune` again"
_DIGITS = 4
_LARGEST = 1e6


@dataclass(frozen=True, eq=False)
class Scorer:
    """A linear term plus one layer of rectified units."""

    names: tuple[str, ...]
    linear: Samples
    hidden: Samples
    """By measure, then unit."""
    thresholds: Samples
    output: Samples
    bias: Samples

    def score(self, values: Samples) -> Samples:
        return np.maximum(values @ self.hidden + self.thresholds, 0) @ self.output + values @ self.linear + self.bias


Ranker = dict[Wave, Scorer]
_ARRAYS = tuple(field.name for field in fields(Scorer))[1:]


def format_ranker(ranker: Ranker) -> str:
    """The JSON text of a ranker file, one array a line."""

    def lines(scorer: Scorer) -> str:
        arrays = {name: getattr(scorer, name).astype(float).round(_DIGITS).tolist() for name in _ARRAYS}
        parts = {"names": scorer.names} | arrays
        return ",\n".join(f'  "{name}": {json.dumps(part, separators=(",", ":"))}' for name, part in parts.items())

    waves = ",\n".join(f' "{wave}": {{\n{lines(ranker[wave])}\n }}' for wave in WAVES)
    return f'{{\n "format": {FORMAT},\n{waves}\n}}\n'


def load_ranker(path: Path | None = None) -> Ranker:
    """The ranker in a file, or the shipped one. A file is read again only when it changes."""
    if path is None:
        return _read(SHIPPED, None)
    try:
        status = path.stat()
    except (OSError, ValueError):
        return _parse(path)  # This fails too, and says why.
    return _read(path, (status.st_mtime_ns, status.st_size))


def scorer_for(path: Path | None, wave: Wave, names: tuple[str, ...]) -> Scorer:
    """A ranker's scorer for these measures in this order. Those that it was fitted without count for nothing."""
    return _arranged(load_ranker(path)[wave], names, path)


@lru_cache(maxsize=32)
def _arranged(scorer: Scorer, names: tuple[str, ...], path: Path | None) -> Scorer:
    if unknown := [name for name in scorer.names if name not in names]:
        raise InputError(f"the ranker needs a measure that this pickdeck lacks, {unknown[0][:60]!r}; {_UPGRADE}", path)
    placing = np.equal.outer(names, scorer.names).astype(np.float32)
    return replace(scorer, names=names, linear=placing @ scorer.linear, hidden=placing @ scorer.hidden)


@lru_cache(maxsize=16)
def _read(path: Path, _version: object) -> Ranker:
    return _parse(path)


def _parse(path: Path) -> Ranker:
    try:
        content = json.loads(decode(read_bytes(path)))
    except (ValueError, RecursionError) as error:
        raise InputError("this is not a ranker file: it is not JSON", path, getattr(error, "lineno", None)) from None
    if not isinstance(content, dict) or "format" not in content:
        raise InputError("this is not a ranker file: it has no format version", path)
    if content["format"] != FORMAT:
        found = str(content["format"])[:20]
        raise InputError(f"the ranker has format {found}, and this pickdeck reads {FORMAT}; {_UPGRADE}", path)
    try:
        return {wave: _scorer(content[wave]) for wave in WAVES}
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("the ranker is damaged: its coefficients are missing or do not fit together", path) from None


def _scorer(content: dict[str, Any]) -> Scorer:
    arrays = [np.array(content[name], dtype=float) for name in _ARRAYS]
    measures, units = len(content["names"]), len(content["output"])
    if [array.shape for array in arrays] != [(measures,), (measures, units), (units,), (units,), (1,)]:
        raise ValueError
    if not all(isinstance(name, str) for name in content["names"]):
        raise TypeError
    if not all((np.abs(array) < _LARGEST).all() for array in arrays):
        raise ValueError
    return Scorer(tuple(content["names"]), *(array.astype(np.float32) for array in arrays))
