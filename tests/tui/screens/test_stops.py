"""Tab, "I looked, and it is fine", and the question before a bad event is accepted."""

import re
import shutil

import pytest

from support.commands import run
from support.console import bare_console
from support.networks import output_of, settings_for

FALSE_TRIGGER = "escape g =4 enter enter"


@pytest.fixture
def cautious(network, tmp_path):
    """Every pick is doubted, and every doubt is a stop."""
    return settings_for(network, tmp_path, caution="every-doubt", doubt_residual=0.01, doubt_confidence=1.0)


def stops_in_header(operator):
    found = re.search(r"needs a look \((\d+)\)", operator.text.splitlines()[0])
    return int(found[1]) if found else 0


def test_tab_visits_as_many_places_as_the_header_counts(cautious):
    with bare_console(cautious) as operator:
        count, said = stops_in_header(operator), []
        for _ in range(2 * count):
            operator.press("tab")
            said.append(operator.notice)
        assert count > 3 and len(set(said)) == count and said[:count] == said[count:]


def test_tab_goes_on_after_a_mend(cautious):
    with bare_console(cautious) as operator:
        seen = []
        for _ in range(4):
            operator.press("tab")
            seen.append((operator.session.target.station, operator.session.target.wave))
            operator.press("1")
        assert len(set(seen)) == 4


def test_a_cleared_stop_is_stored_changes_no_pick_and_can_be_undone(cautious):
    with bare_console(cautious) as operator:
        count, event = stops_in_header(operator), operator.event
        operator.press("tab ; ;")
        assert (stops_in_header(operator), operator.event) == (count - 2, event) and "edited" not in operator.text
    with bare_console(cautious) as operator:
        assert stops_in_header(operator) == count - 2
        operator.press("u")
        assert stops_in_header(operator) == count - 1
        operator.press("tab" + " ;" * (count - 1))
        assert operator.notice.endswith("The event is clean") and operator.text.splitlines()[0].endswith("clean")


def test_noise_is_accepted_only_after_a_question(demo, tmp_path):
    with bare_console(settings_for(demo, tmp_path)) as operator:
        operator.press(f"{FALSE_TRIGGER} A")
        assert "Accept it all the same?" in " ".join(operator.text.split())
        operator.press("n")
        assert not output_of(tmp_path)
        operator.press("A y")
        assert len(output_of(tmp_path)) == 1


def test_so_is_a_duplicate_of_an_accepted_event(network, tmp_path):
    twice = tmp_path / "twice.nor"
    first = (network / "synthetic.nor").read_bytes().split(b" " * 80 + b"\n")[0] + b"\n"
    twice.write_bytes(first * 2)
    with bare_console(settings_for(network, tmp_path / "out", input=twice)) as operator:
        operator.press("A A")
        assert "Repeats an accepted event. Accept it all the same?" in operator.text
        assert len(output_of(tmp_path / "out")) == 1
        operator.press("n b X n")
        assert stops_in_header(operator) == 0


def test_status_counts_the_clean_events_that_an_operator_changed(network, tmp_path):
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        assert stops_in_header(operator) == 0
        operator.press("A B A X")
    shutil.copytree(tmp_path / "out", tmp_path / "copy")
    said = run("status", tmp_path / "copy").out
    assert "Of 3 clean events reviewed one by one, an operator changed 1 and rejected 1." in said
    assert re.search(r"The epicentre moved by a median of 0\.\d\d km", said)
