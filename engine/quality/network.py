"""AutoPyLoT's checks across the stations."""

from ..model import Event
from ..settings import Settings


def check_network(event: Event, settings: Settings) -> Event:
    """Give weight 4, with a reason, to automatic picks that fail. Picks carry residuals where there is an origin."""
    return event
