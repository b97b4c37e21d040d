"""The public interface. A name or an argument that is tested here can never go away."""

import pytest

import pickdeck.engine
from pickdeck.engine import Event, Origin, Pick, PickdeckError, format_event, load_settings, pick_events, read_events


def test_the_names():
    assert set(pickdeck.engine.__all__) >= {"Event", "Origin", "Pick", "PickdeckError"}


def test_the_documented_example(network):
    settings = load_settings(network / "pickdeck.toml", overrides={"locator": "builtin"})
    event = next(pick_events(read_events(network / "synthetic.nor"), settings))
    assert isinstance(event, Event) and isinstance(event.origin, Origin) and isinstance(event.pick("ALFA", "S"), Pick)
    assert format_event(event).startswith(b" 2024  314 0035 28.")


def test_errors_have_one_root(tmp_path):
    with pytest.raises(PickdeckError, match="cannot be read"):
        list(read_events(tmp_path / "missing.nor"))
