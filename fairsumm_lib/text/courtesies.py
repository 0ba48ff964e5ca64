"""The formulas that open and close a letter. Many writers share them, and they raise no point."""

import re

from fairsumm_lib.text.negation import TAKES_A_SIDE

# Arrow runs the public patterns too, so they cannot look ahead or behind.
# Capitals and small letters of Latin, Greek and Cyrillic. Unicode's own classes would make the
# patterns thirty times slower there.
UPPER = "A-ZÀ-ÞĀ-ŽΑ-ΩА-Я"
LOWER = "a-zß-žά-ώа-џ"
_ADDRESSEE = rf" +[\w{UPPER}{LOWER}.'’/-]+"
GREETING = (
    r"(?:(?i:(?:dear|to whom|sehr geehrte|liebe|geachte|ch[eè]re?|madame|monsieur|"
    rf"estimad[oa]|prezad[oa]|gentile)[rs]?)(?:{_ADDRESSEE}){{0,6}}?|(?i:hi|hello|hey|greetings|"
    r"hallo|beste|bonjour|hola|olá|ciao|good (?:morning|afternoon|evening))"
    rf"(?:{_ADDRESSEE}){{0,2}}?)"
)
SIGN_OFF = (
    r"(?i:(?:with |best |kind |kindest |warm )*regards|best wishes|(?:yours )?(?:sincerely|"
    r"faithfully)|sincerely yours|yours truly|respectfully(?: submitted)?|signed|viele grüße|"
    r"mit freundlichen grüßen|cordialement|atentamente|saludos|met vriendelijke groet)"
)
# These also stand within sentences, so they sign off only after the end of one.
WEAK_SIGN_OFF = r"(?i:(?:many )?thanks|thank you|yours)"

_THANKS = (
    r"(?i:(?:many thanks|thanks|thank you|(?:i|we) (?:appreciate|welcome))(?: \w+){0,2}? "
    r"(?:(?:the|this) (?:opportunity|chance) to (?:comment|respond|(?:\w+ ){1,3}comments?)|"
    r"your (?:time|attention|consideration)|for (?:considering|reading|listening))\b)"
    r"[^.!?\n]{0,150}(?:[.!]|(?=\n)|$)"
)
_OPENING = re.compile(
    rf"\s*(?:{GREETING}(?:[,:!](?= [A-Z])|[,:!]? *\r?\n)|(?i:re|subject): [^\n]{{1,120}}\n|"
    rf"{_THANKS})\s*"
)
# Who and where: words with capitals or digits, addresses, and the small words between them.
_SIGNER = r"(?:[\s,]+(?:[A-ZÀ-Þ0-9+(#][^\s,]*+|[^\s,@]+@[^\s,]++|of|and|for|van|von|de)){0,40}"
_CLOSING = re.compile(
    rf"(?:(?<=[.!?])\s|\n)\s*(?:(?:{SIGN_OFF}|{WEAK_SIGN_OFF})(?:[.!]|(?=,|\s*\n|$))|{_THANKS})"
    rf"{_SIGNER}\s*$"
)
# No sign-off with its address is longer.
_CLOSING_CHARACTERS = 400


def body_span(text: str) -> tuple[int, int]:
    """Where the text stands without its formulas. A text of nothing else is all body."""
    start, end = 0, len(text)
    while (found := _OPENING.match(text, start)) and _is_formula(found) and found.end() < end:
        start = found.end()
    while found := _CLOSING.search(text, max(start, end - _CLOSING_CHARACTERS), end):
        if not _is_formula(found) or not text[start : found.start()].strip():
            break
        end = found.start()
    return start, end


def body(text: str) -> str:
    return text[slice(*body_span(text))]


def _is_formula(found: re.Match[str]) -> bool:
    """“Thank you for your time, but...” and “Re: Stop the quarry” are more than that."""
    return not TAKES_A_SIDE.search(found[0])
