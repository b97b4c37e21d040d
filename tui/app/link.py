"""Textual, fitted for a poor link. All that rests on its undocumented parts is in this file.

Should one of them go, Textual's own way takes over: it sends more, and takes a cut sequence for keys.
The tests in a real terminal would show either.
"""

import os
import re
import select
import sys
import termios
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import Any, cast

from rich.console import Console
from rich.control import Control
from textual.app import App
from textual.driver import Driver
from textual.message import Message

from .terminal_input import Input, InputDecoder, Report

_POLL = 0.05
_HAS_SYNCHRONISED_OUTPUT = re.compile(r"\x1b\[\?2026;[1-3]\$y")


class InputArrived(Message):
    def __init__(self, inputs: Sequence[Input]) -> None:
        super().__init__()
        self.inputs, self.read_at = inputs, time.monotonic()


class HungUp(Message):
    pass


class _Reading:
    """Mixed into Textual's driver, which sets the terminal up and restores it. The reading is ours."""

    fileno: int
    exit_event: Event
    send_message: Callable[[Message], None]

    def run_input_thread(self) -> None:
        if not all(hasattr(self, name) for name in _Reading.__annotations__):
            cast(Any, super()).run_input_thread()
            return
        decoder = InputDecoder()
        while not self.exit_event.is_set():
            if not select.select([self.fileno], [], [], _POLL)[0]:
                self._pass_on(decoder.wait(time.monotonic()))
            elif data := self._read_terminal():
                self._pass_on(decoder.feed(data, time.monotonic()))
            else:
                self.send_message(HungUp())
                break

    def _read_terminal(self) -> bytes:
        """Nothing, once the terminal has hung up."""
        try:
            return os.read(self.fileno, 1 << 16)
        except OSError:
            return b""

    def _pass_on(self, inputs: list[Input]) -> None:
        if any(isinstance(item, Report) and _HAS_SYNCHRONISED_OUTPUT.match(item.sequence) for item in inputs):
            with suppress(ImportError):
                from textual.messages import TerminalSupportsSynchronizedOutput

                self.send_message(TerminalSupportsSynchronizedOutput())
        if wanted := [item for item in inputs if not isinstance(item, Report)]:
            self.send_message(InputArrived(wanted))


class LinkApp(App[None], inherit_bindings=False):
    """An app that gets its input as `InputArrived`, and sends only the cells that changed."""

    taken_back_at = 0.0
    """When another program last gave the terminal back. Keys from before then were meant for that program."""

    def get_driver_class(self) -> type[Driver]:
        return type("LinkDriver", (_Reading, super().get_driver_class()), {})

    @contextmanager
    def lend_terminal(self) -> Iterator[None]:
        """The terminal as the shell left it. What is raised inside would keep Textual from taking it back."""
        if self.is_headless:
            yield
            return
        with self.suspend():
            terminal = sys.__stdin__.fileno() if sys.__stdin__ else 0
            modes = termios.tcgetattr(terminal)
            yield
            try:
                termios.tcsetattr(terminal, termios.TCSAFLUSH, modes)  # A killed program leaves its own behind.
            except termios.error:
                _discard_output()
                self.exit()
            self.taken_back_at = time.monotonic()

    def on_hung_up(self) -> None:
        self.exit()

    def _display(self, *arguments: Any, **options: Any) -> None:
        # Textual's own update resends each row from its left edge.
        for update in arguments:
            with suppress(Exception):
                cells = _changed_cells(update.spans, update.chops, update.chop_ends, self.console)
                update.render_segments = lambda *_, cells=cells: cells
        super()._display(*arguments, **options)


def _discard_output() -> None:
    """The link has dropped. Textual's writer would die of that, and the app then wait for it for ever."""
    with Path(os.devnull).open("wb") as nowhere:
        for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
            os.dup2(nowhere.fileno(), stream.fileno())


def _changed_cells(spans: Any, chops: Any, chop_ends: Any, console: Console) -> str:
    parts = []
    for y, first, stop in spans:
        for end, (x, strip) in zip(chop_ends[y], chops[y].items(), strict=False):
            if strip is not None and x < stop and end > first:
                start = max(x, first)
                parts += [
                    Control.move_to(start, y).segment.text,
                    strip.crop(start - x, min(end, stop) - x).render(console),
                ]
    return "".join(parts)
