"""The columns of `--breakdown`, whose groups are compared and get no quota."""

from collections import Counter
from dataclasses import replace

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.cells import TICK
from fairsumm_lib.read.groups.attribute import Attribute, encode, from_names
from fairsumm_lib.read.groups.values import counts_of, group_names, named
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.summary import LabelSettings

# Of one heading of a cross table.
MOST_COMPARED = 100


def breakdown_values(posts: Posts, settings: LabelSettings) -> dict[str, Counter[str]]:
    layout = enumerate(posts.layout.breakdowns)
    return {
        name: counts_of(posts, *encode(posts.groups, f"breakdown_{at}"), settings)
        for at, name in layout
    }


def breakdown_attributes(posts: Posts, settings: LabelSettings) -> list[Attribute]:
    found = []
    for at, name in enumerate(posts.layout.breakdowns):
        values, codes = encode(posts.groups, f"breakdown_{at}")
        names = group_names(counts_of(posts, values, codes, settings), name, settings)
        if (different := len(set(names.values()))) > MOST_COMPARED:
            raise InputError(
                f"--breakdown {name!r} has {different:,} different values, and at most "
                f"{MOST_COMPARED} can be compared. Reduce them with --bins, --merge or --pool-rare."
            )
        found.append(from_names(name, [named(value, names) for value in values], codes))
    return [replace(each, multi=any(TICK in g for g in each.groups)) for each in found]
