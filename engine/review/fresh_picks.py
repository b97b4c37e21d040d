"""The engine's picks at a few stations whose old ones no longer hold, guided by the rest of the event."""

from collections.abc import Collection
from dataclasses import replace

from ..model import WAVES, Event, Pick
from ..model.guide import Guide
from ..model.proposal import Proposal
from ..pickers.protocol import rejected
from ..pipeline.merge import merge
from ..pipeline.neighbours import whose_onset
from ..pipeline.network_guides import network_guides
from ..pipeline.picking import pick_wave
from ..pipeline.reading import EventWaveforms
from ..settings import Settings
from .relocation import guides_from

_SPREADS = 3.0


def with_fresh_picks(
    event: Event,
    proposal: Proposal,
    places: Collection[tuple[str, str]],
    waveforms: EventWaveforms,
    settings: Settings,
) -> tuple[Event, Proposal]:
    """An old pick that the engine cannot confirm stays, at weight 4. The origin must owe nothing to those picks.

    `places` are stations and waves.
    """
    stations = [code for code in waveforms.guides if any((code, wave) in places for wave in WAVES)]
    others = replace(event, picks=tuple(it for it in event.picks if (it.station, it.wave) not in places))
    guides = guides_from(event, stations, waveforms, settings)
    guides |= network_guides(others, guides, waveforms.model, settings)
    attempts = [it for it in proposal.attempts if (it.station, it.wave) not in places]
    for station, guide in guides.items():
        for wave in WAVES:
            if (station, wave) not in places:
                continue
            attempt = pick_wave(waveforms.recordings[station], guide, wave, settings, event.pick(station, "P"))
            if attempt.pick and (why := _why_not(attempt.pick, guide, waveforms, settings)):
                attempt = rejected(attempt, why)
            attempts.append(attempt.summary(station, wave, settings.method(station, wave)))
            event = merge(event, attempts[-1:])
    return event, replace(proposal, attempts=tuple(attempts), guides=proposal.guides | guides)


def _why_not(pick: Pick, guide: Guide, waveforms: EventWaveforms, settings: Settings) -> str:
    """No cleaning follows, as that would overrule the operator at other stations."""
    expected, spread = (guide.p, guide.p_spread) if pick.wave == "P" else (guide.s, guide.s_spread)
    limit = max(settings.at().cleaning.max_residual, _SPREADS * (spread or 0))
    if expected and guide.basis == "relocation" and abs(pick.time - expected) > limit:
        return f"it lies {pick.time - expected:+.1f} s from where the other picks put it"
    return whose_onset(waveforms.neighbours, pick.station, pick.time, expected)
