"""Nordic holds five characters of a station code. A longer code gets a short name, which a comment line explains."""

import hashlib
import re
import string
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, product

from ...model import Amplitude, Event, Pick, Site, SiteCodes

_FITTING = re.compile(r"[\x00-\xff]{0,5}")
_COMMENT = re.compile(r"Station (\S{5}) stands for ([^.]*)\.(.+)")
_LETTERS, _DIGITS = string.ascii_uppercase, string.digits
# Hardly any registered code of five characters starts with a digit and a letter.
_HEADS = ["".join(head) for head in product(_DIGITS, _LETTERS, _DIGITS + _LETTERS)]
# No first name starts with two digits, so a spare name in a station file is never another station's first.
_SPARE_HEADS = ["".join(head) for head in product(_DIGITS, _DIGITS, _LETTERS)]
_USUAL_CHOICES = 3


def fits(code: str) -> bool:
    """Whether a phase line can hold this station code."""
    return bool(_FITTING.fullmatch(code))


def short_names(network: str, code: str, location: str = "") -> Iterator[str]:
    """A station's short name, and then spare ones in case that is taken. They follow from these codes alone.

    Three characters stand for the start of the code, and its last two are kept. Numbers are added to the checksum,
    not mixed into it, so that the numbered stations of an array never share a name by chance. The spare names owe
    nothing to the first. A location that is a site of its own has only those.
    """
    start, end = (code[:-2], code[-2:]) if re.fullmatch("[0-9A-Z]{2}", code[-2:]) else (code, "00")
    if not location:
        pattern, number = re.sub("[0-9]", "0", start), "".join(re.findall("[0-9]", start))
        first = zlib.crc32(f"{network.upper()}.{pattern}".encode(errors="replace")) + int(number[-18:] or 0)
        yield _HEADS[first % len(_HEADS)] + end
    for step in range(len(_HEADS)):
        digest = hashlib.sha256(f"{network.upper()}.{code}.{location}.{step}".encode(errors="replace")).hexdigest()
        yield _SPARE_HEADS[int(digest, 16) % len(_SPARE_HEADS)] + end


def usual_names(codes: SiteCodes) -> list[str]:
    """The short names by which a site is recognised in a station file."""
    return list(islice(short_names(*codes), _USUAL_CHOICES))


def meaning(site: Site) -> SiteCodes:
    """What a site's short name stands for: one location, or else the whole station."""
    codes = SiteCodes(site.network, site.code, site.location)
    return codes if site.location and site.nordic_name in usual_names(codes) else codes._replace(location="")


def read_sites(comments: Iterable[str]) -> tuple[Site, ...]:
    """What an event's comment lines say of its short names."""
    found = filter(None, map(_COMMENT.fullmatch, comments))
    return tuple({match[1]: _explained(*match.groups()) for match in found}.values())


def _explained(name: str, network: str, rest: str) -> Site:
    code, _, location = rest.rpartition(".")
    site = Site(name, code, name, network, location)
    return site if code and meaning(site).location else Site(name, rest, name, network)


def as_written(event: Event) -> Event:
    """The event with its stations called as in a Nordic file, and a comment for each short name that it uses."""
    used = {reading.station: reading for reading in (*event.picks, *event.amplitudes)}
    listed = {site.name for site in event.sites}
    sites = (*event.sites, *(_implied(it) for name, it in used.items() if not (fits(name) or name in listed)))
    if not sites:
        return event
    explained = {site.name for site in read_sites(event.comments)}
    added = (
        f"Station {site.nordic_name} stands for {'.'.join(meaning(site)).removesuffix('.')}"
        for site in sites
        if site.name in used and site.nordic_name not in (site.code, *explained)
    )
    comments = (*event.comments, *dict.fromkeys(added))
    names = {site.name: site.nordic_name for site in sites}
    event = renamed(event, lambda it: names.get(it.station, it.station))
    return replace(event, comments=comments, sites=read_sites(comments))


def as_named(written: Event, event: Event) -> Event:
    """Undo `as_written(event)`, after a change that left its readings in their places."""
    if not event.sites and all(fits(reading.station) for reading in (*event.picks, *event.amplitudes)):
        return written
    picks = zip(written.picks, event.picks, strict=True)
    amplitudes = zip(written.amplitudes, event.amplitudes, strict=True)
    return replace(
        written,
        picks=tuple(replace(now, station=was.station) for now, was in picks),
        amplitudes=tuple(replace(now, station=was.station) for now, was in amplitudes),
        sites=event.sites,
    )


def without_networks(event: Event) -> Event:
    """The event with names such as XX.ALFA put back as Nordic has them; a long code stays as it is."""
    names = {site.name: site.nordic_name for site in event.sites if site.name != site.code}
    sites = (replace(site, name=names.get(site.name, site.name)) for site in event.sites)
    kept = (site for site in sites if site.nordic_name != site.code)
    return replace(renamed(event, lambda it: names.get(it.station, it.station)), sites=tuple(kept))


def _implied(reading: Pick | Amplitude) -> Site:
    """For a name that is too long, and that the event does not explain."""
    code = reading.station.removeprefix(f"{reading.network}.")
    code = code.removesuffix(f".{reading.location}") if code != reading.station else code
    return Site(
        reading.station, code, code if fits(code) else next(short_names(reading.network, code)), reading.network
    )


def renamed(event: Event, name_of: Callable[[Pick | Amplitude], str]) -> Event:
    """The event with a new name for each reading's station."""
    return replace(
        event,
        picks=tuple(replace(it, station=name_of(it)) for it in event.picks),
        amplitudes=tuple(replace(it, station=name_of(it)) for it in event.amplitudes),
    )
