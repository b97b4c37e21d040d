"""The syntax of SeisComP's .cfg files: quotes, escapes, continued lines, namespaces and variables."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..model import limits
from .layers import Layer

_NAME = r'[^\s={}"]+'
_ASSIGNMENT = re.compile(rf"({_NAME})\s*=(.*)")
_NAMESPACE = re.compile(rf"({_NAME})\s*\{{")
_COMMAND = re.compile(r"(include|del)\s+(.+)")
_COMMENT = re.compile(r'(\\.|"(?:\\.|[^"\\])*")|#.*')
_ESCAPE_OR_VARIABLE = re.compile(r'\\(.)|\$\{([^{}]*)\}|"')


@dataclass(frozen=True)
class Entry:
    key: str
    value: str
    line: int


def read_entries(lines: list[str], layer: Layer) -> list[Entry]:
    """The last value of each key, under its full name."""
    entries: dict[str, Entry] = {}
    namespaces: list[str] = []
    for number, line in _joined(lines):
        prefix = "".join(f"{name}." for name in namespaces)
        if match := _ASSIGNMENT.fullmatch(line):
            key = prefix + match[1]
            if re.sub(r"\\.", "", match[2]).count('"') % 2:
                raise layer.error(f"the value of {key[:60]} has no closing quote", number)
            value = _expanded(match[2], prefix, entries)
            if len(value) > limits.LINE_LENGTH and "${" in line:
                raise layer.error(f"{key[:60]} passes the limit of {limits.LINE_LENGTH} characters", number)
            entries.pop(key, None)
            entries[key] = Entry(key, value, number)
        elif match := _NAMESPACE.fullmatch(line):
            if len(namespaces) == limits.NESTING:
                raise layer.error(f"nested deeper than the limit of {limits.NESTING}", number)
            namespaces.append(match[1])
        elif line == "}" and namespaces:
            namespaces.pop()
        elif not (match := _COMMAND.fullmatch(line)):
            raise layer.error(f"expected name = value, found {line[:60]!r}", number)
        elif match[1] == "del":
            entries.pop(prefix + match[2], None)
        else:
            layer.note(f"{match[2][:60]} is not included; if it sets the S picker, give it with an earlier -c", number)
    if namespaces:
        raise layer.error(f"{namespaces[-1][:60]} {{ is never closed")
    return list(entries.values())


def _expanded(text: str, prefix: str, earlier: dict[str, Entry]) -> str:
    """A variable is an earlier key, or else the environment's. One that is neither stays, for an error to show."""

    def replacement(match: re.Match[str]) -> str:
        if not match[2]:
            return match[1] or ""
        entry = earlier.get(prefix + match[2]) or earlier.get(match[2])
        return entry.value if entry else os.environ.get(match[2], match[0])

    return _ESCAPE_OR_VARIABLE.sub(replacement, text).strip()


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines without comments, each with those that a closing backslash ties to it."""
    parts: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        parts.append(_COMMENT.sub(lambda match: match[1] or "", line).strip())
        if parts[-1].replace("\\\\", "").endswith("\\"):
            parts[-1] = parts[-1][:-1]
            continue
        if whole := "".join(parts):
            yield number - len(parts) + 1, whole
        parts = []
