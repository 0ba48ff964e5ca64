"""Which rows of a codebook, or of a file of checks, are about which of a run's summaries."""

from collections.abc import Sequence
from dataclasses import dataclass

from fairsumm_lib.coding.checks.read import CheckRow
from fairsumm_lib.coding.codebook.code import Code, identified
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed
from fairsumm_lib.read.posts import Layout, Posts
from fairsumm_lib.text.spelling import canonical


@dataclass(frozen=True)
class Part:
    """One summary of a run. A file may name it by its question, its column or its value."""

    # As in `Posts`: both None if the run has no other summary.
    title: str | None
    value: str | None
    layout: Layout

    @staticmethod
    def of(posts: Posts) -> "Part":
        return Part(posts.title, posts.part, posts.layout)

    @property
    def is_one_of_several_questions(self) -> bool:
        return self.title not in (None, self.value, "(blank)")

    def is_called(self, name: str) -> bool:
        questions = [self.layout.question, self.layout.text_column]
        both = [f"{question} · {self.value}" for question in questions if question and self.value]
        names = filter(None, [self.title, self.value, *questions, *both])
        return canonical(name) in map(canonical, names)

    def codes(self, rows: Sequence[Code]) -> list[Code]:
        """A summary that is run alone, as under `--where`, may take the themes of the only part."""
        named = list(dict.fromkeys(row.part for row in rows if row.part))
        own = [row for row in rows if not row.part or self.is_called(row.part)]
        if self.title or any(map(self.is_called, named)):
            return identified(own)
        if len(named) > 1 and not own:
            raise InputError(
                f"--themes has themes for {listed(named)}, and none for this input. Give the same "
                "--text or --by as before, or blank the column 'part' of the themes that apply."
            )
        return identified(own or rows)

    def entries(self, entries: Sequence[CheckRow]) -> list[CheckRow]:
        if self.is_one_of_several_questions and (
            unplaced := next((entry for entry in entries if not entry.part), None)
        ):
            raise InputError(
                f"--checked: {unplaced.place} does not say which question it is about. Name the "
                "question, or its column, in a column 'part'."
            )
        own = set(filter(self.is_called, {entry.part for entry in entries}))
        if not (own or self.title):
            return list(entries)
        return [entry for entry in entries if not entry.part or entry.part in own]


def strays(option: str, names: Sequence[str], parts: Sequence[Part]) -> list[str]:
    """A notice of the parts that a file names and the run lacks. If it lacks all, an error."""
    distinct = list(dict.fromkeys(names))
    lacking = [n for n in distinct if n and not any(part.is_called(n) for part in parts)]
    if not lacking or not parts[0].title:
        return []
    said = (
        f"No summary is about {listed(lacking)}, which {option} names under 'part'. The parts "
        f"are {listed([part.title or '' for part in parts])}."
    )
    if lacking == distinct and not parts[0].value:
        raise InputError(said)
    return [said]
