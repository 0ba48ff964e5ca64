"""Random work on a review, beside a simple model of what its checks mean."""

import random
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, mostly_slow

from fairsumm.service.review.checking import Checking
from fairsumm.service.review.editing import edit_themes
from fairsumm_lib import InputError
from fairsumm_lib.coding.codebook.code import Code

THEMES = Path("posts-review/themes.csv")
# Few, so that a name is often used again for another theme.
NAMES = [*POINTS, "Books", "Stock", "Rent", "Trees", "Fares", "OK"]


@dataclass
class Model:
    """A theme is a set of marks. A check says yes or no to marks, and nothing changes a mark."""

    themes: dict = field(default_factory=dict)
    parents: dict = field(default_factory=dict)
    said: dict = field(default_factory=dict)
    # The marks of each theme that was split, and of its halves.
    splits: list = field(default_factory=list)

    def answer(self, row, name, raises):
        self.said.setdefault(row, {}).update(dict.fromkeys(self.themes[name], raises))

    def verdict(self, row, marks):
        own = [self.said[row][mark] for mark in marks if mark in self.said[row]]
        return any(own) if own else None

    def rename(self, names):
        self.themes = {names.get(name, name): marks for name, marks in self.themes.items()}
        self.parents = {names.get(name, name): parent for name, parent in self.parents.items()}


class Analyst:
    def __init__(self, start, seed):
        self.start, self.rng, self.marks, self.earlier = start, random.Random(seed), count(), []
        self.model = Model({name: {next(self.marks)} for name in POINTS})
        self.review = start("posts.csv", "--themes", codebook(Path()), "-k", 3).review

    @property
    def codebook(self):
        return self.review.draft(0).inputs.codebook

    @property
    def version(self):
        return self.review.files.version()

    def themes(self, count):
        return self.rng.sample(sorted(self.model.themes), count)

    def free(self, count):
        return self.rng.sample([name for name in NAMES if name not in self.model.themes], count)

    def id(self, name):
        return self.codebook.ids[self.codebook.names.index(name)]

    def edit(self, change):
        edit_themes(self.review, self.version, 0, change)

    def check(self):
        checking = Checking(self.review)
        queue, names = checking.queue(0), self.codebook.names
        asked = queue.next().asked
        raised = [number for number in asked if self.rng.random() < 0.4]
        checking.check(self.version, 0, raised)
        for number in asked:
            self.model.answer(int(queue.rows[0]), names[number - 1], number in raised)

    def correct(self):
        (name,), row, raises = self.themes(1), self.rng.randrange(6), self.rng.random() < 0.6
        number = 1 + self.codebook.names.index(name)
        Checking(self.review).correct(self.version, 0, row, number, raises)
        self.model.answer(row, name, raises)

    def rename(self):
        (old,), (new,) = self.themes(1), self.free(1)
        self.edit(lambda book: book.describe(self.id(old), new, ""))
        self.model.rename({old: new})

    def merge(self):
        name, other = self.themes(2)
        self.edit(lambda book: book.merge(self.id(name), [self.id(other)]))
        self.model.themes[name] |= self.model.themes.pop(other)
        self.model.parents.pop(other, None)

    def split(self):
        (old,), (new,) = self.themes(1), self.free(1)
        self.edit(lambda book: book.split(self.id(old), [Code(old), Code(new)]))
        halves = {old: {next(self.marks)}, new: {next(self.marks)}}
        self.model.splits.append((self.model.themes[old], deepcopy(list(halves.values()))))
        self.model.themes |= halves
        self.model.parents[new] = self.model.parents.get(old)

    def add(self):
        (name,) = self.free(1)
        self.edit(lambda book: book.add(Code(name)))
        self.model.themes[name] = {next(self.marks)}

    def delete(self):
        (name,) = self.themes(1)
        self.edit(lambda book: book.delete(self.id(name)))
        del self.model.themes[name]
        self.model.parents.pop(name, None)

    def group(self):
        names, parent = self.themes(2), self.rng.choice(["Town", "Country"])
        self.edit(lambda book: book.group(list(map(self.id, names)), parent))
        self.model.parents |= dict.fromkeys(names, parent)

    def ungroup(self):
        (name,) = self.themes(1)
        if self.model.parents.pop(name, None):
            self.edit(lambda book: book.ungroup(self.id(name)))

    def by_hand(self):
        """In a spreadsheet: two themes swap their names, one is added, and the rows are sorted."""
        (one, other), (new,) = self.themes(2), self.free(1)
        rows, swap = pd.read_csv(THEMES, dtype=str), {one: other, other: one}
        rows = pd.concat([rows.assign(name=rows.name.replace(swap)), pd.DataFrame({"name": [new]})])
        rows.sample(frac=1, random_state=self.rng.randrange(99)).to_csv(THEMES, index=False)
        self.model.rename(swap)
        self.model.themes[new] = {next(self.marks)}
        self.earlier = []

    def undo(self):
        if not self.earlier:
            with pytest.raises(InputError, match="nothing to undo"):
                self.review.undo(self.version)
            return
        self.review.undo(self.version)
        self.model = self.earlier.pop()

    def restart(self):
        self.review = self.start("posts.csv").review

    def step(self):
        size = len(self.model.themes)
        actions = ["check", "check", "correct", "correct", "rename", "group", "ungroup", "undo"]
        actions += ["merge", "delete"] * (size > 2) + ["add", "split", "by_hand"] * (size < 8)
        action, before, version = (
            self.rng.choice([*actions, "restart"]),
            deepcopy(self.model),
            self.version,
        )
        getattr(self, action)()
        if action not in ("undo", "by_hand") and self.version != version:
            self.earlier.append(before)
        return action

    def compare(self):
        inputs, model = self.review.draft(0).inputs, self.model
        book, judged, members = inputs.codebook, inputs.checks.rows, inputs.themes.members
        assert {*book.names} == {*model.themes}
        parents = [book.labels[book.parent_of[n]] for n in range(1, 1 + len(book.names))]
        assert parents == [model.parents.get(name) or "other" for name in book.names]
        assert sorted(judged.row) == sorted(model.said)
        for row, right, asked in zip(judged.row, *judged.marks(book), strict=True):
            given = {book.names[number - 1] for number in members.themes[row]}
            expected = {name: model.verdict(row, model.themes[name]) for name in book.names}
            found = {n: bool(right[at]) if asked[at] else None for at, n in enumerate(book.names)}
            assert found == expected
            assert all(v is None or (name in given) == v for name, v in expected.items())
            for whole, halves in model.splits:
                open = {n for n, marks in model.themes.items() if marks in halves}
                open = {name for name in open if expected[name] is None}
                if len(open) == 2 and (verdict := model.verdict(row, whole)) is not None:
                    assert bool(open & given) == verdict


@pytest.mark.parametrize("seed", mostly_slow(range(3), 1))
@pytest.mark.slow
def test_no_check_is_ever_lost_or_means_another_theme(start, seed):
    answers(30).drop(columns="truth").to_csv("posts.csv", index=False)
    analyst, done = Analyst(start, seed), []
    for _ in range(40):
        done.append(analyst.step())
        print(done[-1])
        analyst.compare()
