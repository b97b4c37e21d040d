"""What an action on more than one event means for the listing. These read every row, so they are for a worker."""

from collections.abc import Collection

from ...engine.formats.nordic import Entry
from ...engine.review.added import comes_after
from ...engine.review.workspace import Workspace
from .listing import Listing

Added = dict[str, tuple[Entry, str] | None]
"""By key: an entry to list, with the key of the one that it goes before; or None for one to take away."""


def added_among(keys: Collection[str], listing: Listing, workspace: Workspace) -> Added:
    """Each goes where the next run will list it."""
    standing, added = {entry.key: entry for entry in workspace.added.entries()}, Added()
    for key in keys:
        if entry := standing.get(key):
            added[key] = entry, next((it.key for it in listing.entries if comes_after(it, entry)), "")
            list(workspace.base.listing([entry]) if workspace.base else ())
        elif (record := workspace.store.record(key)) and record.is_withdrawn:
            added[key] = None
    return added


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
