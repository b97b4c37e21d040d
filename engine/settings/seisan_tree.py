"""A SEISAN installation keeps waveforms, responses and stations in folders beside REA."""

from pathlib import Path

from ..files.text import find_any_case
from ..formats.inventory import holds_responses
from .layers import Layer, Settings

_BESIDE_REA = {"waveforms": "WAV", "responses": "CAL", "stations": "DAT/STATION0.HYP"}


def with_seisan_defaults(settings: Settings, in_place: bool = False) -> Settings:
    """If the input lies in a REA folder or holds one, use its neighbours wherever the settings name nothing else.

    In place, analysts' readings are kept unless the settings say otherwise.
    """
    if in_place:
        careful = Layer("--in-place")
        careful.assign("keep_manual", True)
        settings = Settings((careful, *settings.layers))
    source = settings.general.input
    rea = source and _rea_of(source)
    if not source or not rea:
        return settings
    found, stations = Layer("SEISAN tree"), settings.general.stations
    for name, place in _BESIDE_REA.items():
        if name == "responses" and stations and holds_responses(stations):
            continue
        if (path := find_any_case(rea.parent / place)).exists():
            found.assign(name, path)
    settings = Settings((found, *settings.layers))
    return settings.with_values(found.source, input=rea) if rea.parent == source else settings


def _rea_of(source: Path) -> Path | None:
    if source.is_dir() and (inside := find_any_case(source / "REA")).is_dir():
        return inside
    folders = (source, *source.parents, *source.resolve().parents, source.resolve())
    return next((folder for folder in folders if folder.name.upper() == "REA"), None)
