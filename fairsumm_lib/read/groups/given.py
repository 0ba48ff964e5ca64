"""The groups that the input's columns give."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.cells import TICK
from fairsumm_lib.read.groups.attribute import Attribute, encode, from_names
from fairsumm_lib.read.groups.breakdowns import breakdown_values
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.read.groups.values import check_options, counts_of, group_names, named
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.summary import LabelSettings

EVERYONE = "all"
# A column with this many values is more likely an id or free text than a grouping.
MANY_GROUPS = 100
# Above the 3,144 counties of the United States.
MOST_GROUPS = 5000


def given_attributes(
    posts: Posts, settings: LabelSettings
) -> tuple[list[Attribute], list[list[str]], list[str]]:
    """The attributes; for each, the groups of the rows that have no answer; and notices."""
    layout, unanswered = posts.layout, posts.unanswered.load()
    columns = breakdown_values(posts, settings)
    attributes, silent, notices = [], [], []
    for at, (name, multi) in enumerate(zip(layout.attributes, layout.multi, strict=True)):
        if multi and (settings.noise or settings.unlabelled == "infer"):
            raise InputError(
                f"Writers can tick several values of {name!r}, so its labels cannot be inferred "
                "or noised. Name another column with --group."
            )
        values, codes = encode(posts.groups, f"group_{at}")
        others = unanswered[f"group_{at}"].fill_null("").to_pylist()
        columns[name] = counts = counts_of(posts, values, codes, settings)
        names = group_names(counts, name, settings)
        if (different := len(set(names.values()))) > MOST_GROUPS:
            raise InputError(
                f"{name!r} has {different:,} different values, and the limit is {MOST_GROUPS:,} "
                "groups. If it names the writers, give it to --author. Otherwise check --group, or "
                "reduce the values with --bins or --pool-rare."
            )
        if different >= MANY_GROUPS:
            notices.append(
                f"{name!r} has {different:,} different values, which is probably a mistake. Check "
                "--group, or reduce them with --bins, --merge or --pool-rare."
            )
        # A value that --bins cannot read is no fault in a row that says nothing.
        with suppress(InputError):
            unseen = {one: 0 for value in set(others) for one in value.split(TICK)}
            names = group_names({**unseen, **counts}, name, settings) | names
        attribute = from_names(name, [named(value, names) for value in values], codes)
        attributes.append(replace(attribute, multi=multi))
        silent.append([named(value, names) for value in others])
    notices += check_options(columns, settings)
    if attributes:
        return attributes, silent, notices
    if settings.unlabelled == "infer" and not settings.infer_from:
        raise InputError(
            "--unlabelled infer has no labels to learn from. Name them with --group or "
            "--infer-from FILE, or use --derive-groups sentiment or opinion."
        )
    only = UNLABELLED if settings.infer_from else EVERYONE
    everyone = Attribute("group", [only], np.zeros(len(posts.rows), np.int32))
    return [everyone], [[only] * unanswered.num_rows], notices
