"""The help, made from the keymap in use."""

from itertools import groupby

from ..plots.sheet import Ink, Line, Sheet, line
from ..state.actions import describe
from ..state.keymap import Keymap, action_of
from ..views.panels import CATALOGUE, NEARBY, PREDICTED
from ..views.words import wrapped

_HOW_TO = (
    "{next_doubt} goes to the next stop, and {looked_fine} says that it is fine. "
    "To mend a pick: {next_candidate} takes the engine's next candidate, and "
    "{reject_pick} rejects the pick. Or {open} opens the station: move the cursor to the onset, then {repick_p} or "
    "{repick_s} lets the engine pick there, and {pick_p} or {pick_s} picks exactly there. {accept} accepts the event."
)
_NEARBY = f"{NEARBY}P0#7 is a pick of another event, number 7."
_MARKS = {
    "event": "A strip shows the energy around a pick: a good one is flat ▁▁, then high ▇▇ right after the │. "
    "╎ is a pick that is not used, and · a predicted time with no pick. w is the weight (0 best, 4 unused), "
    "c a pick from the catalogue, m one of yours, res the residual in s, ! a stop, ? a doubt that cannot change "
    "the result, and x a pick that the locator gives no weight. +Pg is a further reading: {other_pick} selects it. "
    + _NEARBY,
    "station": f"Above the traces: P0 is a pick and its weight, ├─┤ its uncertainty, {PREDICTED} the predicted time, "
    f"{CATALOGUE} the catalogue's pick, 2 3 the engine's other candidates, and A an amplitude. Edits go to the pick "
    "nearest the cursor, and picks by hand to the channel marked ▶. "
    + _NEARBY
    + " {later_phases} shows the predicted later phases, and {other_phase} picks the nearest.",
}


def key_help(keymap: Keymap, screen: str, width: int) -> list[Line]:
    lines: list[Line] = []
    if screen in _MARKS:
        keys = {command: keymap.key_for(command) for command in keymap.keys}
        lines += [
            *wrapped(_HOW_TO.format_map(keys), min(width, 130)),
            Line(),
            *wrapped(_MARKS[screen].format_map(keys), min(width, 130), Ink.DIM),
            Line(),
        ]
    listed: list[Line] = []
    for group, commands in groupby(keymap.commands(screen), lambda command: action_of(command).group):
        listed += [
            line(" ", (group, Ink.STRONG)),
            *(line((f"{keys:>15}", Ink.KEY), f"  {text}") for keys, text in key_rows(keymap, list(commands))),
        ]
    column = max(len(row.text) for row in listed) + 1
    if column > width:
        return lines + listed
    rows = -(-len(listed) // (width // column))
    sheet = Sheet(width, rows)
    for at, row in enumerate(listed):
        sheet.write(at // rows * column, at % rows, row)
    return lines + sheet.lines


def key_rows(keymap: Keymap, commands: list[str]) -> list[tuple[str, str]]:
    """Keys and descriptions. The weights share a row."""
    rows = []
    for name, same in groupby(commands, lambda command: action_of(command).name):
        if name == "weight":
            weights = sorted(same)
            rows.append(
                (" ".join(map(keymap.key_for, weights)), f"Weight {', '.join(command[-1] for command in weights)}")
            )
        else:
            rows += [(" ".join(keymap.shown(command)), describe(command)) for command in same]
    return rows
