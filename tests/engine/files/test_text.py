import pytest

from pickdeck.engine.files.text import find_any_case, printable, read_lines
from pickdeck.engine.model import limits
from pickdeck.engine.model.errors import InputError
from support.samples import SAVED


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_text_reads_the_same_however_it_was_saved(tmp_path, save):
    (tmp_path / "a").write_bytes(save("the first line\nTromsø\n"))
    assert [line.strip() for line in read_lines(tmp_path / "a") if line.strip()] == ["the first line", "Tromsø"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a\nb\0c", "line 2: this is not a text file"),
        (b"a\n\n" + b"x" * (limits.LINE_LENGTH + 1), "line 3: the line is longer than the limit"),
    ],
    ids=["binary", "long line"],
)
def test_what_is_not_text_is_refused(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_lines(tmp_path / "a")


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_FILE_BYTES", 10)
    (tmp_path / "a").write_text("more than ten bytes")
    with pytest.raises(InputError, match="larger than the limit"):
        read_lines(tmp_path / "a")


@pytest.mark.parametrize("name", ["missing", ".", "a\0b"])
def test_an_unreadable_path_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_lines(tmp_path / name)


def test_a_path_is_found_in_another_letter_case(tmp_path):
    (tmp_path / "DAT").mkdir()
    (tmp_path / "DAT/station0.hyp").touch()
    assert find_any_case(tmp_path / "dat/STATION0.HYP").samefile(tmp_path / "DAT/station0.hyp")
    assert find_any_case(tmp_path / "dat/other") == tmp_path / "dat/other"


def test_printable_leaves_nothing_for_a_terminal_to_act_on():
    assert printable("Ås\x1b[2J\x9b\u202e\n") == "Ås?[2J???"
