"""Vectors for whole posts from the user's own model, column or file."""

from pathlib import Path

import numpy as np

from fairsumm_lib.errors import InputError
from fairsumm_lib.outputs.features import Features
from fairsumm_lib.outputs.posts import Content
from fairsumm_lib.settings.meaning import Encoder, GraphSettings
from fairsumm_lib.tables.arrays import Array, dense
from fairsumm_lib.tables.shards import Map


def given_vectors(
    posts: Content,
    features: Features,
    rows: Array,
    settings: GraphSettings,
    encoder: Encoder | None,
    run: Map,
) -> Array | None:
    if posts.embeddings is not None:
        if settings.encoder or encoder:
            raise InputError("Give --embeddings or --encoder, not both.")
        return posts.embeddings.take(rows, run, "embedding").matrix()
    if encoder := load_encoder(settings.encoder) if settings.encoder else encoder:
        return encode(encoder, posts.texts.take(rows, run).text.to_pylist())
    # Word vectors from the user's file may know a language that WordLlama does not.
    if settings.vectors:
        return dense(features.vectors.take(rows, run).matrix(features.width))
    return None


def load_encoder(name: str) -> Encoder:
    folder = Path(name).expanduser()
    if not folder.is_dir():
        raise InputError(
            f"--encoder {name} is not a folder. Give the folder of a sentence-transformers model; "
            "fairsumm downloads nothing."
        )
    try:
        from sentence_transformers import SentenceTransformer
    except ImportError:
        raise InputError(
            '--encoder needs sentence-transformers: run `pip install ".[encoder]"` in the fairsumm '
            "checkout."
        ) from None
    try:
        model = SentenceTransformer(str(folder), device="cpu", local_files_only=True)
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"--encoder {name} cannot be loaded: {cause} Give the folder that a "
            "sentence-transformers model was saved to."
        ) from None
    return lambda texts: model.encode(texts, show_progress_bar=False)


def encode(encoder: Encoder, texts: list[str]) -> Array:
    returned = encoder(texts)
    try:
        vectors = np.asarray(returned, np.float32)
    except (TypeError, ValueError):
        vectors = np.zeros(0, np.float32)
    if vectors.ndim != 2 or len(vectors) != len(texts) or not np.isfinite(vectors).all():
        raise InputError(
            f"The encoder got {len(texts):,} texts; it must return one row of finite numbers for "
            "each, all of one length."
        )
    return vectors
