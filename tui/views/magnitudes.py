"""An event's magnitudes in words."""

from itertools import groupby

from ...engine.formats.nordic.origins import read_more_magnitudes
from ...engine.formats.nordic.outline import is_header, outline_of
from ...engine.magnitude import coda, local
from ...engine.model import Event, Magnitude
from .loaded import LoadedEvent


def in_brief(loaded: LoadedEvent, room: int) -> str:
    """As many as fit, the main one first, and how many more there are."""
    every = [*loaded.event.magnitudes, *_of_other_origins(loaded.event)] if loaded.event.magnitudes else []
    if not every:
        return ""
    whose = "" if loaded.has_own_magnitude else "catalogue's "
    forms = (
        whose + form(every[:count]) + f" +{len(every) - count}" * (count < len(every))
        for count in range(len(every), 0, -1)
        for form in ((_with_agencies, _bare) if count <= 2 else (_with_agencies,))
    )
    return next((text for text in forms if len(text) <= room), whose + _bare(every[:1]))


def in_full(loaded: LoadedEvent) -> list[str]:
    """Each with its agency, and where it comes from."""
    sources = [(it, _source(loaded, it)) for it in loaded.event.magnitudes]
    sources += [(it, "of another origin in the catalogue") for it in _of_other_origins(loaded.event)]
    return [f"{_bare([it])} {it.agency or '(no agency)'}, {source}" for it, source in sources]


def _bare(magnitudes: list[Magnitude]) -> str:
    return " ".join(f"{it.name} {it.value:z.1f}" for it in magnitudes)


def _with_agencies(magnitudes: list[Magnitude]) -> str:
    """An agency follows the last of its magnitudes in a row."""
    groups = groupby(magnitudes, lambda it: it.agency)
    return ", ".join(f"{_bare(list(group))} {agency}".rstrip() for agency, group in groups)


def _source(loaded: LoadedEvent, magnitude: Magnitude) -> str:
    if not loaded.is_own(magnitude):
        return "the catalogue's"
    count = loaded.readings_behind(magnitude)
    reading = {local.KIND: "amplitude", coda.KIND: "coda"}.get(magnitude.kind)
    return f"from {count} {reading}{'s' * (count > 1)}" if reading and count else "worked out in this review"


def _of_other_origins(event: Event) -> list[Magnitude]:
    """Those on further type 1 lines that give a position, but for any that the event repeats as its own."""
    if sum(map(is_header, event.lines)) < 2:
        return []
    outline = outline_of(event.lines)
    own, header = (outline.header, *outline.more_magnitudes), outline.lines[outline.header]
    others = (line for index, line in enumerate(outline.lines) if index not in own and line[79:80] == "1")
    found = dict.fromkeys(magnitude for line in others for magnitude in read_more_magnitudes(line, header))
    return [magnitude for magnitude in found if magnitude not in event.magnitudes]
