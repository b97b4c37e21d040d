"""What the operator is told of a relocation."""

from ..model import Origin
from ..model.geodesy import distance
from .record import Record
from .relocation import Relocation

_NOTABLE_SECONDS = 1.0


def news_of(record: Record, outcome: Relocation) -> tuple[str, ...]:
    """What a relocation brought besides the origin."""
    old, new = (f"{it.magnitude.value:z.1f}" if it.magnitude else "none" for it in (record.event, outcome.event))
    return (f"magnitude {old} → {new}",) * (old != new) + outcome.news


def trouble_with(outcome: Relocation) -> str:
    failure = outcome.located.failure
    result = "the built-in locator was used" if outcome.is_new else outcome.located.note
    return f"{failure}. The picks are safe; {result}" if failure else "" if outcome.is_new else result


def before_and_after(before: Origin | None, after: Origin) -> str:
    parts = [f"located by {after.locator}"]
    for name, decimals in (("rms", 2), ("depth", 1), ("gap", 0)):
        old, new = getattr(before, name, None), getattr(after, name)
        if new is not None:
            parts.append(f"{name} " + (f"{old:.{decimals}f} → " if old is not None else "") + f"{new:.{decimals}f}")
    if before and abs(before.latitude) <= 90:
        parts.append(f"moved {distance(before.latitude, before.longitude, after.latitude, after.longitude):.1f} km")
    if before and abs(late := after.time - before.time) >= _NOTABLE_SECONDS:
        parts.append(f"{abs(late):.1f} s {'later' if late > 0 else 'earlier'}")
    return ", ".join(parts)
