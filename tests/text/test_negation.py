import pyarrow as pa
import pytest

from fairsumm_lib.text.negation import REFUSAL, TAKES_A_SIDE, affirmed

NEGATED = """
unfair:fair unfairly:fairly unclear:clear unclean:clean unimportant:important uninformed:informed
unidentified:identified unsicher:sicher nonviolent:violent antisocial:social impossible:possible
illegal:legal irresponsible:responsible inadequate:adequate informal:formal injusto:justo
inutile:utile dislike:like disliked:liked disagreement:agreement dishonest:honest useless:useful
harmless:harmful pointless:pointful low:high decrease:increase
"""
PLAIN = """
display discover discount disease dismiss disappointed discourse dispose district distribute
important improve impact impress import image immigration income inform information inside install
invest intend insight input indeed indoor inpatient invaluable india irish illness
understand until unless unit united union unique uniform university uncle uncover unser unfall
anticipate antique antibiotics nonetheless none
wireless homeless contactless regardless nevertheless priceless countless stainless bless
"""


@pytest.mark.parametrize("pair", NEGATED.split())
def test_a_negated_word_gives_what_it_denies(pair):
    word, base = pair.split(":")
    assert affirmed(pa.array([word])).to_pylist() == [base]


def test_a_word_that_only_looks_negated_stays():
    assert affirmed(pa.array(PLAIN.split())).to_pylist() == PLAIN.split()


def test_no_words_are_no_fault():
    assert affirmed(pa.array([], pa.string())).to_pylist() == []


@pytest.mark.parametrize(
    ("text", "refuses", "takes_a_side"),
    [
        ("We don’t want:", True, True),
        ("Our Objections:", True, True),
        ("Wir sind gegen:", True, True),
        ("We support:", False, True),
        ("Our objectives for the opposite bank:", False, False),
        ("Nottingham", False, False),
    ],
)
def test_refusals_and_sides(text, refuses, takes_a_side):
    assert (bool(REFUSAL.search(text)), bool(TAKES_A_SIDE.search(text))) == (refuses, takes_a_side)
