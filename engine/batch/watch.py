"""A batch that goes on, and picks events as they come."""

import time
from collections.abc import Iterator

from ..review.following import LOOK_EVERY, Follower
from ..review.workspace import Workspace
from .run import Outcome, run_batch
from .workers import Workers


def follow(workspace: Workspace, workers: Workers, follower: Follower) -> Iterator[Outcome | str]:
    """It never ends. A string is a file that cannot be read."""
    while True:
        news = follower.look()
        yield from news.problems
        if entries := news.to_pick:
            workspace.look_again()
            yield from run_batch(workspace, workers, "pick", entries=entries)
        time.sleep(LOOK_EVERY)
