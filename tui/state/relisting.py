"""What an action on more than one event means for the listing. These read the store, so they are for a worker."""

from collections.abc import Collection

from ...engine.formats.nordic import Entry
from ...engine.review.added import Added
from ...engine.review.workspace import Workspace
from .listing import Listing

Relisted = dict[str, Added | None]
"""By key: an event to list, or None for one to take away."""


def relisted(keys: Collection[str], workspace: Workspace) -> Relisted:
    standing, found = {it.entry.key: it for it in workspace.added.standing()}, Relisted()
    for key in keys:
        if added := standing.get(key):
            found[key] = added
            list(workspace.base.listing([added.entry]) if workspace.base else ())
        elif (record := workspace.store.record(key)) and record.is_withdrawn:
            found[key] = None
    return found


def recorrected(listing: Listing, workspace: Workspace) -> list[Entry]:
    """The untouched events whose corrections have changed. Those that may stand get their rows back."""
    outdated = []
    for key, basis, row in workspace.store.summaries():
        if row.status == "proposed" and (entry := listing.entry_of(key)):
            if workspace.has_other_corrections(basis, entry):
                outdated.append(entry)
            elif workspace.may_stand(basis, entry):
                listing.set_row(key, row)
    return outdated
