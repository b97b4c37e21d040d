"""Which key does what, on which screen."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from textual.keys import Keys

from ...engine.model.errors import InputError
from .actions import ACTIONS, ARGUMENTS, Action
from .data_files import lineage

_NAMED_KEYS = {key.value for key in Keys} | {"space"}
_SHOWN_AS = {"escape": "esc", "pageup": "pgup", "pagedown": "pgdn"}


@dataclass(frozen=True)
class Keymap:
    keys: dict[str, tuple[str, ...]]
    """For each command: an action's name, with its argument if it takes one."""

    def command(self, screen: str, key: str) -> str | None:
        return next(
            (command for command, keys in self.keys.items() if key in keys and screen in action_of(command).screens),
            None,
        )

    def commands(self, screen: str) -> list[str]:
        """In the order of the action list."""
        order = list(ACTIONS)
        found = (command for command in self.keys if screen in action_of(command).screens)
        return sorted(found, key=lambda command: order.index(action_of(command).name))

    def shown(self, command: str) -> list[str]:
        return [_SHOWN_AS.get(key, key) for key in self.keys.get(command, ())]

    def key_for(self, command: str) -> str:
        """The one to name in a hint."""
        return next(iter(self.shown(command)), "")


def action_of(command: str) -> Action:
    return ACTIONS[command.partition(" ")[0]]


def load_keymap(name: str) -> Keymap:
    """A file that extends another takes its keys away from whatever had them there."""
    keys: dict[str, tuple[str, ...]] = {name: () for name in ACTIONS if name not in ARGUMENTS}
    for path, content in lineage("keys", name):
        own = {command: _checked(command, value, path) for command, value in content.items()}
        for command, bound in own.items():
            for other in (other for other in {**keys, **own} if other != command and _share_a_screen(command, other)):
                if clash := set(bound) & set(own.get(other, ())):
                    raise InputError(f"the key {clash.pop()!r} is given to both {command} and {other}", path)
                keys[other] = tuple(key for key in keys.get(other, ()) if key not in bound)
        keys |= own
    return Keymap(keys)


def _share_a_screen(one: str, other: str) -> bool:
    return bool(action_of(one).screens & action_of(other).screens)


def _checked(command: str, value: object, path: Path) -> tuple[str, ...]:
    name, _, argument = command.partition(" ")
    if name not in ACTIONS:
        close = difflib.get_close_matches(name, ACTIONS, n=1)
        raise InputError(f"unknown action {name!r}" + (f"; did you mean {close[0]!r}?" if close else ""), path)
    if not re.fullmatch(ARGUMENTS.get(name, ""), argument):
        raise InputError(f'{command!r} has a wrong argument; examples are "weight 2", "phase IPg" and "band 1-5"', path)
    if not isinstance(value, str):
        raise InputError(f'{command} needs its keys in quotes, split by blanks, such as "n right"', path)
    for key in value.split():
        if len(key) > 1 and key not in _NAMED_KEYS:
            raise InputError(f"{command}: there is no key named {key!r}", path)
    return tuple(value.split())
