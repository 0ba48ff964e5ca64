"""The formulas that open and close a letter. Many writers share them, and they raise no point."""

import re

_THANKS = (
    r"(?i:(?:many thanks|thanks|thank you|(?:i|we) (?:appreciate|welcome))(?: \w+){0,2}? "
    r"(?:(?:the|this) (?:opportunity|chance) to (?:comment|respond|(?:\w+ ){1,3}comments?)|"
    r"your (?:time|attention|consideration)|for (?:considering|reading|listening))\b)"
    r"[^.!?\n]{0,150}(?:[.!]|(?=\n)|$)"
)
_GREETING = (
    r"(?:(?i:dear|to whom it may|sehr geehrte[rs]?|liebe[rs]?|geachte|ch[eè]re?|madame|monsieur|"
    r"estimad[oa]s?|prezad[oa]s?|gentile)(?: [\w.'’/-]+){0,6}?|(?i:hi|hello|greetings|hallo|"
    r"bonjour|hola|good (?:morning|afternoon|evening))(?: \w+)?)(?:[,:!](?= [A-Z])|[,:!]? *\r?\n)"
)
_OPENING = re.compile(rf"\s*(?:{_GREETING}|(?i:re|subject): [^\n]{{1,120}}\n|{_THANKS})\s*")
# Who and where: words with capitals or digits, addresses, and the small words between them.
_SIGNER = r"(?:[\s,]+(?:[A-ZÀ-Þ0-9+(#][^\s,]*+|[^\s,@]+@[^\s,]++|of|and|for|van|von|de)){0,40}"
_SIGN_OFF = (
    r"(?i:(?:with |best |kind |warm )*regards|best wishes|(?:yours )?(?:sincerely|faithfully)|"
    r"(?:sincerely )?yours(?: truly)?|respectfully(?: submitted)?|(?:many )?thanks|thank you|"
    r"mit freundlichen grüßen|cordialement|atentamente|met vriendelijke groet)"
    r"(?:[.!]|(?=,|\s*\n|$))"
)
_CLOSING = re.compile(rf"(?:(?<=[.!?])\s|\n)\s*(?:{_SIGN_OFF}|{_THANKS}){_SIGNER}\s*$")
# "Thank you for your time, but..." and "Re: Stop the quarry" take a side.
_TAKES_A_SIDE = re.compile(
    r"(?i)n['’]t\b|\b(?:but|however|no|not|never|against|oppos\w+|object\w*|support\w*|stop|"
    r"(?:dis)?agree|reject)\b"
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
    return not _TAKES_A_SIDE.search(found[0])
