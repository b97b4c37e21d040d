"""Keeps the open console's listing in step with the input. It never moves the operator, and takes no key."""

import time
from functools import partial

from ...engine.model.errors import describe
from ...engine.review.following import LOOK_EVERY, Follower, News
from ..plots.sheet import Ink
from .session import Post, Session

_NAMED = 3


def follow(session: Session, post: Post, listed_at: float) -> None:
    """Runs on a thread of its own until the session closes."""
    follower, trouble = None, ""
    while not session.closed.wait(LOOK_EVERY):
        started = time.monotonic()
        try:
            follower = follower or Follower(session.review.workspace, session.listing.entries, listed_at)
            news = follower.look([session.entry.key])
            trouble = ""
        except Exception as error:
            news = News(problems=[describe(error)] * (describe(error) != trouble))
            trouble = describe(error)
        if news and not session.closed.is_set():
            post(partial(_take_up, session, news))
        session.closed.wait(time.monotonic() - started)  # A slow disk gets as much rest as it had work.


def _take_up(session: Session, news: News) -> None:
    listing, shown = session.listing, session.entry.key
    if news.to_pick:
        session.review.pipeline.look_again()
    for entry in (*news.new, *news.moved, *news.to_pick):
        listing.put(entry)
    listing.gone |= {entry.key for entry in news.gone}
    session.loader.pick_again(news.to_pick, sparing=shown)
    session.refocus()
    groups = ("new", news.new), ("changed", news.changed), ("waveforms came", news.late), ("gone", news.gone)
    said = [f"{what}: {_numbers([listing.index_of[it.key] + 1 for it in found])}" for what, found in groups if found]
    if shown in {entry.key for entry in (*news.changed, *news.late)}:
        said.append("this one stays as it is until you leave it")
    if text := "; ".join((*said, *news.problems)):
        session.add_news(text, Ink.DOUBT if news.problems else Ink.TEXT)


def _numbers(numbers: list[int]) -> str:
    if len(numbers) > _NAMED:
        return f"{len(numbers):,} events"
    return f"event{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
