"""Values that a file gives and that nothing reads, since another picker, switch or phase is in force."""

from ..model import WAVES
from ..model.methods import METHODS, PICKER_SECTIONS
from .layers import Assignment, Settings
from .schema import Parameters, lookup

_ONLY_FOR = {
    "P": {
        *("window_P", "SNR2W_P", "KURTO2W_P", "pstart", "pstop", "bpz1", "bpz2", "algoP", "tlta", "hosorder"),
        *("Parorder", "tdet1z", "tpred1z", "tdet2z", "tpred2z", "checkwinP", "minfactorP", "pickwinP", "aictsmooth"),
        *("Precalcwin", "tsmoothP", "ausP", "tsnrz", "minAICPslope", "minAICPSNR", "minsiglength", "noisefactor"),
        *("minpercent", "zfac", "jackfactor", "mdttolerance", "nfacP", "timeerrorsP", "minfmweight", "minFMSNR"),
        "fmpickwin",
    },
    "S": {
        *("s_method", "window_S", "window_max_S", "SNR2W_S", "KURTO2W_S", "sstart", "sstop", "bph2", "algoS"),
        *("Sarorder", "tdet1h", "tpred1h", "tdet2h", "tpred2h", "checkwinS", "minfactorS", "pickwinS", "aictsmoothS"),
        *("Srecalcwin", "tsmoothS", "ausS", "tsnrh", "minAICSslope", "minAICSSNR", "wdttolerance", "nfacS"),
        "timeerrorsS",
    },
}
_OTHER_PHASE = "they are set for the other phase"
_QUALITY_BANDS = ("bpz1", "bpz2", "bph1", "bph2")
_FIRST_FUNCTION = (
    *("algoP", "tlta", "hosorder", "Parorder", "tdet1z", "tpred1z"),
    *("algoS", "Sarorder", "tdet1h", "tpred1h", "addnoise"),
)
"""The slope and SNR tests measure on hos-ar's first function, whatever the picker."""


def idle_notes(settings: Settings) -> list[str]:
    """One line for each cause, with the names that it leaves without effect."""
    causes: dict[str, dict[str, None]] = {}
    for made in settings.assignments:
        if made.line and (cause := _why_idle_everywhere(made, settings)):
            causes.setdefault(cause, {})[made.name] = None
    return [f"no effect, as {cause}: {', '.join(names)}" for cause, names in causes.items()]


def why_idle(name: str, wave: str, method: str, values: Parameters) -> str:
    """Why a parameter cannot change this wave's pick; empty if it can."""
    group, quality = lookup(name).group, values.quality
    if name in _ONLY_FOR["S" if wave == "P" else "P"] or (group == "saic" and wave == "P"):
        return _OTHER_PHASE
    tests_strength = any(getattr(quality, f"minAIC{wave}{measure}") for measure in ("SNR", "slope"))
    serves_checks = name in _QUALITY_BANDS or (tests_strength and name in _FIRST_FUNCTION)
    if group in PICKER_SECTIONS and group != METHODS[method].section(wave) and not serves_checks:
        return f"the picker is {method}"
    return next((cause for cause, holds, names in _switches(values) if holds and name in names), "")


def _switches(values: Parameters) -> list[tuple[str, bool, tuple[str, ...]]]:
    """Each in words, whether it holds, and what it then turns off."""
    measure, algorithm, quality = values.kurtosis.weight_switch, values.hos_ar.algoP, values.quality
    singles = quality.tnoise, quality.tsafety, quality.tsignal, quality.tslope
    return [
        ("weight_switch is SNR", measure == "SNR", ("KURTO2W_P", "KURTO2W_S")),
        ("weight_switch is KURTO", measure == "KURTO", ("SNR2W_P", "SNR2W_S")),
        ("algoP is HOS", algorithm == "HOS", ("Parorder", "tdet1z", "tpred1z", "tdet2z", "tpred2z")),
        (f"algoP is {algorithm}", algorithm != "HOS", ("tlta", "hosorder")),
        ("use_taup is off", not values.hos_ar.use_taup, ("taup_model", "taup_phases")),
        ("step is 0", not values.saic.step, ("minCnt",)),
        ("minpercent is 0", not quality.minpercent, ("minsiglength", "noisefactor")),
        ("minfmweight is -1", quality.minfmweight < 0, ("minFMSNR", "fmpickwin")),
        ("tnoise, tsafety, tsignal and tslope are all set", None not in singles, ("tsnrz", "tsnrh")),
    ]


def _why_idle_everywhere(made: Assignment, settings: Settings) -> str:
    """Empty too for a value that a later one replaces everywhere."""
    if made.name == "minphase_amp" and str(made.scope):
        return "a magnitude is the whole event's"
    if lookup(made.name).group == "magnitude":
        return "amplitudes are set by station, not by phase" if made.scope.wave else ""
    stations = [made.scope.station] if made.scope.station else settings.stations
    places = [(code, wave) for code in stations for wave in WAVES if settings.origin_of(made.name, code, wave) is made]
    causes = [why_idle(made.name, wave, settings.method(code, wave), settings.at(code, wave)) for code, wave in places]
    # A value for both phases is always idle for one of them, which is not the cause to name.
    return min(causes, key=lambda cause: cause == _OTHER_PHASE) if causes and all(causes) else ""
