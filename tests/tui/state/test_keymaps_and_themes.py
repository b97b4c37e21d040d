import pytest

from pickdeck.engine import PickdeckError
from pickdeck.tui.plots.sheet import Ink
from pickdeck.tui.state import data_files
from pickdeck.tui.state.keymap import load_keymap
from pickdeck.tui.state.theme import load_theme


@pytest.mark.parametrize("name", ["default", "mulplt"])
def test_every_action_has_a_plain_printable_key(name):
    keys = load_keymap(name).keys
    assert not [command for command in keys if not any(len(key) == 1 or key == "space" for key in keys[command])]


def test_a_users_keymap_takes_keys_from_the_one_it_extends(tmp_path):
    folder = tmp_path / "config" / "pickdeck" / "keys"
    folder.mkdir(parents=True)
    (folder / "mine.toml").write_text('extends = "default"\naccept = "n f5"\n"band 3-9" = "B"\n')
    keymap = load_keymap("mine")
    assert [keymap.command("event", key) for key in ("n", "f5", "A", "B", "X")] == [
        "accept",
        "accept",
        None,
        "band 3-9",
        "reject",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('acept = "A"', "did you mean 'accept'"),
        ('accept = "A"\nreject = "A"', "given to both"),
        ('"weight 7" = "7"', "wrong argument"),
        ('accept = "banana"', "no key named 'banana'"),
        ("accept = 3", "in quotes"),
        ("accept = ", "not valid TOML"),
        ('extends = "keys.toml"', "no keymap or file named"),
    ],
)
def test_a_bad_keymap_names_its_fault(tmp_path, content, words):
    (tmp_path / "keys.toml").write_text(content)
    with pytest.raises(PickdeckError, match=words):
        load_keymap(str(tmp_path / "keys.toml"))


def luminance(colour):
    parts = [
        part / 12.92 if part < 0.04045 else ((part + 0.055) / 1.055) ** 2.4
        for part in colour.get_truecolor().normalized
    ]
    return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2] + 0.05


@pytest.mark.parametrize(("name", "least"), [("dark", 3), ("light", 3), ("colour-blind-safe", 3), ("high-contrast", 6)])
def test_every_ink_stands_out_from_its_background(name, least):
    for ink, style in load_theme(name).styles.items():
        low, high = sorted((luminance(style.color), luminance(style.bgcolor)))
        assert high / low >= least, ink


def test_the_five_themes_ship():
    assert data_files.names("themes") == ["colour-blind-safe", "dark", "high-contrast", "light", "monochrome"]


def test_no_color_beats_the_theme(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    assert all(style.color.is_default and style.bgcolor.is_default for style in load_theme("dark").styles.values())


def test_a_users_theme(tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "light"\np = "bold #123456"\n')
    theme = load_theme(str(tmp_path / "mine.toml"))
    assert theme.styles[Ink.P].color.name == "#123456"
    assert theme.styles[Ink.S] == load_theme("light").styles[Ink.S]
    (tmp_path / "mine.toml").write_text('p = "bleu"\n')
    with pytest.raises(PickdeckError, match=r"mine\.toml: p: "):
        load_theme(str(tmp_path / "mine.toml"))
