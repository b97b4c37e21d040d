import pytest

from support.bulletins import Page, texts_in
from support.console import bare_console
from support.networks import settings_for


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_picture_has_the_displays_filter_and_the_edit_just_before_it(network, tmp_path):
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        operator.press("F =3-7 enter")
        operator.press("x W =a.svg enter", burst=True)
        assert operator.notice == "wrote a.svg"
    assert {"3-7 Hz", "(P4)", "ALFA", "ECHO"} <= set(texts_in((tmp_path / "a.svg").read_bytes()))


@pytest.mark.parametrize(("keys", "key"), [("default", "W"), ("mulplt", "w")])
def test_the_suggested_picture_lies_in_the_output_and_is_replaced_only_on_request(network, tmp_path, keys, key):
    with bare_console(settings_for(network, tmp_path / "out", keys=keys)) as operator:
        operator.press(f"{key} enter")
        (picture,) = (tmp_path / "out").glob("2*.png")
        picture.write_bytes(b"mine")
        operator.press(f"{key} enter")
        assert "Replace" in operator.text
        operator.press("n")
        assert picture.read_bytes() == b"mine"
        operator.press(f"{key} enter y")
        assert picture.read_bytes()[1:4] == b"PNG"


def test_the_bulletin_follows_accepting_and_undoing(network, tmp_path):
    path = tmp_path / "out" / "bulletin.html"
    with bare_console(settings_for(network, tmp_path / "out")) as operator:
        operator.press("A X h W enter")
        assert operator.notice.endswith("1 event (1 reviewed); not in the output yet, and left out: 1 event")
        assert [row["By"] for row in Page(path).table("Origin time")] == ["op"]
        assert all(row["Lat"] for row in Page(path).table("Station"))
        operator.press("u u W enter y")
        assert "No events" in Page(path).text


def test_a_refused_name_stays_open_to_be_put_right(network, tmp_path):
    (tmp_path / "in.txt").write_bytes(before := (network / "synthetic.nor").read_bytes())
    with bare_console(settings_for(network, tmp_path / "out", input=tmp_path / "in.txt")) as operator:
        operator.press("h W =in.txt enter")
        assert "never writes over it" in operator.text
        operator.press("=b.png enter")
        assert "must end in .html or .txt" in operator.text
        operator.press("=in.txt/b.txt enter")
        assert operator.notice.startswith("cannot write in.txt/b.txt")
    assert (tmp_path / "in.txt").read_bytes() == before
