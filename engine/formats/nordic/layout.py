"""Where everything stands in a Nordic line. Reading and writing both go by these tables."""

from ..columns import Field

WIDTH = 80
BLANK = " " * WIDTH
TYPE = Field("line type", 80, 80)
BODY = Field("text", 2, 79)
PHASE_TYPES = ("", "4")

CLASSIC_TITLES = " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7"
NORDIC2_TITLES = " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7"
LOCATOR_COMMENT = "Located by pickdeck with "
LOCATOR_NAMES = {"hyp": "SEISAN's hyp", "builtin": "its builtin locator"}


class Header:
    """Type 1."""

    year = Field("year", 2, 5)
    program = Field("location program", 6, 6)
    month = Field("month", 7, 8)
    day = Field("day", 9, 10)
    time_flag = Field("time flag", 11, 11)
    hour = Field("hour", 12, 13)
    minute = Field("minute", 14, 15)
    seconds = Field("seconds", 17, 20, 1)
    model = Field("model", 21, 21)
    distance_class = Field("distance class", 22, 22)
    kind = Field("event type", 23, 23)
    latitude = Field("latitude", 24, 30, 3)
    longitude = Field("longitude", 31, 38, 3)
    depth = Field("depth", 39, 43, 1)
    depth_flag = Field("depth flag", 44, 44)
    epicentre_flag = Field("epicentre flag", 45, 45)
    agency = Field("agency", 46, 48)
    stations = Field("number of stations", 49, 51)
    rms = Field("RMS", 52, 55, 1)
    magnitudes = tuple(
        (Field("magnitude", at, at + 3, 1), Field("magnitude type", at + 4, at + 4), Field("agency", at + 5, at + 7))
        for at in (56, 64, 72)
    )


class Precise:
    """Type H: the origin with more decimals. The date stands as in type 1."""

    program = Header.program
    seconds = Field("seconds", 17, 22, 3)
    latitude = Field("latitude", 24, 32, 5)
    longitude = Field("longitude", 34, 43, 5)
    depth = Field("depth", 45, 52, 3)
    rms = Field("RMS", 54, 59, 3)
    agency = Field("agency", 61, 63)


class Errors:
    """Type E."""

    label = Field("label", 2, 5)
    gap = Field("gap", 6, 8)
    program = Field("location program", 10, 10)
    agency = Field("agency", 12, 14)
    time = Field("time error", 15, 20, 2)
    latitude = Field("latitude error", 25, 30, 1)
    longitude = Field("longitude error", 33, 38, 1)
    depth = Field("depth error", 39, 43, 1)
    covariance = tuple(Field("covariance", at, at + 11) for at in (44, 56, 68))


class Identity:
    """Type I."""

    label = Field("label", 2, 8)
    action = Field("action", 9, 11)
    time = Field("time of the action", 13, 26)
    operator_label = Field("label", 28, 30)
    operator = Field("operator", 31, 34)
    status_label = Field("label", 36, 42)
    id_label = Field("label", 58, 60)
    id = Field("ID", 61, 74)
    duplicate = Field("duplicate flag", 75, 75)


def _absent(name: str) -> Field:
    return Field(name, 2, 1)


class PhaseLayout:
    """A classic phase line. A field that a layout lacks has no width: it reads blank and writes nothing."""

    station = Field("station", 2, 6)
    channel = Field("channel", 7, 8)
    network = _absent("network")
    location = _absent("location")
    onset = Field("onset", 10, 10)
    phase = Field("phase", 11, 14)
    weight = Field("weight", 15, 15)
    automatic = Field("automatic flag", 16, 16)
    polarity = Field("polarity", 17, 17)
    hour = Field("hour", 19, 20)
    minute = Field("minute", 21, 22)
    seconds = Field("seconds", 23, 29)  # Column 29 takes the overflow of 100 s and more.
    coda = Field("coda", 30, 33)
    amplitude = Field("amplitude", 34, 40, 1)
    period = Field("period", 42, 45, 2)
    back_azimuth = Field("back azimuth", 47, 51, 1)
    velocity = Field("velocity", 53, 56, 1)
    incidence = Field("angle of incidence", 57, 60)
    azimuth_residual = Field("azimuth residual", 61, 63)
    author = _absent("agency and operator")
    residual = Field("residual", 64, 68, 2)
    weight_used = Field("weight used", 69, 70)
    distance = Field("distance", 71, 75, 2)
    azimuth = Field("azimuth", 77, 79)


class _LongPhase(PhaseLayout):
    weight = Field("weight", 9, 9)
    phase = Field("phase", 11, 18)
    automatic = _absent("automatic flag")
    polarity = _absent("polarity")


class _Nordic2(PhaseLayout):
    """Coda, amplitude and back azimuth share their columns; the phase name says which one a line holds."""

    channel = Field("channel", 7, 9)
    network = Field("network", 11, 12)
    location = Field("location", 13, 14)
    onset = Field("onset", 16, 16)
    phase = Field("phase", 17, 24)
    weight = Field("weight", 25, 25)
    automatic = Field("automatic flag", 26, 26)
    polarity = Field("polarity", 44, 44)
    hour = Field("hour", 27, 28)
    minute = Field("minute", 29, 30)
    seconds = Field("seconds", 32, 37)
    coda = Field("coda", 38, 44, 1)
    amplitude = Field("amplitude", 38, 44, 1)
    period = Field("period", 45, 50, 2)
    back_azimuth = Field("back azimuth", 38, 44, 1)
    velocity = Field("velocity", 45, 50, 1)
    incidence = Field("angle of incidence", 59, 63, 1)
    azimuth_residual = Field("azimuth residual", 64, 68, 1)
    author = Field("agency and operator", 52, 58)


CLASSIC, CLASSIC_LONG_PHASE, NORDIC2 = PhaseLayout(), _LongPhase(), _Nordic2()
NAME_AND_FLAGS = Field("phase and flags", 9, 18)
CODA_PHASE = "END"
BACK_AZIMUTH_PHASE = "BAZ"
AMPLITUDE_PREFIXES = ("A", "IA", "IV")


def layout_of(line: str, nordic2: bool) -> PhaseLayout:
    """A classic phase name of five letters or more moves the weight to column 9."""
    if nordic2:
        return NORDIC2
    fifth_letter = CLASSIC.weight.text(line)
    is_long = (fifth_letter and not fifth_letter.isdigit() and len(CLASSIC.phase.text(line)) == 4) or (
        not fifth_letter and CLASSIC_LONG_PHASE.weight.text(line).isdigit()
    )
    return CLASSIC_LONG_PHASE if is_long else CLASSIC


def layout_for(phase: str, nordic2: bool) -> PhaseLayout:
    """The layout in which to write a phase."""
    if nordic2:
        return NORDIC2
    return CLASSIC_LONG_PHASE if len(phase) > CLASSIC.phase.width else CLASSIC


def in_columns(raw: str) -> str:
    """A line as stored, made ready for slicing.

    SEISAN counts bytes. An editor that saves UTF-8 counts letters, and so pushes the type past byte 80.
    """
    line = raw.rstrip("\r\n\x1a")
    if not line.isascii() and len(line.rstrip(" ")) != WIDTH:
        line = as_text(line)
    return line.rstrip().ljust(WIDTH)


def as_text(stored: str) -> str:
    """Bytes held as Latin-1, read as UTF-8 if that is what they are."""
    try:
        return stored.encode("latin-1").decode()
    except UnicodeError:
        return stored
