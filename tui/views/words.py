"""Events and picks in a line of words."""

import textwrap

from ...engine.magnitude import coda
from ...engine.magnitude.local import is_used, station_magnitudes
from ...engine.model import DIFFERENCE_ONLY, Origin, Pick, Wave
from ...engine.model.proposal import Doubt
from ...engine.model.times import format_clock, format_time
from ...engine.review.amplitude_edits import in_nm
from ...engine.review.edits import DISTANCE_CLASSES, EVENT_TYPES
from ...engine.review.relocation import is_trial
from ...engine.review.target import Target, family_of, original_of
from ..plots.sheet import Ink, Line, Part, line, spread
from . import magnitudes
from .loaded import LoadedEvent

WAVE_INK: dict[Wave | None, Ink] = {"P": Ink.P, "S": Ink.S, None: Ink.OTHER}


def number(value: float | None, form: str) -> str:
    """Blanks as wide as the number would be, where there is none."""
    return " " * len(format(0, form)) if value is None else format(value, form)


def certainty(confidence: float | None) -> str:
    """No pick is 100% sure."""
    return number(confidence and min(confidence, 0.99), "4.0%")


def position(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):.3f}{'S' if latitude < 0 else 'N'} {abs(longitude):.3f}{'W' if longitude < 0 else 'E'}"


def title(loaded: LoadedEvent, place: str) -> tuple[Line, Line]:
    """Which event this is, and how it stands."""
    event, status = loaded.event, loaded.record.status
    kinds = [EVENT_TYPES.get(event.kind, event.kind)] if event.kind not in ("", "Q") else []
    kinds += [DISTANCE_CLASSES[event.distance_class]] if event.distance_class in ("R", "D") else []
    left = line(
        (f" {place}  " if place else " ", Ink.TEXT), (format_time(event.time), Ink.STRONG), "  " + ", ".join(kinds)
    )
    if status in ("accepted", "rejected"):
        return left, line((f"{status.upper()} ", Ink.GOOD if status == "accepted" else Ink.BAD))
    count = len(loaded.stops)
    quality = (f"needs a look ({count}) ", Ink.DOUBT) if count else ("clean ", Ink.GOOD)
    return left, line(
        "edited, " if status == "edited" else "", "no waveforms " if loaded.proposal.is_passed_through else quality
    )


def origin_line(loaded: LoadedEvent, width: int) -> Line:
    event, origin = loaded.event, loaded.event.origin
    used = sum(pick.counts for pick in event.picks)
    if origin is None:
        said = line((" not located", Ink.DIM), f"  {used} phases  ")
        return line(said, magnitudes.in_brief(loaded, width - len(said.text)))
    before = _origin_before(loaded)
    place = f" {position(origin.latitude, origin.longitude)}{_depth(loaded, origin.depth)}"
    parts: list[Part] = [place]
    if origin.rms is not None:
        has_changed = before and before.rms is not None and abs(before.rms - origin.rms) >= 0.005
        parts += [f"  rms {origin.rms:.2f}", (f" (was {before.rms:.2f})" if before and has_changed else "", Ink.DIM)]
    parts += [] if origin.gap is None else [f"  gap {origin.gap:.0f}"]
    errors, extras = origin.errors, []
    if width >= 100:
        extras.append(line(f"  {used} phases"))
        if errors.latitude is not None and errors.longitude is not None and errors.depth is not None:
            depth = f", depth ±{errors.depth:.1f}" * (loaded.depth_to_hold is None)
            extras.append(line((f"  ±{max(errors.latitude, errors.longitude):.1f} km{depth}", Ink.DIM)))
    by = (
        ("not relocated ", Ink.DOUBT)
        if loaded.record.needs_locating
        else ("trial origin ", Ink.DOUBT)
        if is_trial(event)
        else (f"by {origin.locator or 'catalogue'} ", Ink.DIM)
    )
    if event.magnitude:
        parts.insert(1, f"  {magnitudes.in_brief(loaded, width - len(line(*parts, '   ', by).text))}")
    for extra in extras:  # Half a number is worse than none.
        parts += [extra] * (len(line(*parts, extra, " ", by).text) <= width)
    return spread(line(*parts), line(" ", by), width)


def _depth(loaded: LoadedEvent, depth: float | None) -> str:
    """The origin's own, and what an edit since has asked for."""
    said, held = "" if depth is None else f" {depth:z.1f} km", loaded.depth_to_hold
    if held is None:
        return said + " (to be freed)" * (loaded.event.fixed_depth is not None)
    return f"{said} fixed" if said == f" {held:z.1f} km" else f"{said} (to be {held:g})"


def _origin_before(loaded: LoadedEvent) -> Origin | None:
    origins = (event.origin for event in reversed(loaded.record.versions))
    return next((origin for origin in origins if origin != loaded.event.origin), None)


def pick_line(loaded: LoadedEvent, target: Target) -> Line:
    """A pick's time, weight and measures; or why the station has none."""
    pick = target.find(loaded.event)
    if pick is None:
        return line((f"{target.wave}  ", WAVE_INK[target.wave]), ("no pick", Ink.DIM))
    arrival, mc = pick.arrival, coda.station_magnitude(pick, loaded.event, loaded.model)
    details = [
        loaded.author_of(pick),
        {"C": "up", "D": "down"}.get(pick.polarity, pick.polarity),
        "" if arrival.residual is None else f"res {arrival.residual:+z.2f}",
        "" if pick.confidence is None else f"{certainty(pick.confidence).strip()} sure",
        "" if pick.snr is None else f"SNR {pick.snr:.{0 if pick.snr >= 10 else 1}f}",
        "" if pick.uncertainty is None else _uncertainty(*pick.uncertainty),
        "" if pick.coda is None else f"coda {pick.coda:g} s",
        "" if mc is None else f"Mc {mc:z.1f}",
    ]
    return line(
        (f"{pick.onset + pick.phase or '?':<2} ", WAVE_INK[pick.wave]),
        f"{format_clock(pick.time, 3)} {pick.channel:3} ",
        (f"w{pick.weight}" + " (no effect)" * is_idle(loaded, pick), Ink.STRONG if pick.counts else Ink.BAD),
        "".join(f" {detail}" for detail in details if detail),
    )


def _uncertainty(before: float, after: float) -> str:
    return f"±{before:.2g} s" if abs(before - after) < 1e-3 else f"-{before:.2g}/+{after:.2g} s"


def is_idle(loaded: LoadedEvent, pick: Pick) -> bool:
    """Whether its weight would let it into the location, and yet it has no part in it."""
    if pick.weight == DIFFERENCE_ONLY and (s := loaded.event.pick(pick.station, "S")):
        return not s.counts
    return pick.used and not pick.counts and family_of(pick) is not None


def why_unused(loaded: LoadedEvent, pick: Pick) -> str:
    """Empty for a pick that bears on the origin."""
    model, km = loaded.model, pick.arrival.distance
    if not pick.used:
        return pick.rejection or "not used"
    if not is_idle(loaded, pick):
        return ""
    if model and not model.site_of(pick):
        return "no effect: the station file lacks it"
    if model and km is not None and 0 < model.control.far <= km:
        return f"no effect: beyond xfar, {model.control.far:g} km"
    if pick.weight == DIFFERENCE_ONLY:
        return "no effect: weight 9 needs an S in use"
    return f"no effect: the locator gives this {pick.phase} no weight"


def ink_of(doubt: Doubt) -> Ink:
    return Ink.DOUBT if doubt.is_stop else Ink.DIM


def mark_of(doubts: list[Doubt]) -> str:
    """Of a pick with these doubts."""
    return "" if not doubts else "!" if doubts[0].is_stop else "?"


def reasons(loaded: LoadedEvent, target: Target) -> list[tuple[str, Ink]]:
    """Doubts about a pick, why it is unused or missing, and the engine's evidence: the most pressing first."""
    pick, found = target.find(loaded.event), loaded.attempt(target)
    doubts = loaded.doubts_about(target)
    said = [(doubt.text, ink_of(doubt)) for doubt in doubts]
    if doubts and pick and (upshot := _upshot(doubts[0], pick, found and found.pick)):
        said.insert(1, (upshot, ink_of(doubts[0])))
    if why := why_unused(loaded, pick) if pick else found and found.reason:
        said.append((why, Ink.TEXT))
    if found and found.pick and (pick is None or pick.time != found.pick.time):
        said.append((f"the engine had {format_clock(found.pick.time, 2)}", Ink.DIM))
    elif found:
        said += [(evidence, Ink.DIM) for evidence in found.evidence]
    original = original_of(loaded.catalogue, loaded.event, target)
    if original and (pick is None or pick.time != original.time):
        where = f"{original.time - pick.time:+.2f} s from here" if pick else f"at {format_clock(original.time, 2)}"
        said.append((f"the catalogue's is {where}", Ink.DIM))
    return said


def _upshot(doubt: Doubt, pick: Pick, engines: Pick | None) -> str:
    if doubt.is_stop:
        return doubt.effect
    was = engines.weight if engines and pick.automatic else pick.weight
    return "it cannot change the result" + f", so weight {was} became {pick.weight}" * (was < pick.weight)


def joined(said: list[tuple[str, Ink]]) -> Line:
    return line(*(part for at, item in enumerate(said) for part in (("; " if at else "", Ink.DIM), item)))


def wrapped(text: str, width: int, ink: Ink = Ink.TEXT, most: int | None = None) -> list[Line]:
    """What does not fit in the `most` lines ends in an ellipsis."""
    parts = textwrap.wrap(text, max(width - 2, 10), subsequent_indent="  ", max_lines=most, placeholder="…")
    return [line(" ", (part, ink)) for part in parts]


def dossier(loaded: LoadedEvent, width: int) -> list[Line]:
    """All that is known about an event beyond its picks."""
    steps = (f"{format_time(step.time, 0)}  {step.operator}: {step.label}" for step in loaded.record.steps)
    idle = (pick for pick in loaded.event.picks if pick.rejection or is_idle(loaded, pick))
    unused = (f"{pick.station} {pick.phase}: {why_unused(loaded, pick)}" for pick in idle)
    sections = {
        "Stops": [str(doubt) for doubt in loaded.doubts if doubt.is_stop],
        "Doubts that cannot change the result": [str(doubt) for doubt in loaded.doubts if not doubt.is_stop],
        "Magnitudes": magnitudes.in_full(loaded),
        "Station faults": [f"{site.code}: {site.fault}" for site in loaded.stations.values() if site.fault],
        "Picks not used": list(unused),
        "Notes": (*loaded.origin_notes, *loaded.notes),
        "Comments": [comment for comment in loaded.event.comments if not comment.startswith("OLDACT:")],
        "History": list(steps),
    }
    lines: list[Line] = []
    for heading, texts in sections.items():
        if texts:
            lines += [
                line(" ", (heading, Ink.STRONG)),
                *(row for text in texts for row in wrapped(f"  {text}", width)),
                Line(),
            ]
    return lines or [line(" Nothing to report.")]


def amplitudes_at(loaded: LoadedEvent, station: str, near: float | None = None) -> list[tuple[str, Ink]]:
    """A station's amplitudes with their ML, the nearest first, and why any channel has no Wood-Anderson trace."""
    magnitudes = station_magnitudes(loaded.event, loaded.model)
    own = (found for found in loaded.event.amplitudes if found.station == station)
    said = [
        (
            f"{found.phase} {found.channel} {in_nm(found)}"
            + (f" at {found.period:.2f} s" if found.period else "")
            + (f", ML {magnitudes[found]:.1f}" if found in magnitudes else "")
            + ("" if is_used(found) else ", not used"),
            Ink.OTHER if is_used(found) else Ink.DIM,
        )
        for found in sorted(own, key=lambda found: abs(found.time - near) if near else 0)
    ]
    simulated = loaded.signals.wood_anderson.get(station, {})
    said = said or [("no amplitude", Ink.DIM)]
    return said + [(f"{name}: {why}", Ink.DOUBT) for name, why in simulated.items() if isinstance(why, str)]
