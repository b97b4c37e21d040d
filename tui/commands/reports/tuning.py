"""What `pickdeck tune` prints."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.text import Text

from ....engine.model import TOLERANCE, WAVES
from ....engine.settings import Settings
from ....engine.settings.schema import lookup, show
from ....engine.tuning.files import ranker_path
from ....engine.tuning.score import WRONG, Score
from ....engine.tuning.tune import Tuning
from .printing import Printer, counted, table


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Shows the step in hand, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    with Console(stderr=True).status("", spinner="line", refresh_per_second=2) as status:
        yield lambda step: status.update(Text(step))


def print_tuning(tuning: Tuning, settings: Settings, path: Path) -> None:
    printer = Printer(settings.at().console.ascii)
    fitted = counted(tuning.fitted, "event")
    printer.print(f"Fitted on {fitted}. On {tuning.held_out} of them, each picked by a trial fit that left it out:", "")
    rows = [
        (wave, when, *_cells(scores[wave]))
        for wave in WAVES
        for when, scores in (("before", tuning.before), ("after", tuning.after))
        if scores[wave].reviewed
    ]
    printer.print(table(("phase", "", ">reviewed", ">picked", ">hits", ">wrong", ">score"), rows), "")
    printer.print(
        f"A hit lies within {TOLERANCE['P']:g} s of a reviewed P or {TOLERANCE['S']:g} s of an S; "
        f"wrong is over {WRONG:g} s.",
        "The score decides: 100 is every pick exact, and a wrong pick is worse than none.",
    )
    if not tuning.is_gain:
        printer.print("", f"Found no gain. Wrote {path} with the settings as they were.")
        return
    if tuning.fit.changes:
        changes = (
            (name, str(scope), show(lookup(name).value_in(settings.at(scope.station, scope.wave))), show(value))
            for (scope, name), value in tuning.fit.changes.items()
        )
        printer.print("", table(("setting", "for", "was", "now"), changes))
    printer.print("", f"Wrote {path}" + (f" and {ranker_path(path)}" if tuning.fit.ranker else ""))


def _cells(score: Score) -> tuple[str, ...]:
    hits, wrong = score.hits / score.reviewed, score.wrong / max(score.picked, 1)
    return (
        str(score.reviewed),
        str(score.picked),
        f"{hits:.0%}",
        f"{wrong:.0%}",
        f"{100 * score.merit / score.reviewed:.0f}",
    )
