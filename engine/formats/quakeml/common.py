"""What several QuakeML elements share."""

import re
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as qml

from ...files.text import printable
from ..bulletin import ReviewStatus

ROOT = "smi:local/pickdeck"


def named(kind: str, name: str) -> str | None:
    """The identifier of a method or a model. The schema allows few characters in one."""
    return f"{ROOT}/{kind}/{re.sub(r'[^A-Za-z0-9_.-]', '_', name)}" if name else None


def made_by(agency: str, author: str = "", time: float | None = None) -> Any:
    if not agency and not author:
        return None
    return qml.CreationInfo(
        agency_id=printable(agency) or None,
        author=printable(author) or None,
        creation_time=None if time is None else UTCDateTime(round(time)),
    )


def evaluation(review: ReviewStatus | None, agency: str) -> dict[str, Any]:
    """Who made an origin or a magnitude, and whether an operator has seen it."""
    if review is None:
        return {"creation_info": made_by(agency)}
    is_accepted = review.status == "accepted"
    return {
        "evaluation_mode": "manual" if is_accepted else "automatic",
        "evaluation_status": "reviewed" if is_accepted else "preliminary",
        "creation_info": made_by(agency, review.operator, review.time),
    }


def comment(text: str, name: str | None = None) -> Any:
    return qml.Comment(text=printable(text), resource_id=name, force_resource_id=False)


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else round(value * factor, 8)
