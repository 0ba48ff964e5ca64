"""The output of the similarity stage."""

from dataclasses import dataclass

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.vectors import from_table
from fairsumm_lib.outputs.meaning import Meaning
from fairsumm_lib.tables.arrays import Matrix
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, lists, numbers, values
from fairsumm_lib.text.stance import Stances

# A result says how many posts hold each of so many words, so that later runs can be compared.
COMMON_WORDS = 500


class Terms(Table):
    # Each post's stemmed words in order, as rows of the `Lexicon`.
    terms = lists()


class Vectors(Table):
    """X: a unit row for each post, so that X Xᵀ would be the matrix of similarities."""

    def matrix(self, width: int) -> Matrix:
        return from_table(self.load(), width)


class Lexicon(Table):
    """One row for each term; `Crowd` describes the columns."""

    # Its stem, as `text.languages.terms_of` gives it.
    term = values()
    word = values()
    content = numbers()
    frequency = numbers()
    share = numbers()


class Pairs(Table):
    key = numbers()
    share = numbers()


class Centroid(Table):
    value = numbers()


@dataclass(frozen=True)
class Features(Output):
    """What makes posts alike."""

    terms: Terms
    vectors: Vectors
    lexicon: Lexicon
    pairs: Pairs
    centroid: Centroid
    meaning: Meaning
    # The number of counted posts, and of columns in a vector.
    size: int
    width: int
    # The value of `--similarity`.
    similarity: str
    # ISO 639-1 codes, commonest first.
    languages: list[str]
    notices: list[str]

    def stances(self) -> Stances:
        return Stances.of(self.lexicon.word, self.lexicon.content, self.meaning.known.term)

    def crowd(self) -> Crowd:
        terms, pairs = self.lexicon.in_memory(), self.pairs.in_memory()
        return Crowd(
            self.size,
            terms.word,
            terms.content,
            terms.frequency,
            terms.share,
            pairs.key,
            pairs.share,
            self.centroid.value,
        )
