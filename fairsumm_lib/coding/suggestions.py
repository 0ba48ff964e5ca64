"""Names the subjects that a codebook lacks."""

from dataclasses import dataclass

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.kept.subjects import lacking_subjects, named_subjects
from fairsumm_lib.document import NO_THEME, Suggestion
from fairsumm_lib.settings.models import CarefulSettings
from fairsumm_lib.tables.arrays import descending
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.themes.sample import Sampled

_MOST_SUGGESTED = 5
_EXAMPLES = 5


@dataclass(frozen=True)
class Suggestions(Output):
    # The largest first.
    suggested: list[Suggestion]


def suggest_themes(inputs: CodedPosts, settings: CarefulSettings, space: Workspace) -> Suggestions:
    posts, codebook, kept = inputs.posts, inputs.codebook, inputs.coder
    sampled = Sampled.load(posts.content, inputs.features, inputs.graph, space.map)
    rows, copies, shown = sampled.sample.row, sampled.sample.copies, sampled.shown(inputs.edits)
    is_other = inputs.themes.members.take(rows, space.map, "theme").theme == NO_THEME
    texts = posts.content.hashes.exact[rows]
    subjects = lacking_subjects(sampled, texts, inputs.found.sampled.theme, is_other, kept)
    if not subjects.any():
        return Suggestions([])
    names, fit = named_subjects(posts, sampled, subjects, shown, settings.careful)
    best = descending(fit)[shown[descending(fit)]]
    # The analyst has had these, and may have deleted them.
    known = set(map(canonical, [*codebook.labels, *codebook.aliases]))
    suggested: list[Suggestion] = [
        {
            "label": name,
            "rows": round(float(copies[inside].sum() * len(posts.rows) / copies.sum())),
            "examples": sampled.texts.take(best[inside[best]][:_EXAMPLES]).to_pylist(),
        }
        for number, name in enumerate(names, 1)
        for inside in [subjects == number]
        if canonical(name) not in known and shown[inside].any()
    ]
    return Suggestions(suggested[:_MOST_SUGGESTED])
