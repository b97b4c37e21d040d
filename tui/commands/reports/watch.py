"""A line for each event that `pick --watch` picks."""

import sys
import time
from collections.abc import Iterable

from ....engine.batch.run import Outcome
from ....engine.files.text import printable
from ....engine.model.times import format_time
from ....engine.review.workspace import Workspace
from ..messages import say

_LEFT = {
    "reviewed": "reviewed, and left as it is",
    "changed outside": "changed by another program, and left as it is",
}


def print_as_they_come(outcomes: Iterable[Outcome | str], workspace: Workspace) -> None:
    sys.stdout.flush()
    for outcome in outcomes:
        if isinstance(outcome, str) or outcome.what == "failed":
            say(f"failed: {outcome if isinstance(outcome, str) else outcome.error}")
        elif outcome.what != "done before":
            line = f"{format_time(time.time(), 0)}  {outcome.entry.key}  {_in_words(outcome, workspace)}"
            print(printable(line), flush=True)


def _in_words(outcome: Outcome, workspace: Workspace) -> str:
    record, row = outcome.record, workspace.store.summary(outcome.entry.key)
    if outcome.what in _LEFT or not record or not row:
        return _LEFT.get(outcome.what, outcome.what)
    if record.proposal.is_passed_through:
        return "no waveforms yet"
    verdict = "clean" if row.is_clean else f"needs a look: {row.doubts}"
    return "; ".join(filter(None, (f"picked, {row.phases} phases, {verdict}", record.proposal.failure)))
