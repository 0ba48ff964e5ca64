"""Everything that is said about a summary, as three tables and a few facts."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa

from fairsumm_lib.evaluate.representation import Representation, represent
from fairsumm_lib.evaluate.verdicts import VERDICTS, fairness_columns
from fairsumm_lib.evaluate.vocabulary import distinctive_columns
from fairsumm_lib.labels.groups import JOINER, Groups
from fairsumm_lib.select.pool import Inputs
from fairsumm_lib.settings.summary import EvaluateSettings
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.hashing import hash_strings, mix
from fairsumm_lib.tables.shards import Map, Output, Workspace, gather

_WORDS = pa.list_(pa.string())


def evaluate(
    posts: Output,
    labels: Output,
    features: Output,
    clusters: Output,
    chosen: Output,
    settings: EvaluateSettings,
    space: Workspace,
) -> Output:
    """Tables `summary`, `groups` and `themes`."""
    inputs = Inputs(posts, labels, features, clusters)
    groups, crowd = Groups.of(labels), Crowd.of(features)
    picks, free = chosen.column("picks", "row"), chosen.column("unconstrained", "row")
    seen = represent(inputs, chosen, crowd, space.map)
    marks = gather(labels["labels"], picks, space.map)
    summary = _summary_table(inputs, chosen, marks, groups, seen, space.map)

    cells, all_cells = column(marks, "cell"), labels.column("labels", "cell")
    words = np.bincount(cells, column(summary, "words"), len(groups.of_cell))
    coverage = groups.total(seen.closeness) / groups.sizes("rows")[:, None]
    distinctive = distinctive_columns(inputs, picks, groups, crowd, space.map)
    columns: dict[str, Any] = {
        **fairness_columns(groups, groups.count(cells), chosen.facts["shares"]),
        "quota_low": chosen.column("quotas", "low"),
        "quota_high": chosen.column("quotas", "high"),
        "unconstrained": groups.count(all_cells[free]),
        "unconstrained_share": groups.count(all_cells[free]) / len(free),
        "word_share": groups.total(words) / words.sum(),
        "coverage": coverage[:, 0],
        "unconstrained_coverage": coverage[:, 1],
        **{name: pa.array(values, _WORDS) for name, values in distinctive.items()},
    }
    if "inference" in labels.facts:
        columns["expected_true"] = _expected_true(marks, labels, groups)
    facts = {
        **{
            name: chosen.facts[name]
            for name in ("method", "approach", "fairness", "explicit", "shares")
        },
        "part": posts.facts["part"],
        "fair": _target_met(columns, chosen),
        "input": {**input_facts(posts, labels, groups), "languages": features.facts["languages"]},
        "measures": _measures(seen, chosen, groups, int(words.sum())),
        "notices": [
            n for stage in (posts, labels, features, chosen) for n in stage.facts["notices"]
        ],
    }
    if "inference" in labels.facts:
        facts["inference"] = labels.facts["inference"]
    if settings.references:
        from fairsumm_lib.evaluate.references import rouge_facts

        texts, combine = summary["text"].to_pylist(), settings.rouge_references
        facts["rouge"] = rouge_facts(inputs, texts, settings.references, combine, space.map)
    if settings.compare_groups:
        from fairsumm_lib.evaluate.comparability import compare_groups

        facts["comparability"] = compare_groups(inputs, groups, settings.references, space.map)
    tables = {
        "summary": summary,
        "groups": pa.table(columns),
        "themes": _themes_table(clusters, summary, groups, seen),
    }
    return Output({name: [space.keep(table)] for name, table in tables.items()}, facts)


def _summary_table(
    inputs: Inputs, chosen: Output, marks: pa.Table, groups: Groups, seen: Representation, run: Map
) -> pa.Table:
    picks, cells = chosen.column("picks", "row"), column(marks, "cell")
    rows = np.concatenate([picks, *seen.examples])
    found = gather(inputs.posts["posts"], rows, run, "id", "text", "words", "file", "row")
    posts, ends = found.slice(0, len(picks)), np.cumsum([0, *map(len, seen.examples)])
    examples = pa.ListArray.from_arrays(ends, found["text"].slice(len(picks)).combine_chunks())
    themes = inputs.clusters.column("clusters", "theme")[picks]
    similar = seen.similar.copy()
    similar[cells, np.arange(len(picks))] -= 1
    # A pinned copy is not itself counted: the kept post of its family is.
    similar = np.maximum(similar, 0)
    inferred = "confidence" in marks.column_names
    columns = {
        "id": posts["id"],
        "group": [groups.cell_name(cell) for cell in cells],
        "text": posts["text"],
        "theme": inputs.clusters.whole("themes")["label"].take(themes),
        "copies": np.maximum(column(marks, "rows"), 1),
        "similar": similar.sum(axis=0),
        "words": posts["words"],
        "pinned": chosen.column("picks", "pinned"),
        "inferred": marks["confidence"].is_valid() if inferred else np.zeros(len(picks), bool),
        "confidence": marks["confidence"] if inferred else pa.nulls(len(picks), pa.float64()),
        "file": posts["file"].cast(pa.string()),
        "row": posts["row"],
        "theme_number": themes,
        "similar_by_group": groups.total(similar).T.tolist(),
        "examples": examples,
    }
    truth = [marks[name].to_pylist() for name in marks.column_names if name.startswith("true_")]
    if truth:
        columns["true_group"] = [JOINER.join(names) for names in zip(*truth, strict=True)]
    return pa.table(columns)


def _themes_table(
    clusters: Output, summary: pa.Table, groups: Groups, seen: Representation
) -> pa.Table:
    themes = clusters.whole("themes")
    return pa.table(
        {
            "number": np.arange(themes.num_rows),
            "label": themes["label"],
            "words": themes["words"],
            "rows": seen.themes.sum(axis=0),
            "selected": np.bincount(column(summary, "theme_number"), minlength=themes.num_rows),
            "mentions": [
                sum(term in seen.terms[at] for at in range(summary.num_rows))
                for term in column(themes, "term")
            ],
            "rows_by_group": groups.total(seen.themes).T.tolist(),
        }
    )


def _target_met(columns: dict[str, Any], chosen: Output) -> bool:
    """Whether the notion's verdict holds for every attribute that has no explicit quota."""
    verdict = VERDICTS.get(chosen.facts["fairness"])
    return verdict is None or bool(columns[verdict][chosen.column("quotas", "governed")].all())


def _expected_true(marks: pa.Table, labels: Output, groups: Groups) -> Array:
    """The picks that each group is expected to have written, by the classifier's odds."""
    expected = np.zeros(len(groups.names))
    index = {
        (int(a), n): g for g, (a, n) in enumerate(zip(groups.attribute, groups.names, strict=True))
    }
    for pick in marks.to_pylist():
        beliefs = []
        for at, model in enumerate(labels.facts["inference"]):
            chances = pick[f"chances_{at}"]
            known = {pick[f"label_{at}"]: 1.0}
            beliefs.append(dict(zip(model["groups"], chances, strict=True)) if chances else known)
        if len(beliefs) > len(groups.members):
            beliefs = [_joint(beliefs)]
        for attribute, belief in enumerate(beliefs):
            for name, chance in belief.items():
                if (attribute, name) in index:
                    expected[index[attribute, name]] += chance
    return expected


def _joint(beliefs: list[dict[str, float]]) -> dict[str, float]:
    joint = beliefs[0]
    for belief in beliefs[1:]:
        joint = {a + JOINER + b: p * q for a, p in joint.items() for b, q in belief.items()}
    return joint


def input_facts(posts: Output, labels: Output, groups: Groups) -> dict[str, Any]:
    """The digest covers ids, texts and groups, whatever the files' format and the rows' order."""
    cells = labels.column("labels", "cell")
    names = pa.array([*(groups.cell_name(c).casefold() for c in range(len(groups.of_cell))), ""])
    rows = mix(posts.column("fingerprints", "id")) ^ posts.column("copies", "exact")
    digest = mix(mix(rows) ^ hash_strings(names)[cells]).sum(dtype=np.uint64)
    return {
        "rows": posts.facts["rows"],
        "kept": labels.facts["kept"],
        "dropped": dict(Counter(posts.facts["dropped"]) + Counter(labels.facts["dropped"])),
        "digest": f"{int(digest):016x}",
    }


def _measures(seen: Representation, chosen: Output, groups: Groups, words: int) -> dict[str, Any]:
    fair, free = seen.closeness.sum(axis=0) / groups.cell_rows.sum()
    nearest_other = (seen.between - np.diag(np.diag(seen.between))).max(axis=1)
    objective, unconstrained = chosen.facts["objective"], chosen.facts["unconstrained_objective"]
    before, after = (free, fair) if objective is None else (unconstrained, objective)
    return {
        "words": words,
        "coverage": float(fair),
        "unconstrained_coverage": float(free),
        "represented_share": float(seen.similar.sum() / groups.cell_rows.sum()),
        "redundancy": round(float(nearest_other.mean()), 6),
        "objective": objective,
        "unconstrained_objective": unconstrained,
        "price_of_fairness": float((before - after) / abs(before)) if before else 0.0,
    }
