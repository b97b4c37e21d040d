"""The actions of every screen."""

from functools import partial

from ..plots.sheet import Ink
from ..state import data_files
from ..state.actions import describe
from ..state.session import Session
from ..state.theme import load_theme
from .dialogs import Chooser
from .help import key_help
from .screen import Back, Handlers, Screen
from .text import TextScreen

_ALL_THE_WAY = 10**9


def perform(screen: Screen, command: str) -> object:
    """Do an action, given by its name and any argument, and return what its handler asks for."""
    name, *arguments = command.split()
    screen.session.say("")
    return handlers_of(screen)[name](*arguments)


def handlers_of(screen: Screen) -> Handlers:
    session, name = screen.session, screen.name
    return {
        "up": partial(screen.move, -1),
        "down": partial(screen.move, 1),
        "page_up": lambda: screen.move(-screen.page),
        "page_down": lambda: screen.move(screen.page),
        "first": partial(screen.move, -_ALL_THE_WAY),
        "last": partial(screen.move, _ALL_THE_WAY),
        "back": Back,
        "quit": session.quit,
        "undo": session.undo,
        "redo": session.redo,
        "help": lambda: TextScreen(session, f"Keys of the {name} screen", partial(key_help, session.keymap, name)),
        "palette": partial(_palette, screen),
        "theme": partial(_choose_theme, session),
    } | screen.handlers()


def _palette(screen: Screen) -> Chooser:
    keymap = screen.session.keymap
    commands = {describe(command): command for command in keymap.commands(screen.name) if command != "palette"}
    choices = {text: " ".join(keymap.shown(command)) for text, command in commands.items()}
    return Chooser("Command", choices, lambda text: perform(screen, commands[text]))


def _choose_theme(session: Session) -> Chooser:
    def use(name: str) -> None:
        session.theme = load_theme(name)
        session.say(f'to keep it, set theme = "{name}" in pickdeck.toml', Ink.DIM)

    return Chooser("Theme", dict.fromkeys(data_files.names("themes"), ""), use, session.theme.name)
