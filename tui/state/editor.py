"""The operator's own text editor, run on the terminal that the console has let go of."""

import os
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

from ...engine.review.target import Refusal

_VARIABLES, _USUAL = ("VISUAL", "EDITOR"), ("vi", "nano")


def editor_command() -> list[str]:
    name = next((name for name in _VARIABLES if os.environ.get(name, "").strip()), None)
    if name is None:
        if usual := next(filter(shutil.which, _USUAL), None):
            return [usual]
        raise Refusal(f"found neither {' nor '.join(_USUAL)}; name your editor in $EDITOR")
    text = os.environ[name].strip()
    try:
        program, *arguments = [text] if shutil.which(text) else shlex.split(text)
    except ValueError as error:
        raise Refusal(f"${name} cannot be read: {str(error).lower()}") from None
    program = str(Path.home() / program[2:]) if program.startswith("~/") else program
    if not shutil.which(program):
        raise Refusal(f"${name} names {program!r}, and there is no such program")
    return [program, *arguments]


def run_editor(command: list[str], path: Path) -> int:
    """Its exit status. Ctrl-C is the editor's alone, and what ends the console ends the editor too."""
    with subprocess.Popen([*command, str(path)]) as editor:
        endings = []

        def pass_on(number: int, _: object) -> None:
            endings.append(-number)
            editor.send_signal(number)

        handlers = dict.fromkeys((signal.SIGINT, signal.SIGQUIT), signal.SIG_IGN)
        handlers |= dict.fromkeys((signal.SIGHUP, signal.SIGTERM), pass_on)
        before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
        try:
            status = editor.wait()
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
    return endings[0] if endings else status
