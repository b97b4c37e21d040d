"""A Textual or plotext whose private parts have changed costs speed, and not the console."""

import numpy as np
import plotext
import pytest

from pickdeck.tui.plots.figure import Area, polyline
from support.commands import Terminal

CHANGES = {
    "the input thread has another name": """
from textual.drivers.linux_driver import LinuxDriver
LinuxDriver._run_input_thread = LinuxDriver.run_input_thread
""",
    "the driver keeps its terminal elsewhere": """
import inspect, textual.drivers.linux_driver as module
exec(inspect.getsource(module).replace("self.fileno", "self.descriptor"), vars(module))
""",
    "an update has other parts": """
import inspect, textual._compositor as module
exec(inspect.getsource(module).replace("self.chop_ends", "self.edges"), vars(module))
""",
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_console_outlives_a_change_in_textual(change, network, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(CHANGES[change] + f"open({str(tmp_path / 'changed')!r}, 'w')")
    arguments = "review", "-c", network / "pickdeck.toml", "--out", tmp_path / "out", "--locator", "builtin"
    with Terminal(*arguments, PYTHONPATH=str(tmp_path)) as terminal:
        terminal.wait_for("by builtin")
        terminal.send("\r")
        terminal.wait_for("ALFA 1/5")
        terminal.send("q")
        assert terminal.wait_for_exit() == 0
    assert (tmp_path / "changed").exists()


def test_traces_outlive_a_change_in_plotext(monkeypatch):
    line = np.arange(9.0), np.sin(np.arange(9.0)), (0, 8), (-1, 1), Area(20, 4)
    before = polyline(*line)
    monkeypatch.setattr(type(plotext.figure.signal([1], [1])), "_get_unique_pixels", property(lambda _: list))
    assert polyline(*line) == before
    assert "".join(before).strip()
