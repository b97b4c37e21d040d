"""The console under Textual's Pilot."""

import asyncio
from contextlib import asynccontextmanager

from pickdeck.tui.console.app import ReviewApp
from support.networks import output_of

PATIENCE = 120


class Operator:
    def __init__(self, app, pilot, out):
        self.app, self.pilot, self.out = app, pilot, out

    @property
    def session(self):
        return self.app.deck.session

    @property
    def screen(self):
        return self.app.deck.screen

    @property
    def event(self):
        return self.session.subject.event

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
                calm = calm + 1 if self.app.deck and self.session.is_idle and not self.app.is_drawing_due else 0
        assert "unexpected" not in self.text and "cannot be drawn" not in self.text, self.text

    async def press(self, keys):
        """Keys split by blanks. What follows = is typed letter by letter, with _ for a blank."""
        for word in keys.split():
            typed = word[1:].replace("_", " ") if word.startswith("=") and len(word) > 1 else None
            await self.pilot.press(*(typed or [word]))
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
