"""The real hyp, run alone on a folder's files as a person would run it."""

import os
import subprocess

from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.location.hyp import installation_with_tables
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.geodesy import distance
from support import REAL_HYP


def hyp_by_hand(folder, name, nordic2=False, timeout=10):
    """The event as hyp leaves it, or None if hyp hangs, crashes or gives no location."""
    (folder / "SEISAN.DEF").write_text(f"{'NORDIC_FORMAT':40}{nordic2:.1f}\n{'HIGH_ACCURACY':40}1.0\n")
    environment = {key: value for key, value in os.environ.items() if key != "SEISAN_TOP"}
    if top := installation_with_tables(REAL_HYP):
        environment["SEISAN_TOP"] = str(top)
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    try:
        subprocess.run([REAL_HYP, name], cwd=folder, env=environment, timeout=timeout, check=True, **quiet)
        event = parse_event((folder / "hyp.out").read_bytes())
    except (subprocess.SubprocessError, InputError):
        return None
    if "TEST(11)=99\n" in (folder / "STATION0.HYP").read_text("latin-1") and not event.fixed_epicentre:
        return None  # It has written its variables without one iteration.
    is_located = (
        event.origin and event.origin.latitude < 90 and any(pick.arrival.distance is not None for pick in event.picks)
    )
    return event if is_located and event.origin.rms is not None and event.origin.rms < 99.9 else None


def km_between(one, other):
    return distance(one.latitude, one.longitude, other.latitude, other.longitude)


def compared(ours, theirs):
    """Our origin against hyp's, in the words that docs/location.md defines."""
    if not ours or not ours.locator or ours.rms > theirs.rms + 0.15:
        return "worse"
    if km_between(ours, theirs) <= 10 and abs(ours.depth - theirs.depth) <= 25:
        return "agrees"
    return "elsewhere, with a lower RMS" if ours.rms <= theirs.rms - 0.05 else "apart"
