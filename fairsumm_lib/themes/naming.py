"""What the names in checks mean, after themes were renamed, merged, deleted or added."""

from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches

import numpy as np

from fairsumm_lib.codebooks.cells import checksum, names_in
from fairsumm_lib.codebooks.checks import CheckFile, Entry
from fairsumm_lib.errors import InputError
from fairsumm_lib.outputs.themes import NO_THEME, OTHER, Codebook
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.spelling import canonical

# Rows of the file, and for each the themes that the coder gives it without checks.
Coded = Callable[[], tuple[list[Entry], Array]]

# How alike a misspelt name is to the right one, by `difflib`.
_MISSPELT = 0.85
# A name that is gone became a new theme if their posts correlate so, and with no other by the
# second share of that. It joined an old theme if that has the third share of its posts.
_RENAMED = 0.25
_RIVAL = 0.7
_ABSORBED = 0.8
# A bare table does not say which themes there were. One that it never names is new if the coder
# gives it to so many of the random checks.
_OVERLOOKED = 5


class Names:
    def __init__(
        self,
        codebook: Codebook,
        file: CheckFile,
        checks: Sequence[Entry],
        typical: Collection[Entry],
        coded: Coded,
    ) -> None:
        self._names, self._coded = [OTHER, *codebook.names], coded
        self.notices: list[str] = []
        aliases = {canonical(name): own for name, own in codebook.aliases.items()}
        # The checks of a theme that was split in two say nothing of either half.
        self._numbers = {
            name: own[0] if len(own) == 1 else NO_THEME for name, own in aliases.items()
        }
        self._numbers |= {canonical(name): number for number, name in enumerate(self._names)}

        # Rows that were coded together were checked for the same themes.
        batches = {_batch(entry): list(file.names.get(_batch(entry), [])) for entry in checks}
        listed_names = {canonical(name) for names in batches.values() for name in names}
        self._known = {*self._numbers, *listed_names}
        first_uses: dict[str, Entry] = {}
        for entry in checks:
            for name in names_in(entry.checked, self._known):
                first_uses.setdefault(name, entry)
                batches[_batch(entry)].append(name)
        used = {canonical(name): name for names in batches.values() for name in names}
        new = sorted(set(range(1, len(self._names))) - {self._numbers.get(name) for name in used})
        is_same = all(seal == checksum(codebook.names) for _, seal in batches)
        for key, name in used.items():
            if key not in self._numbers:
                is_listed = key in listed_names
                number = self._meaning(name, is_listed, [] if is_same else new, is_same)
                if number is None and not is_listed:
                    raise self._unknown(name, first_uses[name])
                self._numbers[key] = number or NO_THEME

        self._added: dict[tuple[str, str], set[int]] = {}
        for batch, names in batches.items():
            absent = set(range(1, len(self._names))) - {self._numbers[canonical(n)] for n in names}
            if batch[1] == checksum(codebook.names):
                absent = set()
            elif batch not in file.names:
                absent = self._overlooked(absent, typical)
            self._added[batch] = absent
        if added := sorted(set().union(*self._added.values())):
            self.notices.append(
                f"The checks were made without {listed([self._names[n] for n in added])}, so they "
                "say nothing of that. --coded marks them under 'not_checked_for'; look at them "
                "again, and blank that cell."
            )

    def checked(self, entry: Entry) -> list[int]:
        return self._in(entry.checked)

    def unasked(self, entry: Entry) -> list[int]:
        return sorted({*self._added[_batch(entry)], *self._in(entry.not_checked_for)})

    def _in(self, cell: str) -> list[int]:
        numbers = (self._numbers.get(canonical(name)) for name in names_in(cell, self._known))
        return list(dict.fromkeys(filter(None, numbers)))

    def _meaning(self, name: str, is_listed: bool, new: list[int], is_same: bool) -> int | None:
        close = get_close_matches(canonical(name), self._numbers, 2, _MISSPELT)
        if len(close) == 1 and (not is_listed or self._numbers[close[0]] in new):
            number: int | None = self._numbers[close[0]]
        else:
            number = None if is_same else self._successor(canonical(name), new, is_listed)
        if number is not None:
            self.notices.append(
                f"The checks name {shown(name)}, which is taken for {shown(self._names[number])}. "
                "If that is wrong, list it in --themes under 'also_called' of the right theme."
            )
        elif is_listed:
            self.notices.append(
                f"The checks name {shown(name)}, which is taken as deleted. If it was renamed or "
                "merged, list it in --themes under 'also_called' of its new theme."
            )
        return number

    def _successor(self, name: str, new: list[int], is_listed: bool) -> int | None:
        """The theme that has the posts of this name now, if one plainly does."""
        entries, raised = self._coded()
        cells = (names_in(entry.checked or entry.themes, self._known) for entry in entries)
        had = np.array([name in map(canonical, names) for names in cells])
        if had.sum() < 2 or had.all() or not raised.shape[1]:
            return None
        within, overall = raised[had].mean(axis=0), raised.mean(axis=0)
        odds = had.mean() / (1 - had.mean()) / np.maximum(overall * (1 - overall), 1e-9)
        correlation = (within - overall) * np.sqrt(odds)
        ranked = sorted(new, key=lambda number: -correlation[number - 1])
        best, second, *_ = [*(correlation[number - 1] for number in ranked), 0, 0]
        if best >= _RENAMED and second < _RIVAL * best:
            return ranked[0]
        is_absorbed = is_listed and within.max() >= _ABSORBED
        if is_absorbed and correlation[within.argmax()] >= _RENAMED:
            return int(within.argmax()) + 1
        return None

    def _overlooked(self, absent: set[int], typical: Collection[Entry]) -> set[int]:
        if not absent or len(typical) < _OVERLOOKED or 2 * len(absent) >= len(self._names):
            return set()
        entries, raised = self._coded()
        counts = raised[[entry in typical for entry in entries]].sum(axis=0)
        return {number for number in absent if counts[number - 1] >= _OVERLOOKED}

    def _unknown(self, name: str, entry: Entry) -> InputError:
        return InputError(
            f"--checked: {entry.place} names {shown(name)}, which is no theme. The themes are "
            f"{listed(self._names[1:])}. Mend the name; or in the file of --themes, add the theme, "
            "or list the name under 'also_called' of the one it became, or of 'other'."
        )


def _batch(entry: Entry) -> tuple[str, str]:
    return entry.part, entry.codebook
