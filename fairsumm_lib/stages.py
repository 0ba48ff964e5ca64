"""The stages that users see and can refresh. `pipeline.prepare` wires their steps.

ingest ─┬─ labels ─────────────────────────┐
        └─ similarity ─┬─ clustering ──────┼─ select ── evaluate ── report
                       └─ themes ── coding ┘
"""

from typing import NamedTuple


class Stage(NamedTuple):
    name: str
    # Each step is cached by itself.
    steps: tuple[str, ...]
    # The stages whose refresh reaches this one.
    needs: tuple[str, ...]
    progress_text: str


STAGES = (
    Stage("ingest", ("read", "ingest"), (), "Reading"),
    Stage("labels", ("derived", "labels"), ("ingest",), "Sorting into groups"),
    Stage("similarity", ("similarity",), ("ingest",), "Weighing words"),
    Stage("clustering", ("clustering",), ("similarity",), "Clustering"),
    Stage("themes", ("graph", "themes"), ("similarity",), "Finding themes"),
    Stage(
        "coding",
        ("sides", "model_codebook", "codebook", "model_codes", "checks", "shard", "coding"),
        ("labels", "themes"),
        "Coding posts",
    ),
    Stage("select", ("edits", "select"), ("clustering", "coding"), "Choosing posts"),
    Stage("evaluate", ("suggestions", "counts", "evaluate"), ("select",), "Checking the summary"),
    Stage("report", ("report",), ("evaluate",), "Writing the report"),
)


def stage_of(step: str) -> str:
    return next(stage.name for stage in STAGES if step in stage.steps)


def following(name: str) -> set[str]:
    """The stage of this name, if there is one, and all that depend on it."""
    found: set[str] = set()
    for stage in STAGES:
        if stage.name == name or found.intersection(stage.needs):
            found.add(stage.name)
    return found
