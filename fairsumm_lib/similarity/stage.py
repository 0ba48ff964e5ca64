"""Words become terms, and posts become unit vectors whose products are their similarities."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.algebra import vectors
from fairsumm_lib.algebra.crowd import holders, recurring_pairs, share_of_others, weights_of
from fairsumm_lib.errors import InputError
from fairsumm_lib.outputs.features import Centroid, Features, Lexicon, Pairs, Terms, Vectors
from fairsumm_lib.outputs.posts import Content, Copies, Vocabulary, WordIds
from fairsumm_lib.settings.meaning import Encoder, SimilaritySettings
from fairsumm_lib.similarity.encoder import encode, load_encoder
from fairsumm_lib.similarity.meaning import find_meaning
from fairsumm_lib.tables.arrays import Array, Matrix, Ragged, column, run_starts
from fairsumm_lib.tables.shards import Keep, Map, Workspace
from fairsumm_lib.text import languages
from fairsumm_lib.text.word_vectors import start_loading
from fairsumm_lib.text.words import Words, unify

# Pairs are counted in a sample. One that the sample misses is too rare to matter in any summary.
PAIR_SAMPLE = 50_000
_LANGUAGE_SAMPLE = 10_000
Counts = tuple[Array, Array]


def featurize(
    posts: Content, settings: SimilaritySettings, space: Workspace, encoder: Encoder | None = None
) -> Features:
    if posts.has_embeddings and (settings.encoder or encoder):
        raise InputError("Give --embeddings or --encoder, not both.")
    encoder = load_encoder(settings.encoder) if settings.encoder else encoder
    start_loading()
    found = space.map(_count_words, posts.words.parts, posts.vocabulary.parts, posts.copies.parts)
    vocabulary, places = unify([words for words, _ in found])
    uses = _total(list(zip(places, (n for _, n in found), strict=True)), len(vocabulary))
    spoken = (
        languages.named(settings.language)
        if settings.language
        else languages.detect(_sample_words(posts, space.map))
    )
    term_of, lexicon = _lexicon(vocabulary, uses, spoken)
    content, width = column(lexicon, "content"), lexicon.num_rows

    maps = [term_of[place] for place in places]
    made = space.map(partial(_terms, space.keep), posts.words.parts, posts.copies.parts, maps)
    parts, numbers, weights, totals = zip(*made, strict=True)
    terms = Terms.joined(parts)
    frequency = _total(numbers, width).astype(np.int64)
    share = share_of_others(frequency, _total(weights, width), sum(totals))
    size = int(posts.copies.counted.sum())
    sample = terms.take(posts.sample(PAIR_SAMPLE), space.map).terms
    pairs, pair_share = recurring_pairs(sample, content)

    notices: list[str] = []
    embed: Callable[[Ragged], Matrix]
    if settings.similarity == "tfidf":
        embed = partial(vectors.tfidf, idf=vectors.inverse_document_frequency(frequency, size))
    else:
        from fairsumm_lib.similarity.embeddings import mean_embedding

        embed, notices = mean_embedding(lexicon, sample, settings)
    made = space.map(partial(_vectors, space.keep, content, embed), terms.parts, posts.copies.parts)
    width = embed(sample.where(np.zeros(len(sample.values), bool))).shape[1]
    centroid = _total([sums for _, sums in made], width) / size
    lexicon = lexicon.append_column("frequency", [frequency]).append_column("share", [share])

    def given(rows: Array) -> Array | None:
        if encoder:
            return encode(encoder, posts.texts.take(rows, space.map).text.to_pylist())
        if posts.embeddings is not None:
            return posts.embeddings.take(rows, space.map, "embedding").matrix()
        # Word vectors from the user's file may know a language that WordLlama does not.
        if settings.vectors:
            chosen = terms.take(rows, space.map).terms
            return np.asarray(embed(chosen.where(content[chosen.values])))
        return None

    english = spoken.codes[0] == "en"
    meaning = find_meaning(
        posts, terms, Lexicon.of(lexicon), given, english=english, seed=settings.seed, space=space
    )
    return Features(
        terms=terms,
        vectors=Vectors.joined(part for part, _ in made),
        lexicon=Lexicon.of(lexicon, space.keep),
        pairs=Pairs.of(pa.table({"key": pairs, "share": pair_share}), space.keep),
        centroid=Centroid.of(pa.table({"value": centroid}), space.keep),
        meaning=meaning,
        size=size,
        width=width,
        similarity=settings.similarity,
        languages=spoken.codes,
        notices=notices,
    )


def _total(parts: Sequence[Counts], width: int) -> Array:
    total = np.zeros(width)
    for indices, values in parts:
        total[indices] += values
    return total


def _nonzero(values: Array) -> Counts:
    indices = np.flatnonzero(values).astype(np.int32)
    return indices, values[indices]


def _count_words(words: WordIds, vocabulary: Vocabulary, copies: Copies) -> tuple[pa.Array, Array]:
    loaded = Words.from_tables(words.load(), vocabulary.load())
    counted = np.repeat(copies.counted, loaded.ids.lengths)
    uses = np.bincount(loaded.ids.values[counted], minlength=len(loaded.vocabulary))
    return loaded.vocabulary, uses.astype(np.int32)


def _sample_words(posts: Content, run: Map) -> Words:
    cuts = posts.words.split(np.sort(posts.sample(_LANGUAGE_SAMPLE)))
    return Words.concat(run(_take_words, posts.words.parts, posts.vocabulary.parts, cuts))


def _take_words(words: WordIds, vocabulary: Vocabulary, rows: Array) -> Words:
    return Words.from_tables(words.load(), vocabulary.load()).take(rows)


def _lexicon(
    vocabulary: pa.Array, uses: Array, spoken: languages.Languages
) -> tuple[Array, pa.Table]:
    """Each word's term, and the terms in sorted order with their commonest spellings."""
    table = pa.table(
        {"term": languages.terms_of(vocabulary, spoken), "uses": -uses, "word": vocabulary}
    )
    order = pc.sort_indices(table, [(name, "ascending") for name in table.column_names]).to_numpy()
    first = run_starts(pc.dictionary_encode(table["term"].chunk(0)).indices.to_numpy()[order])
    term_of = np.empty(len(order), np.int32)
    term_of[order] = np.cumsum(first) - 1
    lexicon = table.select(["term", "word"]).take(order[first])
    empty = pc.starts_with(lexicon["term"], languages.NO_CONTENT)
    return term_of, lexicon.append_column("content", pc.invert(empty))


def _terms(
    keep: Keep, words: WordIds, copies: Copies, term_of: Array
) -> tuple[Terms, Counts, Counts, int]:
    """The shard of terms, their holders by number and by weight, and the weight of all."""
    terms = words.words.mapped(term_of)
    weights = weights_of(terms) * copies.counted
    frequency, weight = holders(terms, weights, term_of.max(initial=-1) + 1)
    shard = Terms.of(pa.table({"terms": terms.to_arrow()}), keep)
    return shard, _nonzero(frequency), _nonzero(weight), int(weights.sum())


def _vectors(
    keep: Keep, content: Array, embed: Callable[[Ragged], Matrix], terms: Terms, copies: Copies
) -> tuple[Vectors, Counts]:
    loaded = terms.terms
    matrix = embed(loaded.where(np.take(content, loaded.values)))
    counted = np.flatnonzero(copies.counted)
    return Vectors.of(vectors.to_table(matrix), keep), _nonzero(
        vectors.column_sums(matrix[counted])
    )
