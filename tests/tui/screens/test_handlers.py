"""The list of actions and the screens' handlers agree."""

from pickdeck.tui.screens.common_actions import handlers_of
from pickdeck.tui.state.actions import ACTIONS
from support.console import bare_console
from support.networks import settings_for

WAYS_IN = (
    "back",
    "overview",
    "back network",
    "open",
    "back back open",
    "quality",
    "back parameters",
    "back open",
    "wood_anderson",
    "help",
)


def test_each_screen_has_a_handler_for_each_action_that_it_offers(network, tmp_path):
    visited = set()
    with bare_console(settings_for(network, tmp_path)) as operator:
        for way in WAYS_IN:
            for command in way.split():
                operator.console.run(command)
                operator.settle()
            screen = operator.console.screen
            handlers = handlers_of(screen)
            offered = {name for name, action in ACTIONS.items() if screen.name in action.screens}
            assert offered - set(handlers) == set(), screen.name
            assert set(handlers) <= set(ACTIONS)
            visited.add(type(screen))
    assert {screen.name for screen in visited} == {name for action in ACTIONS.values() for name in action.screens}
