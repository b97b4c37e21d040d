"""What may be wrong with single picks."""

from collections.abc import Iterator

from ..model import DIFFERENCE_ONLY, Pick
from ..model.proposal import Doubt
from ..quality.wadati import fit_wadati
from .case import Case
from .sensitivity import MODEL_ERROR

KINDS = CLOCK, RESIDUAL, WADATI, DISAGREEMENT, UNSURE = (
    "wrong clock",
    "large residual",
    "off Wadati line",
    "pickers disagree",
    "unsure pick",
)
"""The most serious first."""

_SURPRISE, _LEAST_SURPRISE = 2.5, 0.6
"""In spreads of the network's prediction or of the station's residuals, and as a share of `doubt_residual`."""
_RIVAL_APART, _RIVAL_SHARE = 0.4, 0.15
_WORST_WEIGHT = 3

Ranked = Iterator[tuple[float, Doubt]]
"""Doubts, each with a size that orders those of one kind."""


def pick_doubts(case: Case) -> list[Doubt]:
    """The most serious first. A wrong clock explains all else at its station."""
    clocks = dict(_wrong_clocks(case))
    ranked = [found for check in (_residuals, _off_wadati_line, _engine_picks) for found in check(case)]
    ranked = [*((0, it) for it in clocks.values()), *(found for found in ranked if found[1].station not in clocks)]
    return [doubt for _, doubt in sorted(ranked, key=lambda found: (KINDS.index(found[1].kind), -found[0]))]


def _doubt(kind: str, pick: Pick, text: str, brief: str = "", rival: float | None = None) -> Doubt:
    return Doubt(kind, text, pick.station, pick.wave, pick.time, brief or text, rival)


def _off(pick: Pick, seconds: float) -> str:
    return f"{pick.phase} is {abs(seconds):.1f} s {'early' if seconds < 0 else 'late'}"


def _absolute(case: Case) -> list[Pick]:
    """Weight 9 says that the station's clock is known to be wrong."""
    return [pick for pick in case.in_use if pick.weight != DIFFERENCE_ONLY]


def _wrong_clocks(case: Case) -> Iterator[tuple[str, Doubt]]:
    """By station, its earliest pick last."""
    mended = {pick.station for pick in case.in_use if pick.weight == DIFFERENCE_ONLY}
    for pick in sorted(case.in_use, key=lambda pick: -pick.time):
        if (fault := case.wrong_clocks.get(pick.station)) and pick.station not in mended:
            text = f"{pick.phase} is in use, with the {fault.what}"
            yield pick.station, _doubt(CLOCK, pick, text, fault.what, -max(fault.sizes, key=abs))


def _residuals(case: Case) -> Ranked:
    limit = case.limits.doubt_residual
    for pick in _absolute(case):
        residual, guide = case.residual(pick), case.proposal.guides.get(pick.station)
        term = case.network.term(pick.station, pick.wave)
        usual = _SURPRISE * term.scatter if term else 0
        if residual is not None and abs(residual) > max(limit, usual, MODEL_ERROR * (pick.time - case.event.time)):
            text = f"{pick.phase} residual is {pick.arrival.residual:+.2f} s"
            if abs(pick.arrival.residual or 0) <= limit:
                text = f"{_off(pick, residual)}, given the stations' usual delays"
            yield abs(residual), _doubt(RESIDUAL, pick, text, _off(pick, residual))
        elif guide and pick.wave and case.attempt_of(pick):
            # A location bends towards a wrong pick, and so hides much of its residual.
            spread, expected = guide.p_spread if pick.wave == "P" else guide.s_spread, guide.expected(pick.wave)
            offset = pick.time - expected if expected else 0
            size = min(abs(offset), abs(offset - term.delay) if term else abs(offset))
            if spread and size > max(_SURPRISE * spread, usual, _LEAST_SURPRISE * limit):
                yield size, _doubt(RESIDUAL, pick, f"{_off(pick, offset)} for the other picks", _off(pick, offset))


def _off_wadati_line(case: Case) -> Ranked:
    """It is the S's doubt, unless the P misfits and the S does not."""
    event, network, limits = case.event, case.network, case.limits
    line = fit_wadati(event, network.vp_vs)
    for station, offset in line.offsets.items() if line else ():
        offset -= network.wadati_offsets.get(station, 0)
        if abs(offset) <= limits.doubt_wadati:
            continue
        p, s = event.pick(station, "P"), event.pick(station, "S")
        if p and s and p.used and s.used and abs(offset) > 2 * MODEL_ERROR * (s.time - p.time):
            brief = f"S−P is {abs(offset):.1f} s {'short' if offset < 0 else 'long'}"
            if abs(case.residual(p) or 0) > limits.doubt_residual > abs(case.residual(s) or 0):
                yield abs(offset), _doubt(WADATI, p, f"{brief} for the Wadati line", brief)
            else:
                yield abs(offset), _doubt(WADATI, s, f"{s.phase} is {abs(offset):.1f} s off the Wadati line", brief)


def _engine_picks(case: Case) -> Ranked:
    for pick in case.in_use:
        if not (found := case.attempt_of(pick)) or not found.pick:
            continue
        confidence = found.pick.confidence
        if rival := next((other for other in found.alternatives if _is_rival(other, found.pick)), None):
            apart = rival.time - pick.time
            side = "earlier" if apart < 0 else "later"
            text, brief = f"{pick.phase} could be {abs(apart):.1f} s {side}", f"{pick.phase} {abs(apart):.1f} s {side}?"
            yield abs(apart), _doubt(DISAGREEMENT, pick, text, brief, apart)
        elif found.doubts:
            yield from ((1, _doubt(UNSURE, pick, text, text.partition(": ")[0])) for text in found.doubts)
        elif confidence is not None and confidence < case.limits.doubt_confidence:
            text, brief = f"{pick.phase} is only {confidence:.0%} sure", f"{pick.phase} is {confidence:.0%} sure"
            yield 1 - confidence, _doubt(UNSURE, pick, text, brief)
        elif confidence is None and found.pick.weight == _WORST_WEIGHT:
            yield 0, _doubt(UNSURE, pick, f"{pick.phase} is weak")


def _is_rival(other: Pick, pick: Pick) -> bool:
    """Whether another channel or candidate makes a fair case for quite another time."""
    if abs(other.time - pick.time) <= _RIVAL_APART:
        return False
    if other.confidence is None or pick.confidence is None:
        return other.weight <= pick.weight
    return other.confidence >= _RIVAL_SHARE * pick.confidence
