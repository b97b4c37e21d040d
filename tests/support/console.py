"""The console under Textual's Pilot, and, for long sequences of keys, by itself."""

import asyncio
import queue
import time
from contextlib import asynccontextmanager, contextmanager, suppress

from pickdeck.tui.app.console import Console
from pickdeck.tui.app.review_app import ReviewApp
from pickdeck.tui.state.keymap import load_keymap
from pickdeck.tui.state.opening import open_session
from pickdeck.tui.state.theme import load_theme
from support.networks import output_of

PATIENCE = 120


def _keys_in(word):
    return word[1:].replace("_", " ") if word.startswith("=") and len(word) > 1 else [word]


class Operator:
    def __init__(self, app, pilot, out):
        self.app, self.pilot, self.out = app, pilot, out

    @property
    def session(self):
        return self.app.review_console.session

    @property
    def screen(self):
        return self.app.review_console.screen

    @property
    def event(self):
        return self.session.loaded.event

    @property
    def text(self):
        """What the terminal shows, after the theme and --ascii have had their say."""
        canvas = self.app.canvas
        return "\n".join(canvas.render_line(y).text.rstrip() for y in range(canvas.size.height))

    async def settle(self):
        async with asyncio.timeout(PATIENCE):
            calm = 0
            while calm < 3:
                await asyncio.sleep(0.004)
                assert not self.app.failure
                calm = (
                    calm + 1 if self.app.review_console and self.session.is_idle and not self.app.is_drawing_due else 0
                )
        assert "unexpected" not in self.text and "cannot be drawn" not in self.text, self.text

    async def press(self, keys):
        """Keys split by blanks. What follows = is typed letter by letter, with _ for a blank."""
        for word in keys.split():
            await self.pilot.press(*_keys_in(word))
            await self.settle()

    async def resize(self, width, height):
        await self.pilot.resize_terminal(width, height)
        await self.settle()

    def written(self):
        """The lines of all output files."""
        return b"".join(output_of(self.out).values()).decode("latin-1").splitlines()


@asynccontextmanager
async def console(settings, size=(80, 24)):
    app = ReviewApp(settings)
    async with app.run_test(size=size) as pilot:
        operator = Operator(app, pilot, settings.general.out)
        await operator.settle()
        yield operator


class BareOperator:
    """Keys go straight to the console, which is many times quicker than through Textual."""

    written = Operator.written

    def __init__(self, settings, size, in_place=False):
        self.out, self._posted = settings.general.out, queue.Queue()
        self.session, _ = open_session(
            settings, self._posted.put, load_keymap(settings.at().console.keys), load_theme("dark"), in_place
        )
        self.console = Console(self.session, on_event=True)
        self.console.size = size

    @property
    def loaded(self):
        return self.session.loaded

    @property
    def event(self):
        return self.loaded.event

    @property
    def text(self):
        return "\n".join(line.text.rstrip() for line in self.console.draw())

    @property
    def notice(self):
        return self.session.notice.text

    def settle(self):
        deadline = time.monotonic() + PATIENCE
        while not (self._posted.empty() and self.session.is_idle):
            assert time.monotonic() < deadline
            with suppress(queue.Empty):
                self.console.guarded(self._posted.get(timeout=0.002))
        text = self.text
        assert "unexpected" not in text and "cannot be drawn" not in text, text

    def press(self, keys, burst=False):
        """As `Operator.press`. In a burst, no key waits for the one before."""
        for word in keys.split():
            for key in _keys_in(word):
                self.console.press(key)
            if not burst:
                self.settle()
        self.settle()

    def put_cursor(self, time):
        self.console.screen.cursor.port.put_cursor(time)


@contextmanager
def bare_console(settings, size=(100, 24), in_place=False):
    operator = BareOperator(settings, size, in_place)
    try:
        operator.settle()
        yield operator
    finally:
        operator.session.close()
