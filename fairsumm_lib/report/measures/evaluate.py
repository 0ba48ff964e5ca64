"""Everything that is said about a summary: three tables, each row's coding, and the findings."""

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import CERTAIN
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.counts.describe import ThemeFindings
from fairsumm_lib.document import Findings, Measures
from fairsumm_lib.notices import noticed
from fairsumm_lib.read.posts import Dropped
from fairsumm_lib.read.remarks import on_placeholders_in
from fairsumm_lib.report.measures.accounts import Accounts
from fairsumm_lib.report.measures.campaigns import large_campaigns
from fairsumm_lib.report.measures.evaluation import Evaluation, tracked
from fairsumm_lib.report.measures.excerpts import LONG_POST, best_passages
from fairsumm_lib.report.measures.expected import expected_true
from fairsumm_lib.report.measures.opponents import without_opponents
from fairsumm_lib.report.measures.picks import describe_picks
from fairsumm_lib.report.measures.representation import Representation, represent
from fairsumm_lib.report.measures.vocabulary import common_words, distinctive_columns
from fairsumm_lib.select.selection import Selection
from fairsumm_lib.settings.summary import FindingSettings
from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.table import Table
from fairsumm_lib.tables.vectors import one_thread

_WORDS = pa.list_(pa.string())


def evaluate(
    inputs: CodedPosts,
    found: ThemeFindings,
    chosen: Selection,
    settings: FindingSettings,
    space: Workspace,
) -> Evaluation:
    writers, term_counts = inputs.writers, inputs.features.term_counts()
    posts, picks, free = inputs.posts, chosen.picks.row, chosen.unconstrained.row
    accounts = Accounts.of(posts, writers, picks)
    groups, cells = accounts.groups, accounts.cells
    # The shards keep every core busy already.
    with one_thread():
        seen = represent(inputs, chosen, space)
    under = inputs.themes.members.take(picks, space.map, "theme").theme
    passages = best_passages(inputs, picks, under, space.map)
    if settings.careful:
        seen = without_opponents(seen, inputs, picks, passages, space)
    themes = _themes(inputs, found, picks, space)
    campaigns, uncampaigned = large_campaigns(inputs, groups, picks, space.map)
    selected = describe_picks(
        inputs, chosen.picks, groups, seen, passages, pa.array(inputs.codebook.labels), space.map
    )

    words = np.bincount(cells[picks], column(selected, "words"), len(groups.cell_rows))
    coverage = groups.total(seen.closeness) / groups.count(cells[cells >= 0])[:, None]
    distinctive = distinctive_columns(inputs, accounts.kept, picks, groups, term_counts, space.map)
    columns = {
        **accounts.by_group(picks, chosen.shares),
        "fair": chosen.places.fair,
        "rule": chosen.places.rule,
        "due": chosen.places.due,
        "quota_low": chosen.places.low,
        "quota_high": chosen.places.high,
        "unconstrained": groups.count(cells[free]),
        "unconstrained_share": groups.count(cells[free]) / len(free),
        "share_without_campaigns": uncampaigned,
        "mean_words": found.words_by_group,
        "word_share": groups.total(words) / words.sum(),
        "coverage": coverage[:, 0],
        "unconstrained_coverage": coverage[:, 1],
        **{name: pa.array(values, _WORDS) for name, values in distinctive.items()},
    }
    suspects = on_placeholders_in(posts.content, inputs.edits.excluded, space.map)
    findings: Findings = {
        "method": chosen.method,
        "approach": chosen.approach,
        "fairness": chosen.fairness,
        "explicit": chosen.explicit,
        "shares": chosen.shares,
        "part": posts.title,
        "question": posts.layout.question,
        "wordings": posts.layout.wordings,
        "campaigns": campaigns,
        "differences": [each for each in found.differences if each["theme"] < len(themes)],
        "set_aside": [each for each in found.set_aside if each["theme"] < len(themes)],
        "parent_themes": found.parents,
        "parent_differences": [each for each in found.differences if each["theme"] >= len(themes)],
        "parent_set_aside": [each for each in found.set_aside if each["theme"] >= len(themes)],
        "suggested_themes": found.suggested,
        "checks": found.checks,
        "effective_size": found.effective_size,
        "fair": chosen.fair,
        "input": {**accounts.facts(), "languages": inputs.features.languages},
        "common_words": common_words(inputs, term_counts, space.map),
        "measures": _measures(seen, chosen, accounts, int(words.sum())),
    }
    if inputs.checks.agreement:
        findings["coder_agreement"] = inputs.checks.agreement
    if inputs.model_codes.facts:
        findings["model_coding"] = inputs.model_codes.facts
    if found.periods is not None:
        findings["periods"] = found.periods
    if found.proposal:
        findings["proposal"] = found.proposal
    if writers.inference:
        marks = writers.rows.take(picks, space.map).load()
        columns["expected_true"] = expected_true(marks, writers, groups)
        findings["inference"] = writers.inference
    if settings.references:
        from fairsumm_lib.report.measures.references import rouge_facts

        texts, combine = selected["text"].to_pylist(), settings.rouge_references
        findings["rouge"] = rouge_facts(inputs, texts, settings.references, combine, space.map)
    if settings.compare_groups:
        from fairsumm_lib.report.measures.comparability import compare_groups

        findings["comparability"] = compare_groups(inputs, groups, settings.references, space.map)
    return Evaluation(
        selected=Table.of(selected, space.keep),
        groups=Table.of(pa.table(columns), space.keep),
        themes=Table.of(themes, space.keep),
        representatives=seen.coding,
        dropped=Dropped.of(accounts.dropped(space.map), space.keep),
        findings=findings,
        banners=found.banners,
        changes=found.changes,
        tracked=tracked(inputs, found.tally) if found.tally else None,
        notices=[
            *inputs.notices,
            *noticed("reading", suspects),
            *noticed("themes", found.notices),
            *noticed("quotes", chosen.notices),
        ],
    )


def _themes(inputs: CodedPosts, found: ThemeFindings, picks: Array, space: Workspace) -> pa.Table:
    """The themes, each with the number of picks that it has and that hold its first word."""
    of_picks = inputs.themes.members.take(picks, space.map).theme
    terms = inputs.features.terms.take(picks, space.map).terms
    mentions = [np.count_nonzero(terms.sums(terms.values == term)) for term in found.themes.term]
    table = found.themes.load().drop_columns(["term", "quote_row"])
    table = table.append_column("excerpt", _excerpts(inputs, found, space))
    table = table.append_column("selected", [np.bincount(of_picks, minlength=len(table))])
    return table.append_column("mentions", [mentions])


def _excerpts(inputs: CodedPosts, found: ThemeFindings, space: Workspace) -> pa.Array:
    """The part of each theme's quote that makes its point, if the quote is long."""
    quotes, rows = found.themes.load("quote")["quote"].to_pylist(), found.themes.quote_row
    long = np.flatnonzero([bool(quote and len(quote.split()) > LONG_POST) for quote in quotes])
    passages = dict(
        zip(long.tolist(), best_passages(inputs, rows[long], long, space.map), strict=True)
    )
    return pa.array([passages.get(number) for number in range(len(quotes))], pa.string())


def _measures(seen: Representation, chosen: Selection, accounts: Accounts, words: int) -> Measures:
    fair, free = seen.closeness.sum(axis=0) / (accounts.cells >= 0).sum()
    stood_for = accounts.posts.once(np.where(seen.coding.pick >= 0, 0, -1)) == 0
    weights = accounts.posts.weights()[stood_for].sum()
    if seen.doubt is not None:
        weights -= (accounts.posts.weights() * seen.doubt.clip(0))[stood_for].sum() // CERTAIN
    nearest_other = (seen.between - np.diag(np.diag(seen.between))).max(axis=1)
    objective, unconstrained = chosen.objective, chosen.unconstrained_objective
    before, after = (free, fair) if objective is None else (unconstrained, objective)
    return {
        "words": words,
        "coverage": float(fair),
        "unconstrained_coverage": float(free),
        "represented_share": float(weights / accounts.groups.cell_weights.sum()),
        "redundancy": round(float(nearest_other.mean()), 6),
        "objective": objective,
        "unconstrained_objective": unconstrained,
        "price_of_fairness": float((before - after) / abs(before)) if before else 0.0,
    }
