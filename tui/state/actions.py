"""Everything that a key can do. Keymaps, help, palette and the key table in the docs all go by this list."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Action:
    """Each of its screens has a handler for it. A name may be followed by an argument, as in `weight 2`."""

    name: str
    group: str
    screens: frozenset[str]
    description: str


_EVERY = "catalogue event station parameters quality network history overview text"
_TRACES = "event station"
_ONE_EVENT = "event station quality"
_LISTS = "catalogue event parameters network overview text"
_ARRANGED = "catalogue overview"

_GROUPS = {
    "Review": {
        "accept": ("catalogue event station quality", "Accept the event: locate, write, go on"),
        "reject": ("catalogue event station quality", "Reject the event"),
        "next": (_ONE_EVENT, "Next event"),
        "previous": (_ONE_EVENT, "Previous event"),
        "locate": (_ONE_EVENT, "Relocate, and show before and after"),
        "next_doubt": (_TRACES, "Go to the next stop"),
        "looked_fine": (_TRACES, "I looked at this stop, and it is fine"),
        "undo": (_EVERY, "Undo"),
        "redo": (_EVERY, "Redo"),
        "accept_clean": ("catalogue", "Accept all clean events"),
        "report": ("catalogue", "Write a bulletin: HTML or text"),
    },
    "Picks": {
        "repick_p": (_TRACES, "Let the engine pick P again (near the cursor)"),
        "repick_s": (_TRACES, "Let the engine pick S again (near the cursor)"),
        "next_candidate": (_TRACES, "Take the engine's next candidate"),
        "previous_candidate": (_TRACES, "Take the engine's previous candidate"),
        "weight": (_TRACES, "Weight"),
        "reject_pick": (_TRACES, "Reject the pick or the amplitude, or use it again"),
        "reject_station": (_TRACES, "Reject the station's readings, or use them again"),
        "delete": (_TRACES, "Delete the pick, or the amplitude"),
        "restore": (_TRACES, "Bring back the catalogue's pick"),
        "keep_manual": ("event", "Bring back all the analyst's readings"),
        "polarity": (_TRACES, "Polarity: up, down, none"),
        "onset": (_TRACES, "Onset: impulsive, emergent, none"),
        "rename": (_TRACES, "Name the phase"),
        "pick_p": ("station", "Pick P at the cursor"),
        "pick_s": ("station", "Pick S at the cursor"),
        "phase": ("station", "Pick at the cursor:"),
        "other_phase": ("station", "Pick another phase at the cursor"),
        "nudge_earlier": ("station", "Move the pick one sample earlier"),
        "nudge_later": ("station", "Move the pick one sample later"),
        "uncertainty": ("station", "Uncertainty: from the pick to the cursor"),
        "coda": ("station", "The coda ends at the cursor"),
        "amplitude": ("station", "Amplitude: the swing at the cursor"),
        "largest_amplitude": ("station", "Amplitude: the largest swing in view"),
    },
    "Move": {
        "up": (_EVERY, "Up, or the previous station"),
        "down": (_EVERY, "Down, or the next station"),
        "back": (_EVERY, "Go back"),
        "open": ("catalogue overview event parameters network", "Open, or edit"),
        "left": (f"{_ONE_EVENT} overview history", "Left"),
        "right": (f"{_ONE_EVENT} overview history", "Right"),
        "page_up": (_LISTS, "Page up"),
        "page_down": (_LISTS, "Page down"),
        "first": (_LISTS, "To the top"),
        "last": (_LISTS, "To the bottom"),
        "far_left": ("station", "Cursor far left"),
        "far_right": ("station", "Cursor far right"),
        "other_pick": (_TRACES, "The station's next pick: P, then Pg, then S…"),
        "pan_left": (_TRACES, "Pan left"),
        "pan_right": (_TRACES, "Pan right"),
        "sort": (_ARRANGED, "Sort by…"),
        "reverse": (_ARRANGED, "Reverse the order"),
        "show": (_ARRANGED, "Show only…"),
        "find": (_ARRANGED, "Filter by words, numbers, time, place or station"),
        "go_to": (_ARRANGED, "Go to a time or a number"),
    },
    "Traces": {
        "zoom_in": (f"{_TRACES} overview", "Zoom in"),
        "zoom_out": (f"{_TRACES} overview", "Zoom out"),
        "whole": (_TRACES, "The whole trace, and back"),
        "more_gain": (_TRACES, "More gain"),
        "less_gain": (_TRACES, "Less gain"),
        "next_filter": (_TRACES, "Next filter"),
        "type_filter": (_TRACES, "Type a filter"),
        "raw": (_TRACES, "Raw, and back"),
        "band": (_TRACES, "Filter, Hz:"),
        "predicted": (_TRACES, "Predicted times on or off"),
        "later_phases": ("station", "Predicted later phases on or off"),
        "one_or_all": (_TRACES, "One station, or all"),
        "curves": (_TRACES, "Next characteristic function"),
        "section": ("event", "Record section, or onset strips"),
        "align": ("event", "Align the section on origin, P or S"),
        "picture": ("event", "Save a picture: PNG, SVG or PDF"),
        "channel": ("station", "Next channel"),
        "components": ("station", "Three components, or one"),
        "rotate": ("station", "Rotate to radial and transverse"),
        "spectrum": ("station", "Spectrum"),
        "wood_anderson": ("station", "Wood-Anderson view"),
    },
    "Event": {
        "repick_all": ("event quality", "Pick every station again from the origin"),
        "trial_origin": ("event quality", "Pick again from a typed origin or a station"),
        "search_origin": ("event quality", "Search for the origin, and pick again"),
        "depth": (_ONE_EVENT, "Fix the depth, or free it"),
        "event_type": (_ONE_EVENT, "Event type: blast, volcanic…"),
        "distance_class": (_ONE_EVENT, "Local, regional or distant"),
        "comment": (_ONE_EVENT, "Add a comment"),
        "nordic": (_ONE_EVENT, "The Nordic text as it will be written"),
        "edit_text": ("event", "Edit the Nordic text in your editor"),
        "hyp_output": (_ONE_EVENT, "What hyp printed"),
        "notes": (_ONE_EVENT, "Doubts, notes and history"),
        "second_event": ("event", "Make the second event that the engine sees"),
        "split": ("event", "Split the event in two"),
        "merge": ("event", "Merge another event into this one"),
        "register": ("catalogue event", "Register a new event at a time"),
        "register_here": ("station", "Register a new event, with its P at the cursor"),
    },
    "Screens": {
        "parameters": (_TRACES, "Parameters and methods"),
        "quality": (_TRACES, "Quality: Wadati, residuals, map, first motions"),
        "network": ("catalogue event quality", "Stations across the catalogue"),
        "overview": ("catalogue", "Map, depth section and magnitudes"),
        "help": (_EVERY, "These keys"),
        "palette": (_EVERY, "Find a command by name"),
        "theme": (_EVERY, "Choose a theme"),
        "quit": (_EVERY, "Quit"),
    },
    "Corrections": {
        "take_correction": ("network", "Take the correction that the fault suggests"),
        "correct_clock": ("network", "Correct the station's clock"),
        "reverse_polarity": ("network", "Reverse the station's polarity"),
        "leave_out": ("network", "Leave out the station, or a channel"),
        "remove_correction": ("network", "Remove a correction"),
        "correct_reviewed": ("network", "Apply the corrections to reviewed events too"),
    },
    "Parameters": {
        "apply_here": ("parameters", "Apply the trial to this station"),
        "apply_all": ("parameters", "Apply the trial to all stations"),
        "save": ("parameters network", "Save what was applied to pickdeck.toml"),
        "method": ("parameters", "Try another method"),
        "compare": ("parameters", "All methods side by side"),
    },
}
ACTIONS = {
    name: Action(name, group, frozenset(screens.split()), description)
    for group, actions in _GROUPS.items()
    for name, (screens, description) in actions.items()
}
ARGUMENTS = {"weight": r"[0-49]", "phase": r"[A-Za-z]\w{0,8}", "band": r"[\d.]+-[\d.]+"}
"""The actions that need an argument, and its form."""


def describe(command: str) -> str:
    name, _, argument = command.partition(" ")
    return f"{ACTIONS[name].description} {argument}".strip()
