"""Saving the parameters and corrections that were applied in the console."""

from pathlib import Path

from ...engine.review.target import Refusal
from ..plots.sheet import Ink
from ..state.session import Session


def save_applied(session: Session) -> None:
    def save() -> tuple[Path, bool]:
        if not session.review.applied.unsaved:
            raise Refusal("nothing has been changed")
        return session.review.save_parameters()

    def saved(outcome: tuple[Path, bool]) -> None:
        path, is_read_again = outcome
        session.say(f"saved to {path}" + f"; next time, give it with -c {path}" * (not is_read_again), Ink.GOOD)

    session.compute(save, saved)
