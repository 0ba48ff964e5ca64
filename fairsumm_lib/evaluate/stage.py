"""Everything that is said about a summary: three tables, each row's coding, and the findings."""

import numpy as np
import pyarrow as pa

from fairsumm_lib.evaluate.accounts import Accounts
from fairsumm_lib.evaluate.expected import expected_true
from fairsumm_lib.evaluate.picks import describe_picks
from fairsumm_lib.evaluate.representation import Representation, represent
from fairsumm_lib.evaluate.themes import describe_themes
from fairsumm_lib.evaluate.vocabulary import distinctive_columns
from fairsumm_lib.fairness.verdicts import VERDICTS, fairness_columns
from fairsumm_lib.outputs.document import Findings, Measures
from fairsumm_lib.outputs.evaluation import Evaluation
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.outputs.posts import Dropped
from fairsumm_lib.outputs.selection import Prepared, Selection
from fairsumm_lib.settings.summary import EvaluateSettings
from fairsumm_lib.tables.arrays import column
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.table import Table

_WORDS = pa.list_(pa.string())


def evaluate(
    inputs: Prepared, chosen: Selection, settings: EvaluateSettings, space: Workspace
) -> Evaluation:
    labels, crowd = inputs.labels, inputs.features.crowd()
    accounts = Accounts.of(inputs.posts, labels)
    groups, cells = accounts.groups, accounts.cells
    picks, free = chosen.picks.row, chosen.unconstrained.row
    seen = represent(inputs, chosen, crowd, space)
    themes = describe_themes(inputs, picks, seen.coding, space.map)
    by_theme = groups.tally(cells, seen.coding.theme, themes.num_rows)
    themes = themes.append_column("rows", [by_theme.sum(axis=0)])
    themes = themes.append_column("rows_by_group", [groups.total(by_theme).T.tolist()])
    selected = describe_picks(inputs, chosen.picks, groups, seen, themes["label"], space.map)

    words = np.bincount(cells[picks], column(selected, "words"), len(groups.cell_rows))
    coverage = groups.total(seen.closeness) / groups.sizes("rows")[:, None]
    distinctive = distinctive_columns(inputs, accounts.kept, picks, groups, crowd, space.map)
    columns = {
        **fairness_columns(groups, groups.count(cells[picks]), chosen.shares),
        "posts": accounts.kept_by_group,
        "quota_low": chosen.places.low,
        "quota_high": chosen.places.high,
        "unconstrained": groups.count(cells[free]),
        "unconstrained_share": groups.count(cells[free]) / len(free),
        "word_share": groups.total(words) / words.sum(),
        "coverage": coverage[:, 0],
        "unconstrained_coverage": coverage[:, 1],
        **{name: pa.array(values, _WORDS) for name, values in distinctive.items()},
    }
    verdict = VERDICTS.get(chosen.fairness)
    findings: Findings = {
        "method": chosen.method,
        "approach": chosen.approach,
        "fairness": chosen.fairness,
        "explicit": chosen.explicit,
        "shares": chosen.shares,
        "part": inputs.posts.part,
        "question": None,
        "campaigns": [],
        "differences": [],
        "effective_size": None,
        "fair": verdict is None or bool(columns[verdict][chosen.places.governed].all()),
        "input": {**accounts.facts(), "languages": inputs.features.languages},
        "measures": _measures(seen, chosen, groups, int(words.sum())),
        "notices": [*inputs.notices, *chosen.notices],
    }
    if labels.inference:
        marks = labels.rows.take(picks, space.map).load()
        columns["expected_true"] = expected_true(marks, labels, groups)
        findings["inference"] = labels.inference
    if settings.references:
        from fairsumm_lib.evaluate.references import rouge_facts

        texts, combine = selected["text"].to_pylist(), settings.rouge_references
        findings["rouge"] = rouge_facts(inputs, texts, settings.references, combine, space.map)
    if settings.compare_groups:
        from fairsumm_lib.evaluate.comparability import compare_groups

        findings["comparability"] = compare_groups(inputs, groups, settings.references, space.map)
    return Evaluation(
        selected=Table.of(selected, space.keep),
        groups=Table.of(pa.table(columns), space.keep),
        themes=Table.of(themes, space.keep),
        coding=seen.coding,
        dropped=Dropped.of(accounts.dropped(space.map), space.keep),
        findings=findings,
    )


def _measures(seen: Representation, chosen: Selection, groups: Groups, words: int) -> Measures:
    rows = groups.cell_rows.sum()
    fair, free = seen.closeness.sum(axis=0) / rows
    nearest_other = (seen.between - np.diag(np.diag(seen.between))).max(axis=1)
    objective, unconstrained = chosen.objective, chosen.unconstrained_objective
    before, after = (free, fair) if objective is None else (unconstrained, objective)
    return {
        "words": words,
        "coverage": float(fair),
        "unconstrained_coverage": float(free),
        "represented_share": float((seen.coding.pick >= 0).sum() / rows),
        "redundancy": round(float(nearest_other.mean()), 6),
        "objective": objective,
        "unconstrained_objective": unconstrained,
        "price_of_fairness": float((before - after) / abs(before)) if before else 0.0,
    }
