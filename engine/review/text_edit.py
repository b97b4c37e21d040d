"""An edit of an event's Nordic text. What was not retyped keeps all that Nordic cuts short or has no place for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

from ..formats.nordic import format_event, parse_event
from ..formats.nordic.names import as_written
from ..formats.nordic.origins import read_header
from ..formats.nordic.outline import outline_of
from ..formats.nordic.pairing import Reading, pair
from ..formats.nordic.reader import parse_lines
from ..formats.nordic.typed import read_typed, rows_of, trimmed
from ..magnitude.local import KIND, is_local
from ..model import UNUSED, Amplitude, Arrival, Event, Origin, Pick
from ..pipeline.corrections import held_by
from ..pipeline.merge import SAME_ONSET
from .edits import Change
from .target import Refusal

Part = TypeVar("Part", Event, Origin, Pick, Amplitude)


def text_of(event: Event) -> list[str]:
    """The rows to edit."""
    return rows_of(_as_read(event))


def retype(event: Event, rows: Sequence[str]) -> Change:
    """Raises InputError for a fault in the rows, and Refusal if they are the event's own."""
    shown = _as_read(event)
    typed = read_typed(rows, shown)
    if trimmed(rows) == trimmed(rows_of(shown)):
        raise Refusal("nothing changed")
    written = as_written(event)
    sites = (*event.sites, *(it for it in typed.sites if it.name not in {site.name for site in shown.sites}))
    named = replace(event, sites=sites)
    picks, pick_lines = _readings(named, event.picks, written.picks, shown.picks, typed.picks)
    amplitudes, amplitude_lines = _readings(
        named, event.amplitudes, written.amplitudes, shown.amplitudes, typed.amplitudes
    )
    exact = {replace(it, value=round(it.value, 1)): it for it in event.magnitudes}
    edited = replace(
        _merged(event, shown, typed),
        origin=_origin(event, shown, typed),
        picks=picks,
        amplitudes=amplitudes,
        magnitudes=tuple(exact.get(it, it) for it in typed.magnitudes),
        comments=typed.comments,
        sites=sites,
        lines=_with_listed_magnitudes(typed, shown, event),
        former_lines=(*pick_lines, *amplitude_lines),
    )
    if _hypocentre(edited.origin) != _hypocentre(event.origin):
        edited = replace(edited, picks=_without_residuals(picks), amplitudes=_without_residuals(amplitudes))
    return Change(edited, _label(shown, typed), warning=", and ".join(_warnings(event, edited, shown, typed)))


def _as_read(event: Event) -> Event:
    return parse_event(format_event(event))


def _changes(shown: Part, typed: Part) -> dict[str, Any]:
    values = ((field.name, getattr(typed, field.name)) for field in fields(typed))
    return {name: value for name, value in values if value != getattr(shown, name)}


def _merged(stored: Part, shown: Part, typed: Part) -> Part:
    return replace(stored, **_changes(shown, typed))


def _readings(
    event: Event,
    stored: Sequence[Reading],
    written: Sequence[Reading],
    shown: Sequence[Reading],
    typed: Sequence[Reading],
) -> tuple[tuple[Reading, ...], list[int | None]]:
    """The readings as they now are, in their old order; and for each typed one, the `line` that it goes by.

    `written` are the `stored` under Nordic's names, and `shown` what those were read back as.
    """
    in_shown, in_typed = pair(written, shown), pair(shown, typed)
    now: dict[int, Reading] = {}
    for at, reading in enumerate(stored):
        if at in in_shown and (place := in_typed.get(in_shown[at])) is not None:
            now[place] = _revised(reading, shown[in_shown[at]], typed[place])
    now |= {at: replace(it, station=_name_of(it, event), line=None) for at, it in enumerate(typed) if at not in now}
    return tuple(now.values()), [now[at].line for at in range(len(typed))]


def _revised(stored: Reading, shown: Reading, typed: Reading) -> Reading:
    """As with any other edit, a reading that was touched is no longer the engine's."""
    changes = {name: value for name, value in _changes(shown, typed).items() if name not in ("line", "arrival")}
    if not changes:
        return stored
    revised = replace(stored, **{"automatic": False} | changes)
    if isinstance(revised, Pick):
        if "weight" in changes:
            revised = replace(revised, rejection="rejected by the operator" if revised.weight == UNUSED else "")
        if "time" in changes:
            revised = replace(revised, confidence=None)
        if round(abs(typed.time - shown.time), 3) > SAME_ONSET:
            revised = replace(revised, snr=None, uncertainty=None)
    return revised


def _name_of(reading: Pick | Amplitude, event: Event) -> str:
    """What the event calls the site of a new reading."""
    sites = [site for site in event.sites if site.nordic_name == reading.station]
    best = max(sites, key=lambda it: (it.network[:2] == reading.network, it.location == reading.location), default=None)
    return best.name if best else reading.station


def _origin(event: Event, shown: Event, typed: Event) -> Origin | None:
    if event.origin is None or shown.origin is None or typed.origin is None:
        return typed.origin
    origin = _merged(event.origin, shown.origin, typed.origin)
    # A reader prefers the H line where the two nearly agree, which would undo a small change in the type 1 line.
    old, new = (read_header((it := outline_of(text.lines)).lines[it.header]).origin for text in (shown, typed))
    if old and new and (retyped := _changes(old, new)):
        origin = replace(origin, **retyped)
    return origin if _hypocentre(origin) == _hypocentre(event.origin) else replace(origin, locator="")


def _hypocentre(origin: Origin | None) -> tuple[float | None, ...]:
    return (origin.time, origin.latitude, origin.longitude, origin.depth) if origin else (None,) * 4


def _without_residuals(readings: Sequence[Reading]) -> tuple[Reading, ...]:
    return tuple(replace(it, arrival=replace(it.arrival, residual=None)) for it in readings)


def _with_listed_magnitudes(typed: Event, shown: Event, event: Event) -> tuple[str, ...]:
    """The lines to keep. They go on holding the input's ML, which comes back if the amplitudes of ours are rejected."""
    listed = parse_lines(event.lines)[0].magnitudes if event.lines else ()
    ours = [it for it in shown.magnitudes if it not in listed]
    if not ours or any(it not in typed.magnitudes for it in ours):
        return typed.lines
    magnitudes = [it for it in listed if it not in shown.magnitudes] + [it for it in typed.magnitudes if it not in ours]
    kept = _as_read(replace(typed, magnitudes=tuple(magnitudes)))
    is_written_back = format_event(replace(kept, magnitudes=typed.magnitudes)) == format_event(typed)
    return kept.lines if is_written_back else typed.lines


def _label(shown: Event, typed: Event) -> str:
    before, after = _other_lines(shown), _other_lines(typed)
    counts = (
        *((count, "pick", how) for how, count in _tally(shown.picks, typed.picks).items()),
        *((count, "amplitude", how) for how, count in _tally(shown.amplitudes, typed.amplitudes).items()),
        (max((before - after).total(), (after - before).total()), "other line", ""),
    )
    said = [f"{count} {what}{'s' * (count > 1)} {how}".strip() for count, what, how in counts if count]
    return "text edited" + f": {', '.join(said)}" * bool(said)


def _tally(old: Sequence[Reading], new: Sequence[Reading]) -> dict[str, int]:
    pairs = pair(old, new)
    changed = sum(bool(_changes(old[one], new[other]).keys() - {"line"}) for one, other in pairs.items())
    return {"changed": changed, "added": len(new) - len(pairs), "deleted": len(old) - len(pairs)}


def _other_lines(event: Event) -> Counter[str]:
    readings = {it.line for it in (*event.picks, *event.amplitudes)}
    return Counter(line for at, line in enumerate(event.lines) if at not in readings and line.strip())


def _warnings(before: Event, after: Event, shown: Event, typed: Event) -> list[str]:
    """On what was typed, and yet will not last or have the effect that it seems to have."""
    held = after.fixed_time, after.fixed_epicentre, after.fixed_epicentre, after.fixed_depth is not None
    parts = zip(_hypocentre(before.origin), _hypocentre(after.origin), held, strict=True)
    is_loose = after.locatable and any(old != new and not is_held for old, new, is_held in parts)
    old_ml, new_ml = ([it for it in event.magnitudes if it.kind == KIND] for event in (shown, typed))
    is_measured = after.locatable and any(map(is_local, after.amplitudes))
    fits = ((shown.picks[a].arrival, typed.picks[b].arrival) for a, b in pair(shown.picks, typed.picks).items())
    warnings = {
        "accepting relocates: an F in column 11, 44 or 45 holds the time, depth or epicentre": is_loose,
        "accepting takes the ML from the amplitudes again": is_measured and old_ml != new_ml,
        "residuals and distances follow the origin": any(new not in (old, Arrival()) for old, new in fits),
        "a comment on a correction changes the traces, and no pick": held_by(before) != held_by(after),
    }
    return [text for text, applies in warnings.items() if applies]
