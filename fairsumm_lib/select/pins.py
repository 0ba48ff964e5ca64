"""Posts that an editor pins or excludes."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.select.pool import Inputs
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map, Output, Shard


def eligible_rows(inputs: Inputs, settings: SelectSettings, run: Map) -> tuple[Array, list[int]]:
    """The rows that may be chosen, and the pinned ones among them."""
    allowed = inputs.labels.column("labels", "candidate").copy()
    if not settings.pin and not settings.exclude:
        return np.flatnonzero(allowed), []
    wanted = pa.array([name.strip() for name in [*settings.pin, *settings.exclude]])
    places = np.concatenate(run(partial(_places, wanted), inputs.posts["posts"]))
    family, cells = inputs.posts.column("copies", "family"), inputs.labels.column("labels", "cell")
    named = np.flatnonzero((places >= 0) & (cells >= 0))

    def rows_of(name: str) -> Array:
        return np.asarray(named[places[named] == wanted.index(name.strip()).as_py()])

    excluded = family[np.concatenate([named[:0], *map(rows_of, settings.exclude)])]
    allowed &= ~np.isin(family, excluded)
    pins: dict[int, int] = {}
    for name in settings.pin:
        # The post may be in another summary of --by, or outside the time range.
        if not len(rows := rows_of(name)):
            continue
        row = int(rows[np.lexsort((cells[rows], ~allowed[rows]))[0]])
        if family[row] in excluded or pins.setdefault(int(family[row]), row) != row:
            raise InputError(
                f"--pin {name} is the same post as another that is pinned or excluded, or a copy "
                "of it. Keep one of the two."
            )
    allowed &= ~np.isin(family, np.array(list(pins), np.uint64))
    allowed[list(pins.values())] = True
    if not allowed.any():
        raise NoPosts("--exclude leaves no post to choose from. Exclude fewer.")
    return np.flatnonzero(allowed), list(pins.values())


def check_ids(pieces: Sequence[Output], settings: SelectSettings, run: Map) -> None:
    """Refuse to pin or exclude what is in no file."""
    named = {name.strip(): "--exclude" for name in settings.exclude}
    named |= {name.strip(): "--pin" for name in settings.pin}
    shards = [shard for piece in pieces for shard in piece.tables.get("posts", [])]
    if not named or not shards:
        return
    # An id that stands for several texts is shown with a suffix, which its file does not have.
    plain = [re.sub("~[0-9a-f]{8}$", "", name) for name in named]
    found = set(np.concatenate(run(partial(_places, pa.array(plain)), shards)).tolist())
    for name, own in zip(named, plain, strict=True):
        if plain.index(own) not in found:
            raise InputError(
                f"{named[name]} names {name!r}, which is not the id of a post that was kept. Copy "
                "the id from a summary's output, or name the column with --id."
            )


def _places(wanted: pa.Array, posts: Shard) -> Array:
    return np.asarray(pc.index_in(posts.load("id")["id"], wanted).fill_null(-1).to_numpy())
