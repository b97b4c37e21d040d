"""SEISAN bases, made from the synthetic networks."""

import shutil

from pickdeck.engine import load_settings, read_events
from pickdeck.engine.review.naming import candidates, content
from pickdeck.engine.settings.seisan_tree import with_seisan_defaults


def write_base(network, top, catalogue="synthetic.nor"):
    """A SEISAN tree with the network's events as S-files. Returns the base's folder."""
    base = top / "REA" / "DEMO_"
    for event in read_events(network / catalogue):
        name = next(candidates(event, "seisan", event.listed_time))
        (base / name.path).parent.mkdir(parents=True, exist_ok=True)
        (base / name.path).write_bytes(content(event, "seisan", name, None))
    (top / "DAT").mkdir()
    shutil.copy(network / "STATION0.HYP", top / "DAT")
    (top / "WAV").symlink_to(network / "WAV")
    return base


def settings_of_base(base, in_place=True, **values):
    values = {"input": base, "out": base.parents[1] / "out", "locator": "builtin", "operator": "op"} | values
    return with_seisan_defaults(load_settings(overrides=values), in_place)


def files_in(base):
    """Each file under REA, hidden ones too, with its bytes."""
    return {
        it.relative_to(base.parent).as_posix(): it.read_bytes() for it in sorted(base.parent.rglob("*")) if it.is_file()
    }
