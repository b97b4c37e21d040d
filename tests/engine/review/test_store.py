"""Whatever classes and fields are called today, the store reads all that a release wrote."""

import json
import shutil
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from pickdeck.engine.model.proposal import Proposal
from pickdeck.engine.review.packing import pack, unpack
from pickdeck.engine.review.record import Step
from pickdeck.engine.review.store import Store


def is_within(old, new):
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


@pytest.mark.parametrize(("table", "kind"), [("proposals", Proposal), ("steps", Step)])
def test_nothing_in_a_released_store_is_dropped(tmp_path, table, kind):
    shutil.copy(Path(__file__).with_name("store-format-1.db"), tmp_path / "pickdeck.db")
    store = Store(tmp_path)
    with closing(store.database), store.database.reading() as sql:
        blobs = [blob for (blob,) in sql.execute(f"SELECT json FROM {table}")]
    assert blobs
    for blob in blobs:
        old, new = (json.loads(zlib.decompress(it)) for it in (blob, pack(kind, unpack(kind, blob))))
        assert is_within(old, new)
