"""Where the data are, and how a run goes."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ...model.methods import MethodName
from ..declare import About, Band, Margins, Offset, Positive, Section

Locator = Literal["auto", "hyp", "builtin"]
Layout = Literal["nor", "seisan"]


class General(Section):
    """Files and the run. Relative paths count from the folder of the settings file."""

    table = ""
    per_station = False

    input: Annotated[
        Path | None, About("A Nordic file, or a folder of .nor files and S-files", aliases=("input_nordic",))
    ] = None
    waveforms: Annotated[
        Path | None,
        About("An SDS archive, or any folder of waveform files", aliases=("sds_path",)),
    ] = None
    archive: Annotated[Path | None, About("An SDS archive or a folder to index, beside event files")] = None
    stations: Annotated[
        Path | None,
        About(
            "STATION0.HYP; or StationXML, a SeisComP inventory or a list of stations, as a file or a folder",
            aliases=("station_file",),
        ),
    ] = None
    model: Annotated[
        Path | None,
        About("The velocity model: a table of layers, a TauP .nd or .tvel file, or a STATION0.HYP"),
    ] = None
    responses: Annotated[
        Path | None,
        About(
            "A file or folder of instrument responses, for amplitudes; without it, those in `stations`",
            aliases=("station_PZ",),
        ),
    ] = None
    out: Annotated[Path, About("The folder for the output and the review store", aliases=("sfile_folder",))] = Path(
        "pickdeck-out"
    )
    layout: Annotated[Layout, About("Output names: YYYY/MM/YYYY_MM_DD_HHMMSS.nor, or SEISAN's S-file names")] = "nor"
    operator: Annotated[
        str, Field(max_length=32), About("Who reviews; the login name if empty. An I line holds four letters")
    ] = ""
    keep_manual: Annotated[bool, About("Keep every reading that lacks the automatic flag, and only add")] = False
    locator: Annotated[
        Locator, About("`auto` is SEISAN's hyp where it is found, and otherwise the built-in locator")
    ] = "auto"
    hyp: Annotated[Path | None, About("The hyp program; without it, PATH and $SEISAN_TOP/PRO are searched")] = None
    hyp_timeout: Annotated[Positive, Field(le=3600), About("How long hyp may take over one event", "s")] = 30.0
    extract_time: Annotated[
        Margins,
        About(
            "Read from this long before the first predicted arrival to this long after the last. "
            "Unless this is set, event files are read whole",
            "s",
        ),
    ] = (30.0, 30.0)
    max_distance: Annotated[
        Positive, About("An archive's stations beyond this are picked only if the catalogue has a pick there", "km")
    ] = 500.0


class Picking(Section):
    """What picks each station and phase."""

    table = ""

    method: Annotated[MethodName, About("The picker")] = "consensus"
    s_method: Annotated[MethodName | None, About("Another picker for S")] = None
    pick: Annotated[bool, About("Whether to pick at all. A catalogue pick that is not picked again is kept")] = True
    channels: Annotated[
        tuple[str, ...], About("Channel codes to pick on, with ? and * as wildcards; all if empty")
    ] = ()
    delay: Annotated[Offset, About("Added to the predicted time that guides the search", "s")] = 0.0
    time_shift: Annotated[
        float, Field(ge=-1, le=1), About("Added to each automatic pick, for a picker that runs early or late", "s")
    ] = 0.0


class Cleaning(Section):
    """Which picks the location leaves out."""

    table = "cleaning"
    per_station = False

    clean_stations: Annotated[bool, About("Give weight 4 to the one station without which the RMS is far lower")] = True
    max_residual: Annotated[
        Positive, About("A larger residual gives weight 4; an unsure consensus pick gets less room", "s")
    ] = 2.0


class Console(Section):
    """How the console looks and answers."""

    table = "console"
    per_station = False

    theme: Annotated[str, About("A theme's name, or a theme file")] = "dark"
    keys: Annotated[str, About("`default`, `mulplt`, or a keymap file")] = "default"
    ascii: Annotated[bool, About("Draw with 7-bit characters only; automatic in a locale that is not UTF-8")] = False
    filters: Annotated[tuple[Band, ...], Field(min_length=1, max_length=20), About("The filter presets", "Hz")] = (
        (1.0, 5.0),
        (2.0, 10.0),
        (2.0, 20.0),
        (5.0, 40.0),
        (0.5, 2.0),
        (0.05, 0.5),
    )
