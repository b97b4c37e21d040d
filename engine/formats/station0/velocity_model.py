"""The layers, and the control line below them."""

import re
from dataclasses import astuple, dataclass, replace

from ...model import limits
from ...model.velocity import CONRAD, MOHO, USUAL_VP_VS, Layer
from ..columns import Field, FieldError, at_line
from .stations import Line

_VP = Field("P velocity", 1, 7, implied=3)
_TOP = Field("depth", 8, 14, implied=3)
_VS = Field("S velocity", 15, 21, decimals=4, implied=3)
_MARK = Field("interface mark", 22, 22)
_STRAY_MARK = re.compile(r"(?<=[\d. ])[NB](?!\S)", re.IGNORECASE)

_START_DEPTH = Field("starting depth", 1, 5)
_NEAR = Field("near distance", 6, 10)
_FAR = Field("far distance", 11, 15)
_VP_VS = Field("Vp/Vs", 16, 20, decimals=3, implied=2)
# How many depths hyp starts from, the first of them, and their spacing.
_MORE_STARTS = Field("further starting depths", 21, 35)


@dataclass(frozen=True, slots=True)
class Control:
    """Weights taper from full at `near` km to nothing at `far`; with a `far` of 0 they do not taper."""

    start_depth: float
    near: float
    far: float


@dataclass(frozen=True)
class VelocityModel:
    layers: tuple[Layer, ...]
    control: Control
    lines_for_hyp: tuple[str, ...]
    """The user's own lines, with whatever pickdeck had to supply."""
    warnings: tuple[Line, ...]


def read_velocity_model(layer_lines: list[Line], control_line: Line) -> VelocityModel:
    if len(layer_lines) > limits.LAYERS:
        raise FieldError(f"the model has more than the limit of {limits.LAYERS} layers", layer_lines[limits.LAYERS][0])
    with at_line(control_line.number):
        control, vp_vs = _read_control(control_line.text)
    has_vs = bool(_VS.number_or_none(layer_lines[0].text))  # The first layer decides whether any S velocity counts.
    layers: list[Layer] = []
    for number, text in layer_lines:
        with at_line(number):
            layers.append(_read_layer(text, vp_vs or USUAL_VP_VS, has_vs, layers[-1] if layers else None))

    warnings = [Line(number, cause) for number, text in layer_lines if (cause := _misreading(text, has_vs))]
    written = [float(word) for word in control_line.text.split()[:4] if re.fullmatch(r"\d+\.?\d*", word)]
    read = [*astuple(control), vp_vs or 0.0]
    if _is_out_of_columns(control_line.text) and written != read:
        cause = f"the control line is out of its columns, so it is read as {', '.join(f'{it:g}' for it in read)}"
        warnings.append(Line(control_line.number, cause))
    if not vp_vs and not has_vs:
        warnings.append(Line(control_line.number, f"there is no Vp/Vs in columns 16-20, so {USUAL_VP_VS} is used"))
    for_hyp = [_layer_for_hyp(line.text, layer, has_vs) for line, layer in zip(layer_lines, layers, strict=True)]
    for_hyp += ["", _control_for_hyp(control_line.text, vp_vs)]
    # hyp goes by thicknesses, so the first layer starts at 0 whatever its line says.
    from_zero = tuple(replace(layer, top=round(layer.top - layers[0].top, 6)) for layer in layers)
    return VelocityModel(from_zero, control, tuple(map(str.rstrip, for_hyp)), tuple(warnings))


def write_layer(top: float, vp: float, vs: float | None, mark: str) -> str:
    return _MARK.put(_VS.put(f"{vp:7.4f}{top:7.3f}", vs), mark)


def is_layer(line: str) -> bool:
    try:
        for field in (_VP, _TOP, _VS):
            field.number(_STRAY_MARK.sub(" ", line))
    except FieldError:
        return False
    return True


def _read_control(line: str) -> tuple[Control, float | None]:
    try:
        near, far = _NEAR.within(line, 0, 1e5) or 0.0, _FAR.within(line, 0, 1e5) or 0.0
        return Control(_START_DEPTH.within(line, -20, 1000) or 0.0, near, far), _VP_VS.within(line, 1.01, 10)
    except FieldError:
        if not _is_out_of_columns(line):
            raise
        raise FieldError(
            "the control line is out of its columns: the starting depth, near distance, far distance and Vp/Vs "
            "take five each, as in '10.0 1100.2200. 1.73'"
        ) from None


def _is_out_of_columns(line: str) -> bool:
    """Whether two numbers share one of the control line's fields, or one lies across two."""
    spans = [found.span() for found in re.finditer(r"(?<![^\s,])\d+\.?\d*(?![^\s,])", line) if found.start() < 20]
    fields = [(start // _NEAR.width, (end - 1) // _NEAR.width) for start, end in spans]
    return any(first != last for first, last in fields) or len(set(fields)) < len(fields)


def _read_layer(line: str, vp_vs: float, has_vs: bool, above: Layer | None) -> Layer:
    if stray := _STRAY_MARK.search(line[: _VS.last]):
        raise FieldError(f"the mark {stray[0]} stands in column {stray.end()}, but belongs in column {_MARK.first}")
    vp, top = _VP.within(line, 0.01, 20), _TOP.within(line, -20, 6371) or 0.0
    if vp is None:
        raise _VP.error(line, "is missing")
    if _TOP.text(line).isdigit() and _VS.raw(line)[:1].strip():
        raise _TOP.error(line, "runs on into the next field")
    if above and top < above.top:
        raise _TOP.error(line, "lies above that of the layer before")
    vs = _VS.within(line, 0, vp) if has_vs else None
    mark = _MARK.text(line).upper()
    return Layer(top, vp, vs or vp / vp_vs, mark if mark in (MOHO, CONRAD) else "")


def _misreading(line: str, has_vs: bool) -> str:
    """Where a layer does not mean to hyp what it seems to say."""
    stray, lost = _STRAY_MARK.search(line, _MARK.last), re.match(r"\d*[1-9]\d*(?![\d.])", _VS.raw(line))
    if stray and not line[_VS.last : stray.start()].strip():
        return f"the mark {stray[0]} stands in column {stray.end()}, not {_MARK.first}, so it does not count"
    if lost and _TOP.raw(line)[-1:].strip():
        return f"the depth runs past column {_TOP.last}, so it is read as {_TOP.text(line)}"
    if any("." not in field.text(line) and field.number_or_none(line) for field in (_VP, _TOP)):
        return "a number without a decimal point is read in thousandths"
    if has_vs and not _VS.number(line):
        return "the first layer has an S velocity and this one has none, so Vp/Vs serves here"
    if not has_vs and _VS.number_or_none(line):
        return "the S velocity does not count, since the first layer has none"
    return ""


def _layer_for_hyp(line: str, layer: Layer, has_vs: bool) -> str:
    line = line[: _VS.last].upper()
    if not has_vs or not _VS.number(line):
        line = _VS.put(line, layer.vs if has_vs else None)
    return _MARK.put(line, layer.mark)


def _control_for_hyp(line: str, vp_vs: float | None) -> str:
    starts = _MORE_STARTS.raw(line).ljust(_MORE_STARTS.width)
    is_legible = (
        re.fullmatch(r"[ \d]{5}[ \d.]{10}", starts) and max(starts[5:10].count("."), starts[10:].count(".")) < 2
    )
    line = _MORE_STARTS.put(line[: _MORE_STARTS.last], starts if is_legible else None)
    return line if vp_vs else _VP_VS.put(line, USUAL_VP_VS)
