"""What to tell the user where the files leave a site in doubt."""

from collections.abc import Iterator

from ..model import SiteCodes, Station
from .namesakes import Namesakes, is_same_place
from .spelling import ShortNames


def dotted(codes: SiteCodes) -> str:
    return ".".join(codes).removesuffix(".") if codes.network or codes.location else codes.station


def uncertainties(group: Namesakes) -> Iterator[str]:
    """Where a code, or a reading's codes, fit more than one site or none."""
    code = group.code
    if group.is_ambiguous:
        taken = f"{group.heirs[0]} is taken" if group.heirs else "none is taken for it"
        yield f"{code} is in networks {' and '.join(group.rivals)}, and no file says which is meant; {taken}"
    if len(group.heirs) > 1 and any(not line.network for line in group.lines):
        both = " and ".join(f"{network}.{code}" for network in group.heirs)
        yield f"{both} are located at one line of the station file, which names no network"
    usable = {(line.network, line.location): line for line in reversed(group.lines)}.values()
    for codes in group.claims.values():
        taken = group.line_taken(codes.network, codes.location)
        if taken and not is_same_place(taken, group.place_of(codes).line):
            yield f"the station file has no line for {dotted(codes)}, so its readings are located at {_name(taken)}"
        elif not (codes.network or codes.location) and not all(is_same_place(taken, line) for line in usable):
            yield f"several sites are called {code}, and readings that name no network are located at {_name(taken)}"


def why_left_out(group: Namesakes, recorded: SiteCodes, nordic2: bool, short: ShortNames) -> str:
    """For waveforms whose picks would be located at another site's line."""
    codes = group.streams[recorded]
    other = group.line_taken(codes.network, codes.location) if nordic2 else group.line_taken()
    is_by_location = any(line.location and line.network in ("", codes.network) for line in group.lines)
    site = SiteCodes(codes.network, recorded.station, codes.location if is_by_location else "")
    is_by_codes = nordic2 or (group.stations is not None and group.stations.gives_short_names)
    remedy = dotted(codes) if is_by_codes else f"it as {short.offer(site)}"
    return f"{dotted(codes)} is left out, or it would be located at {_name(other)}; to use it, list {remedy} there"


def why_unused(short: ShortNames) -> Iterator[str]:
    """For lines of the station file under a name that fits several stations."""
    for name, rivals in short.contested.items():
        names = " and ".join(f"{dotted(codes)} as {short.of(codes)}" for codes in rivals)
        yield f"the station file's {name} fits more than one station, and is not used; list {names} instead"


def _name(line: Station | None) -> str:
    return f"the station file's {dotted(SiteCodes(line.network, line.code, line.location))}" if line else "no site"
