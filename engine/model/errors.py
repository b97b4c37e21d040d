"""The errors that pickdeck raises on purpose. Anything else that escapes is a bug."""

from os import PathLike


class PickdeckError(Exception):
    """A problem that the user can mend, described in one sentence."""


class InputError(PickdeckError):
    """A file that cannot be used, with the place and the cause."""

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path else []
        if self.line:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class LocatorError(PickdeckError):
    """SEISAN's hyp hung, crashed or did nothing."""


class StorageError(PickdeckError):
    """The review store or an output file could not be written or read."""


class ConflictError(PickdeckError):
    """Someone else changed the event first."""


def describe(error: Exception) -> str:
    """One line for the user, whatever was raised."""
    if isinstance(error, PickdeckError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"unexpected {type(error).__name__}: {error}"
