"""Text from files stays text: never markup, an escape code, a formula, SQL, a shell word or a path."""

import csv
import io
import shutil
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, read_events
from support.commands import Terminal, run
from support.networks import output_of

CODES = ("[/b]", "=1+1", "\x1b[2J", "';--", "$(x)", "../..")
COMMENT = "[bold red]loud[/] \x1b]0;title\x07 \x9b31m :smile:"
FILE_NAME = "[red]a b;$(touch x)\x1b[5m.nor"


@pytest.fixture
def project(network, tmp_path, monkeypatch):
    folder = shutil.copytree(network, tmp_path / "project")
    event = next(read_events(folder / "synthetic.nor"))
    strangers = tuple(replace(event.picks[0], station=code, line=None) for code in CODES)
    changed = replace(event, picks=event.picks + strangers, id="../../../evil", waveforms=(*event.waveforms, "[b]\x07"))
    header, rest = format_event(changed).split(b"\n", 1)
    (folder / FILE_NAME).write_bytes(b"\n".join([header, f" {COMMENT:78}3".encode("latin-1"), rest]))
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("command", ["pick", "check", "show"])
def test_reports(project, command):
    result = run(command, FILE_NAME, "--locator", "builtin")
    assert result.code == 0
    assert not set("\x1b\x07\x9b") & set(result.out + result.err)
    assert command == "pick" or "[/b]" in result.out


def test_error_messages(project):
    assert "\x1b" not in run("export", "\x1b[2Jmissing").err


@pytest.mark.parametrize(
    "arguments", [("export", FILE_NAME, "--format", "csv"), ("compare", FILE_NAME, FILE_NAME, "--csv")]
)
def test_csv(project, arguments):
    stations = {row["station"] for row in csv.DictReader(io.StringIO(run(*arguments).out))}
    assert {"'=1+1", "?[2J"} <= stations


@pytest.mark.parametrize("layout", ["nor", "seisan"])
def test_output_stays_in_its_folder_and_keeps_the_text(project, tmp_path, layout):
    before = set(tmp_path.rglob("*"))
    run("pick", FILE_NAME, "--layout", layout, "--locator", "builtin")
    assert all(path.is_relative_to(project / "reviewed") for path in set(tmp_path.rglob("*")) - before)
    assert COMMENT.encode("latin-1") in b"".join(output_of(project / "reviewed").values())


def test_the_console(project):
    with Terminal("review", FILE_NAME, "--locator", "builtin", size=(120, 50), cwd=project) as terminal:
        terminal.wait_for("[/b]")
        for keys, words in (("I", "[bold red]loud[/]"), ("hT", "ID:../../../evil"), ("hh", "[red]a b;$(touch x)?[5m")):
            terminal.send(keys)
            terminal.wait_for(words)
        assert not any(
            code in terminal.received for code in (b"\x1b]0;title", b"title\x07", b"]\x07", b"\x1b[5m", "\x9b".encode())
        )
