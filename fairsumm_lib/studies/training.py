"""Fits SummaRuNNer from files of posts and reference summaries."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xxhash import xxh3_64_hexdigest

from fairsumm_lib.errors import InputError
from fairsumm_lib.pipeline import parts
from fairsumm_lib.read.files.sources import path_digest
from fairsumm_lib.read.ingest.combine import ingest
from fairsumm_lib.request import Request
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.methods import METHODS
from fairsumm_lib.steps import Steps
from fairsumm_lib.store.keys import code_version
from fairsumm_lib.studies.data_sets import DataSet
from fairsumm_lib.tables.shards import Workspace

NEURAL_METHODS = [name for name, method in METHODS.items() if method.needs == "weights"]


def train_on_files(
    inputs: Sequence[str], references: Sequence[str], settings: Settings, out: Path, **options: Any
) -> None:
    """Each input is one set of posts, with the references of the same place in the list."""
    from fairsumm_lib.report.measures.rouge import read_references
    from fairsumm_lib.select.methods.summarunner.training import train

    if references and len(references) != len(inputs):
        raise InputError(
            f"There are {len(inputs)} inputs and {len(references)} --references. Give one for each "
            "input, in the same order."
        )
    examples = []
    for at, path in enumerate(inputs):
        request = Request.of(path, settings.model_copy(update={"fairness": "none", "by": None}))
        beside = [p / "Test_Summaries" for p in (Path(path), Path(path).parent)]
        own = request.settings.references or next((str(p) for p in beside if p.is_dir()), None)
        if not (summaries := references[at] if references else own):
            raise InputError(f"{path} has no reference summaries. Name them with --references.")
        ((files, scope),) = parts(Steps(), request)
        posts = ingest(files, scope, Workspace()).content
        texts = posts.texts.text.filter(posts.copies.counted)
        examples.append((texts.to_pylist(), read_references(summaries)))
    train(examples, settings.method, out, seed=settings.seed, **options)


def held_out_weights(
    target: DataSet, data_sets: Sequence[DataSet], method: str, folder: Path
) -> str:
    """Weights that never saw the target, trained unless the folder already has them."""
    others = [data for data in data_sets if data != target]
    inputs, references = [str(d.posts) for d in others], [str(d.references) for d in others]
    digest = xxh3_64_hexdigest(
        "".join([code_version(), *map(path_digest, inputs + references)]).encode()
    )
    file = folder / f"{method}-without-{target.name}-{digest}.pt"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        train_on_files(inputs, references, Settings(method=method), file)
    return str(file)
