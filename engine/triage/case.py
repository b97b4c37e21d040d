"""An event with all that it is judged by."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..model import UNUSED, Event, Pick
from ..model.proposal import AttemptSummary, Proposal
from ..settings.sections.consensus import Triage
from ..signal import Samples
from .network import Fault, Network
from .sensitivity import Sensitivity

SHARES = {"low": 0.2, "normal": 0.1, "high": 0.05, "every-doubt": 0.1}
"""By `caution`: the share of the distance to the stations by which an epicentre must move for that to matter."""
_PRIOR_PICKS = 4


@dataclass(frozen=True, eq=False)
class Precision:
    """How well the picks pin the hypocentre down."""

    fit: Sensitivity
    weights: Samples
    """With each pick at the picker's own weight, so that settling a doubt changes no verdict."""
    noise: Samples
    """Of each pick: its station's usual scatter, or more in an event that fits badly."""
    epicentre: float
    depth: float
    """Standard deviations in km."""


@dataclass(frozen=True, eq=False)
class Case:
    event: Event
    proposal: Proposal
    """For the engine's attempts and guides, and the catalogue's origin."""
    limits: Triage
    network: Network = field(default_factory=Network)
    notes: tuple[str, ...] = ()
    """The locator's, on the origin as it stands."""

    @cached_property
    def in_use(self) -> list[Pick]:
        return [pick for pick in self.event.picks if pick.used and pick.wave]

    @cached_property
    def wrong_clocks(self) -> dict[str, Fault]:
        return self.network.faults_at(self.event.time, "clock")

    @cached_property
    def sensitivity(self) -> Sensitivity | None:
        return Sensitivity.of(self.event)

    @property
    def share(self) -> float:
        return SHARES[self.limits.caution]

    def attempt_of(self, pick: Pick) -> AttemptSummary | None:
        """How the engine came by this pick, if it still stands where the engine made it."""
        found = self._attempts.get((pick.station, pick.wave)) if pick.automatic else None
        return found if found and found.pick and abs(found.pick.time - pick.time) < 0.011 else None

    def own_weight(self, pick: Pick) -> int:
        """The picker's, where triage has lowered it since."""
        found = self.attempt_of(pick)
        return min(found.pick.weight, pick.weight) if found and found.pick and pick.weight < UNUSED else pick.weight

    def residual(self, pick: Pick) -> float | None:
        """Once the stations' delays are allowed for."""
        return self._residuals.get(pick, pick.arrival.residual)

    @cached_property
    def precision(self) -> Precision | None:
        if not (fit := self.sensitivity):
            return None
        terms = (self.network.term(pick.station, pick.wave) for pick in fit.picks)
        noise = np.maximum(fit.noise(map(self.own_weight, fit.picks)), [term.scatter if term else 0 for term in terms])
        misfits = np.square([self.residual(pick) for pick in fit.picks] / noise)[fit.weights > 0]
        noise *= max(1, np.sqrt((_PRIOR_PICKS + misfits.sum()) / max(len(misfits), _PRIOR_PICKS)))
        restored = [(UNUSED - self.own_weight(it)) / (UNUSED - it.weight) if it.used else 0 for it in fit.picks]
        weights = fit.weights * restored
        return Precision(fit, weights, noise, *fit.errors(weights, noise).tolist())

    @cached_property
    def _attempts(self) -> dict[tuple[str, str | None], AttemptSummary]:
        return {(found.station, found.wave): found for found in reversed(self.proposal.attempts)}

    @cached_property
    def _residuals(self) -> dict[Pick, float]:
        if not (fit := self.sensitivity) or not self.network.terms:
            return {}
        terms = (self.network.term(pick.station, pick.wave) for pick in fit.picks)
        delays = np.array([term.delay if term else 0.0 for term in terms])
        expected = delays - fit.design @ fit.step(fit.weights, delays)
        return dict(zip(fit.picks, (fit.residuals - expected).tolist(), strict=True))
