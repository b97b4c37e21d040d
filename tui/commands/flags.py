"""The flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from typer import Argument, Option

from ...engine.model.methods import MethodName

if TYPE_CHECKING:
    from ...engine.settings import Settings

DEFAULT_SETTINGS = Path("pickdeck.toml")

Ascii = Annotated[bool, Option("--ascii", help="Draw with 7-bit characters only.")]
InPlace = Annotated[
    bool, Option("--in-place", help="Change the S-files of the SEISAN base itself. --out keeps the old ones.")
]
Force = Annotated[bool, Option("--force", help="Replace the file if it is there.")]
_FLAGS: dict[str, Any] = {
    "input": Annotated[
        Path | None, Argument(metavar="[INPUT]", help="A Nordic file, or a folder of .nor files or S-files.")
    ],
    "config": Annotated[
        list[Path] | None,
        Option(
            "--config",
            "-c",
            metavar="FILE",
            help="pickdeck.toml, mainfile.txt, pylot.in or a SeisComP .cfg. A later one beats an earlier one. "
            "Without any, ./pickdeck.toml is read if it is there.",
        ),
    ],
    "waveforms": Annotated[Path | None, Option(metavar="DIR", help="An SDS archive, or any folder of waveforms.")],
    "stations": Annotated[
        Path | None,
        Option(metavar="PATH", help="STATION0.HYP; or StationXML, a SeisComP inventory or a list: a file or a folder."),
    ],
    "model": Annotated[
        Path | None,
        Option(metavar="FILE", help="The velocity model: a table of layers, TauP's .nd or .tvel, or a STATION0.HYP."),
    ],
    "responses": Annotated[
        Path | None,
        Option(metavar="PATH", help="Instrument responses: a file or a folder. [default: those in --stations]"),
    ],
    "out": Annotated[
        Path | None, Option(metavar="DIR", help="For the output and the review store. [default: pickdeck-out]")
    ],
    "method": Annotated[
        MethodName | None,
        Option(help="The picker. [default: consensus, or the one that a settings file selects]"),
    ],
    "locator": Annotated[
        Literal["auto", "hyp", "builtin"] | None, Option(help="auto is SEISAN's hyp where it is found. [default: auto]")
    ],
    "layout": Annotated[Literal["nor", "seisan"] | None, Option(help="seisan writes S-files. [default: nor]")],
    "keep_manual": Annotated[
        bool | None,
        Option(
            "--keep-manual/--replace-manual",
            help="Keep every reading that is not flagged automatic, and only add. [default: keep only with --in-place]",
            show_default=False,
        ),
    ],
    "operator": Annotated[str | None, Option(metavar="NAME", help="Who reviews. [default: the login name]")],
    "theme": Annotated[
        str | None, Option(metavar="NAME", help="dark, light, high-contrast, colour-blind-safe, monochrome, or a file.")
    ],
    "keys": Annotated[str | None, Option(metavar="NAME", help="default, mulplt, or a keymap file.")],
    "ascii": Ascii,
}
"""Each gives the setting of its name, but for `config`."""
FOR_PICKING = ("input", "config", "waveforms", "stations", "model", "responses", "out", "method", "locator")

Flags = dict[str, Any]
Command = Callable[..., None]


def with_flags(*names: str) -> Callable[[Command], Command]:
    """Give a command these flags before its own. Their values come as its first argument."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            command({name: given.pop(name) for name in names}, **given)

        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        defaults = {name: False if get_args(_FLAGS[name])[0] is bool else None for name in names}
        shared = [inspect.Parameter(name, kind, default=defaults[name], annotation=_FLAGS[name]) for name in names]
        signature = inspect.Signature([*shared, *list(inspect.signature(command).parameters.values())[1:]])
        vars(run)["__signature__"] = signature
        run.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
        return run

    return decorate


def settings_from(config: list[Path] | None = None, in_place: bool = False, **flags: Any) -> "Settings":
    """The settings files, then the flags that were given."""
    from ...engine.settings import load_settings
    from ...engine.settings.seisan_tree import with_seisan_defaults

    files = config or ([DEFAULT_SETTINGS] if DEFAULT_SETTINGS.is_file() else [])
    given = {name: value for name, value in flags.items() if value is not False or name == "keep_manual"}
    return with_seisan_defaults(load_settings(*files, overrides=given), in_place)
