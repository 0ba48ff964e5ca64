"""The frame around a post's message: a greeting or addressees before it, a signature after it.

Copies are told by the message alone. The patterns lean towards leaving words in the message, since
two copies that stay apart mislead far less than two opinions that merge.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.words import split_at_spaces, tokenize

_WORD = r"\pL[\pL\pM.'’/-]*"
_NAME = r"(?:\p{Lu}\p{Ll}[\pL'’-]*|\p{Lu}\.)"
_GREETING = (
    r"(?i:(?:dear|to whom|sehr geehrte|liebe|beste|geachte|ch[eè]re?|madame|monsieur|estimad[oa]|"
    rf"prezad[oa]|gentile)[rs]?(?: +{_WORD}){{0,5}}|(?:hi|hello|hey|greetings|hallo|bonjour|hola|"
    rf"olá|ciao|good (?:morning|afternoon|evening))(?: +{_WORD}){{0,2}}) *[,:!\r\n]"
)
# "@name Please..." speaks to someone; "@name should win" speaks of them.
_HEAD = rf"^\s*(?:(?P<greeting>{_GREETING})|(?P<to>(?:\.?@\w+[ ,]+)*@\w+)(?:[,:]|\s+\p{{Lu}}))"

# Mentions and links that trail a finished sentence.
_TAGS = r"(?:\s+(?:@\w+|https?://\S+))"
_SIGN_OFF = (
    r"(?i:(?:(?:with |best |kind |kindest |warm )*regards|best wishes|(?:yours )?(?:sincerely|"
    r"faithfully|truly)|respectfully|signed|mit freundlichen grüßen|viele grüße|cordialement|"
    r"atentamente|saludos|met vriendelijke groet))"
)
_WEAK_SIGN_OFF = r"(?i:(?:many )?thanks|thank you|cheers|yours|best|from|danke|merci|gracias)"
# Who and where: words with capitals or digits, addresses, and the small words between them.
_DETAIL = r"(?:[\p{Lu}\pN+(][^\s,]*|\S*@\S+|https?://\S+|of|and|a|van|von|de|local|resident)"
_SIGNER = rf"(?:[\s,.!:–—-]+(?:{_DETAIL}(?:[\s,]+{_DETAIL}){{0,11}}|{_WORD}))?"
_STOP = r"(?:\p{Ll}{3}|[^\pL\s]|(?:^|\s)\p{Ll}+)[.!]\s|\n"
_SIGNATURES = (
    rf"\s{_SIGN_OFF}{_SIGNER}",
    r"\s(?i:sent from my \w+(?: \w+)?)",
    r"\s(?i:cc):?" + _TAGS + "+",
)
_AFTER_STOP = (
    rf"{_WEAK_SIGN_OFF}(?:[,.!]|\s*\n| [-–—]| {_NAME}){_SIGNER}",
    rf"[-–—~]+ ?{_NAME}{_SIGNER}",
    rf"{_NAME}(?: {_NAME}){{1,2}}(?:(?:,|\s*\n){_SIGNER})?",
    r"@\w+",
)
_END = rf"[.!]?{_TAGS}*\s*$"
_TAIL = rf"(?:(?P<a>{'|'.join(_SIGNATURES)})|(?:{_STOP})\s*(?P<b>{'|'.join(_AFTER_STOP)})){_END}"
# A lone name after a dash or a full stop signs a letter, but answers a short question.
_LETTER_TAIL = rf"(?:\s[-–—]+ ?|(?:{_STOP})\s*)(?P<a>{_NAME}(?: {_NAME}){{0,2}})\s*$"
_FEWEST_IN_MESSAGE, _FEWEST_IN_LETTER = 4, 15
# What looks like a name and is an answer: "Vote Smith", "Option B", "Strongly Agree".
_NO_NAME = (
    r"(?i)\b(?:vote|elect|choose|pick|back|keep|build|stop|go|team|option|plan|route|site|yes|no|"
    r"not|for|against|(?:dis)?agree|support|oppose|approve|reject|good|bad|great|terrible|awful)\b"
)


def frames(texts: pa.Array, lengths: Array) -> tuple[Array, Array]:
    """How many of each text's words, of `lengths` in all, stand before and after its message."""
    head = _words_in(texts, _HEAD, anchored_at_end=False)
    tail = _words_in(texts, _TAIL, anchored_at_end=True)
    letters = np.flatnonzero((tail == 0) & (lengths - head > _FEWEST_IN_LETTER))
    tail[letters] = _words_in(texts.take(letters), _LETTER_TAIL, anchored_at_end=True)
    framed = lengths - head - tail >= _FEWEST_IN_MESSAGE
    return head * framed, tail * framed


def _words_in(texts: pa.Array, pattern: str, anchored_at_end: bool) -> Array:
    """The words from the text's edge to the far end of whichever named group matches."""
    counts = np.zeros(len(texts), np.int16)
    # Matching alone is many times faster than capturing, and few texts match.
    rows = np.flatnonzero(pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False))
    if not len(rows):
        return counts
    if anchored_at_end:
        pattern = pattern.replace(_END, f"(?P<end>{_END})")
    found = pc.binary_join_element_wise(*pc.extract_regex(texts.take(rows), pattern).flatten(), " ")
    counts[rows] = tokenize(split_at_spaces(found))[0].ids.lengths
    if anchored_at_end:
        counts[rows] *= ~pc.match_substring_regex(found, _NO_NAME).to_numpy(zero_copy_only=False)
    return counts
