"""The waveform formats that ObsPy reads for us.

Their calibration factors are not applied: each says what a count is worth, and so does the response.
"""

import contextlib
import glob
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.columns import FieldError
from ..formats.orientation import NOMINAL, Orientation, orientation_of
from ..formats.responses.response import Calibration
from ..formats.responses.units import is_ground_motion
from ..model import Codes
from .assemble import Piece

SAMPLES_MISSING = "header whose samples are missing"

# ObsPy's PICKLE format runs code from the file, so it is never tried.
_UNSAFE_FORMATS = {"PICKLE"}
_HEADERS_ONLY = {"Q", "CSS", "NNSA_KB_CORE"}
_SAC_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s/s"}
_KNET_COMPONENTS = {"UD": NOMINAL["Z"], "NS": NOMINAL["N"], "EW": NOMINAL["E"]}


def read_all(path: Path) -> list[Piece] | None:
    """None for a file in none of the formats. Raises FieldError for one that is damaged."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import obspy

        if not (kind := format_of(path)):
            return None
        try:
            stream = obspy.read(glob.escape(str(path)), format=kind, check_compression=False)
        except Exception as error:  # ObsPy's readers raise whatever their parsing runs into.
            is_alone = kind in _HEADERS_ONLY and isinstance(error, OSError)
            what = f"{kind} {SAMPLES_MISSING}" if is_alone else f"damaged {kind} file"
            raise FieldError(f"is a {what} ({' '.join(str(error).split())[:200] or type(error).__name__})") from None
        return [_as_piece(trace.stats, trace.data) for trace in stream]


def format_of(path: Path) -> str | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from obspy.core.util.base import ENTRY_POINTS
        from obspy.core.util.misc import buffered_load_entry_point

        for kind in (kind for kind in ENTRY_POINTS["waveform"] if kind not in _UNSAFE_FORMATS):
            with contextlib.suppress(Exception):
                if buffered_load_entry_point("obspy", f"obspy.plugin.waveform.{kind}", "isFormat")(str(path)):
                    return kind
    return None


def _as_piece(stats: Any, data: np.ndarray) -> Piece:
    codes = Codes(*(code.strip() for code in (stats.network, stats.station, stats.location, stats.channel)))
    samples = np.ma.filled(data.astype(float), np.nan) if np.ma.is_masked(data) else np.asarray(data)
    return Piece(
        codes,
        stats.starttime.timestamp,
        float(stats.sampling_rate),
        samples,
        _orientation(stats, codes.channel.upper()),
        calibration=_calibration(stats, samples),
    )


def _orientation(stats: Any, channel: str) -> Orientation | None:
    """SAC and GSE2 count from the upward vertical. Writers fill in zeros, so a lying Z or a standing N is dropped."""
    if "knet" in stats:
        return _KNET_COMPONENTS.get(channel[:2])
    if "sac" in stats:
        azimuth, from_vertical = stats.sac.get("cmpaz"), stats.sac.get("cmpinc")
    elif "gse2" in stats:
        azimuth, from_vertical = (
            None if stats.gse2.get(key) == -1 else stats.gse2.get(key) for key in ("hang", "vang")
        )
    else:
        return None
    found = orientation_of(azimuth, None if from_vertical is None else from_vertical - 90)
    is_named = channel[-1:] in NOMINAL
    if found and found.dip is not None and is_named and (abs(found.dip) > 45) != channel.endswith("Z"):
        return None
    return found


def _calibration(stats: Any, samples: np.ndarray) -> Calibration | None:
    """A response must not be removed twice. Some converters name a unit for raw data, but counts step by integers."""
    unit = _SAC_UNITS.get(stats.get("sac", {}).get("idep")) or stats.get("ascii", {}).get("unit", "")
    if not is_ground_motion(unit) or samples.dtype.kind != "f":
        return None
    with np.errstate(all="ignore"):
        steps = np.diff(samples.astype(float))
        is_counts = np.mean(np.abs(steps - np.round(steps)) > 0.05) < 0.5 and np.any(np.abs(steps) > 0.5)
    return None if is_counts else Calibration(f"the waveform file holds {unit}, not counts", is_binding=True)
