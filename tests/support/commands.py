"""The `pickdeck` command: in this process, as a child, and in a pseudo-terminal."""

import contextlib
import io
import os
import subprocess
import sysconfig
import time
from pathlib import Path
from types import SimpleNamespace

import pexpect
import pyte

from pickdeck.tui.cli import main

PICKDECK = str(Path(sysconfig.get_path("scripts"), "pickdeck"))
PATIENCE = 120


def run(*arguments):
    """In this process, which spares the imports."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    code = None
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
    data = out.buffer.getvalue()
    return SimpleNamespace(code=code, data=data, out=data.decode(errors="replace"), err=err.getvalue())


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    return subprocess.Popen([PICKDECK, *map(str, arguments)], **pipes | options)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)


class Terminal:
    """The installed command in a real pseudo-terminal, with an emulator to read its screen."""

    def __init__(self, *arguments, size=(80, 24), cwd=None, **environment):
        env = os.environ | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"} | environment
        self.child = pexpect.spawn(PICKDECK, list(map(str, arguments)), dimensions=size[::-1], cwd=cwd, env=env)
        self.child.delaybeforesend = None
        self._screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self._screen)
        self.received = b""
        self._shown = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.child.close(force=True)

    @property
    def text(self):
        self._stream.feed(self.received[self._shown :])
        self._shown = len(self.received)
        return "\n".join(line.rstrip() for line in self._screen.display)

    def read(self, timeout):
        """Whatever arrives first within the time; None once the command has closed the terminal."""
        try:
            data = self.child.read_nonblocking(1 << 16, timeout)
        except pexpect.TIMEOUT:
            return b""
        except pexpect.EOF:
            return None
        self.received += data
        return data

    def drain(self, quiet=0.3):
        while self.read(quiet):
            pass

    def send(self, keys):
        os.write(self.child.child_fd, keys if isinstance(keys, bytes) else keys.encode())

    def wait_for(self, wanted):
        deadline = time.monotonic() + PATIENCE
        while wanted not in self.text:
            assert self.read(0.1) is not None and time.monotonic() < deadline, f"never saw {wanted!r} in\n{self.text}"

    def resize(self, width, height):
        self._screen.resize(height, width)
        self.child.setwinsize(height, width)

    def wait_for_exit(self):
        deadline = time.monotonic() + PATIENCE
        while self.read(0.1) is not None:
            assert time.monotonic() < deadline, "it did not end"
        self.child.wait()
        return self.child.exitstatus
