"""Guesses what a name in checks means where no id, name or earlier name explains it.

Files without ids rely on these rules. Checks teach a guessed theme, and give it no interval.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from difflib import get_close_matches

import numpy as np

from fairsumm_lib.coding.checks.cells import names_in, spellings_of
from fairsumm_lib.coding.checks.legend import Legend
from fairsumm_lib.coding.checks.meaning import Meaning, explained
from fairsumm_lib.coding.checks.read import CheckFile, CheckRow
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME, SIDES
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.spelling import canonical

# Rows of the file, and for each the themes that the coder gives it without checks.
Coded = Callable[[], tuple[list[CheckRow], Array]]

# How alike a misspelt name is to the right one, by `difflib`.
MISSPELT = 0.85
# A new theme is the heir of names that are gone if the coder gave them this share of its posts, or
# the checks, which differ more, the second.
_INHERITED = 0.35
_INHERITED_BY_CHECKS = 0.25
# The share of a name's posts that an heir needs at least, and that an old theme needs to be one.
_RELATED = 0.1
_ABSORBED = 0.8
# A further new theme was split off from a name that had this share of its posts.
_SPLIT_OFF = 0.5
# A bare table does not say which themes there were. One that it never names is new if the coder
# gives it to so many of the random checks.
_OVERLOOKED = 5


class Names:
    """Of checks that share a legend, or have none."""

    def __init__(
        self,
        codebook: Codebook,
        file: CheckFile,
        checks: Sequence[CheckRow],
        typical: Collection[CheckRow],
        coded: Coded,
    ) -> None:
        self._names, self._coded = codebook.labels, coded
        self._themes = set(range(1, 1 + len(codebook.names)))
        self._seal, legend = Legend.of(codebook).checksum, checks[0].legend
        self._has_legend = bool(legend and legend.is_whole)
        self.notices: list[str] = []
        self._guessed: set[int] = set()
        self._by_id, by_name, self._unclear = explained(codebook, legend)
        self._numbers = by_name | self._by_id

        # Rows that were coded together were checked for the same themes.
        listed = {
            batch: list(legend.asked if legend else file.names.get(batch, []))
            for batch in dict.fromkeys(map(_batch, checks))
        }
        batches = {batch: list(names) for batch, names in listed.items()}
        self._listed = {canonical(name) for names in batches.values() for name in names}
        self._known = {*self._numbers, *self._listed, *self._unclear}
        self._known |= set(map(canonical, legend.names if legend else []))
        first_uses: dict[str, CheckRow] = {}
        for entry in checks:
            for name in names_in(entry.checked, self._known):
                first_uses.setdefault(canonical(name), entry)
                batches[_batch(entry)].append(name)
        used = {canonical(name): name for names in batches.values() for name in names}
        # Who codes elsewhere has the whole codebook before them, and uses only some of it.
        is_foreign = self._is_foreign = file.is_foreign(checks[0])
        self._follow(used, first_uses, not (is_foreign or all(map(self._is_unchanged, batches))))

        self._asked: dict[tuple[str, str], set[int]] = {}
        for batch, names in batches.items():
            absent = set() if self._is_unchanged(batch) else self._unnamed(map(canonical, names))
            if not (self._has_legend or batch in file.names):
                absent = set() if is_foreign else self._overlooked(absent, typical)
            self._asked[batch] = (self._themes - absent) | set(self._numbered(listed[batch]))
        self._of_batch = listed
        self.added = self._themes - set.intersection(*self._asked.values())

    def meaning(self, entry: CheckRow) -> Meaning:
        """A merged theme was asked about if any of those that make it up was."""
        skipped = set(map(canonical, names_in(entry.not_checked_for, self._known)))
        asked = self._asked[_batch(entry)]
        if skipped:
            rest = (n for n in self._of_batch[_batch(entry)] if canonical(n) not in skipped)
            asked = asked - (set(self._numbered(skipped)) - set(self._numbered(rest)))
        themes = self._numbered(names_in(entry.checked, self._known))
        return Meaning(themes, frozenset(asked - self._guessed), frozenset(asked & self._guessed))

    def _is_unchanged(self, batch: tuple[str, str]) -> bool:
        return batch[1] == self._seal and not self._has_legend

    def _numbered(self, names: Iterable[str]) -> list[int]:
        return list(dict.fromkeys(filter(None, map(self._numbers.get, map(canonical, names)))))

    def _unnamed(self, keys: Iterable[str]) -> set[int]:
        return self._themes - {self._numbers.get(key) for key in keys}

    def _follow(self, used: dict[str, str], first_uses: dict[str, CheckRow], changed: bool) -> None:
        """Numbers each name in use. Unless the codebook `changed`, only slips are mended."""
        current = list(map(canonical, self._names))
        for key in used.keys() - self._numbers.keys():
            if key in self._unclear:
                raise InputError(
                    f"--themes: {shown(used[key])} is one theme's name and another's "
                    "'also_called', or the name under two parents, so the checks could mean "
                    f"either. Write one of {listed(self._names[1:])} in the checks, or give the "
                    "theme a name that no check has used."
                )
            if "?" in key and len(meant := spellings_of(key, self._numbers)) == 1:
                self._numbers[key] = self._numbers[meant[0]]
                current.append(key)
        new = self._unnamed(used) if changed else set()
        guessed = [key for key in used if key not in self._numbers]
        heirs = self._heirs(guessed, new) if changed else {}
        for key in guessed:
            number = self._respelt(key, new) or heirs.get(key)
            if number is None and (self._is_foreign or key not in self._listed or "??" in key):
                raise self._unknown(used[key], first_uses.get(key))
            self._numbers[key] = number or NO_THEME
            if number in new or (number and key in self._listed):
                self._guessed.add(number)

        added = self._unnamed(used) if changed else set()
        for key, name in used.items():
            if key in self._by_id:
                continue
            theme = self._names[self._numbers[key]]
            if key not in current and self._numbers[key] and self._was_split(key, added):
                self._numbers[key] = NO_THEME
                self.notices.append(f"The checks name {shown(name)}, which is taken as split.")
            elif key in guessed:
                taken = f"for {shown(theme)}" if self._numbers[key] else "as deleted"
                if self._numbers[key] in self._guessed:
                    taken += ". That is a guess, so they give the theme no interval"
                self.notices.append(
                    f"The checks name {shown(name)}, which is taken {taken}. To settle it, list "
                    "the name in --themes under 'also_called' of its theme, or of 'other'."
                )
            elif key not in current and self._numbers[key] and canonical(theme) in used:
                self.notices.append(f"The checks of {shown(name)} count for {shown(theme)} too.")

    def _respelt(self, key: str, new: set[int]) -> int | None:
        close = get_close_matches(key, self._numbers, 2, MISSPELT)
        numbers = {self._numbers[each] for each in close}
        is_plain = len(numbers) == 1 and (key not in self._listed or numbers <= new)
        return numbers.pop() if is_plain else None

    def _overlap(self, key: str) -> tuple[Array, Array]:
        """By number: the share of the name's posts that each theme has, and the share of each
        theme's posts, beyond chance, that had the name."""
        entries, raised = self._coded()
        cells = (names_in(entry.themes or entry.checked, self._known) for entry in entries)
        had = np.array([key in map(canonical, names) for names in cells])
        both = np.append(0, raised[had].sum(axis=0)) * (had.sum() > 1)
        own = both / np.maximum(np.append(0, raised.sum(axis=0)), 1)
        return both / max(had.sum(), 1), (own - had.mean()) / max(1 - had.mean(), 1e-9)

    def _heirs(self, keys: list[str], new: set[int]) -> dict[str, int]:
        """For each name that is gone, the theme that plainly has its posts now, if any."""
        likely: dict[str, tuple[int, float]] = {}
        for key in keys:
            taken, own = self._overlap(key)
            is_open = np.isin(np.arange(len(own)), list(new))
            if key in self._listed and not self._has_legend:
                is_open |= taken >= _ABSORBED
            scores = taken * own * (is_open & (np.minimum(taken, own) >= _RELATED))
            if scores.any():
                likely[key] = int(scores.argmax()), float(own[scores.argmax()])
        return {
            key: number
            for key, (number, _) in likely.items()
            if number not in new
            or sum(share for heir, share in likely.values() if heir == number)
            >= (_INHERITED if key in self._listed else _INHERITED_BY_CHECKS)
        }

    def _was_split(self, key: str, added: set[int]) -> bool:
        return bool(added) and bool((self._overlap(key)[1][sorted(added)] >= _SPLIT_OFF).any())

    def _overlooked(self, absent: set[int], typical: Collection[CheckRow]) -> set[int]:
        if not absent or len(typical) < _OVERLOOKED or 2 * len(absent) > len(self._themes):
            return set()
        entries, raised = self._coded()
        counts = raised[[entry in typical for entry in entries]].sum(axis=0)
        return {number for number in absent if counts[number - 1] >= _OVERLOOKED}

    def _unknown(self, name: str, entry: CheckRow | None) -> InputError:
        fix = (
            "Mend the name; or in the file of --themes, add the theme, or list the name under "
            "'also_called' of the one it became, or of 'other'."
        )
        if canonical(name) in SIDES:
            fix = "A side belongs in the column 'checked_side'."
        return InputError(
            f"--checked: {entry.place if entry else 'the file'} names {shown(name)}, which is no "
            f"theme. The themes are {listed(self._names[1:])}. "
            + ("Its letters were lost: save the file as CSV UTF-8." if "??" in name else fix)
        )


def _batch(entry: CheckRow) -> tuple[str, str]:
    return entry.part, entry.codebook
