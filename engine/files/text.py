"""Text files as people save them: any of the usual encodings, line ends and letter cases."""

import codecs
import re
from pathlib import Path

from ..model import limits
from ..model.errors import InputError

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def wide_encoding(head: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec for a file that starts this way, if it needs one."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for codec, high, low in (("utf-16-le", head[1:16:2], head[:16:2]), ("utf-16-be", head[:16:2], head[1:16:2])):
        if len(head) >= 16 and not any(high) and all(low):
            return codec
    return None


def decode(data: bytes) -> str:
    """UTF-16 or UTF-8 where the bytes say so, and otherwise Latin-1."""
    if codec := wide_encoding(data):
        return data.decode(codec, errors="replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def read_bytes(path: Path) -> bytes:
    """A small file's content, or an error that says why not."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.TEXT_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(data) > limits.TEXT_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.TEXT_FILE_BYTES // 10**6} MB", path)
    return data


def read_lines(path: Path) -> list[str]:
    """A text file's lines, without their ends."""
    return split_lines(read_bytes(path), path)


def split_lines(data: bytes, path: Path) -> list[str]:
    """The same, for a file that has been read already."""
    lines = re.split(r"\r{0,2}\n|\r", decode(data).rstrip("\x1a"))
    for number, line in enumerate(lines, 1):
        if "\0" in line:
            raise InputError("this is not a text file", path, number)
        if len(line) > limits.LINE_LENGTH:
            raise InputError(f"the line is longer than the limit of {limits.LINE_LENGTH} characters", path, number)
    return lines


def unreadable(path: Path, error: OSError | ValueError) -> InputError:
    """The operating system's refusal as our own error."""
    return InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}", path)


def find_any_case(path: Path) -> Path:
    """The path itself, or else the one that differs from it only in letter case."""
    try:
        if path.exists() or path.parent == path:
            return path
        matches = [found for found in find_any_case(path.parent).iterdir() if found.name.lower() == path.name.lower()]
    except (OSError, ValueError):
        return path
    return matches[0] if len(matches) == 1 else path


def printable(text: str) -> str:
    """Text from a file, with nothing left in it that a terminal would act on."""
    return _UNPRINTABLE.sub("?", text)
