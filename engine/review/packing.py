"""Stored classes to and from the compressed JSON that the store holds."""

import zlib
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

Stored = TypeVar("Stored")


def pack(kind: type[Stored], value: Stored) -> bytes:
    return zlib.compress(_adapter(kind).dump_json(value, by_alias=True, warnings=False), 1)


def unpack(kind: type[Stored], data: bytes) -> Stored:
    """Damaged data raise zlib.error or pydantic's ValidationError."""
    return _adapter(kind).validate_json(zlib.decompress(data))


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
