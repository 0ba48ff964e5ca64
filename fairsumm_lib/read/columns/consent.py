"""Columns in which writers say what may be done with their response."""

import re
from collections.abc import Collection

from fairsumm_lib.read.cells import NO_LABEL, comparable
from fairsumm_lib.read.columns.names import name_parts

_SHOWING = re.compile(
    r"\b(publish\w*|publication|publicly|public$|made public|quot(e[ds]?|ing|ations?)"
    r"|veröffentlich\w*|zit(ier|at)\w*|publi(er|ée?s?|car|cación|cação|cad[ao]s?|catie|ceren)"
    r"|gepubliceerd|openbaar|pubblica(re|zione|t[ao])|cit(er|ar|ée?s?|eren))\b"
)
_HIDING = re.compile(
    r"\b(confiden[tc]i[ae]l\w*|vertraulich\w*|vertrouwelijk|(kept|keep \w+ \w+) private)\b"
)
_CONSENT = re.compile(
    r"\b(consent\w*|consenso|acconsent\w*|permission|opt (in|out)|einwillig\w*|einverständnis\w*"
    r"|toestemming)\b"
)
_ASKS_LEAVE = re.compile(
    r"\b(preferences?|(may|can) (we|i|be)|ok to|allow\w*|do not|permitted|dürfen wir|erlaubt"
    r"|gestattet|einverstanden|ich stimme|j accepte|autori[sz]+[aeio]\w*|acepto|mogen w(e|ij))\b"
)
_OWN_WORDS = re.compile(
    r"\b(your|my|this|these|ihre?r?|meine?r?|vo(tre|s)|m(a|on|es)|su[as]?|mi[as]?|tua|minha|uw|je"
    r"|mijn) (\w+ )?(response|answer|comment|submission|feedback|words|views|review|antwort"
    r"|kommentar|stellungnahme|beitrag|réponse|contribution|respuesta|coment[aá]rio|r[ei]sposta"
    r"|reactie|antwoord)"
)
# Only of one's own words, since "May we use your e-mail address?" is about something else.
_USING = re.compile(r"\b(us(e|ed|ing)|includ\w+|shar(e|ed|ing)|reproduc\w+|verwend\w+|utilis\w+)\b")
_OBJECTING = re.compile(r"\b(object(ions?)?|mind|opt out)\b")
_NOT = re.compile(r"\b(not|don t|never|nicht|kein\w*|pas|niet|geen|não)\b")
_REFUSES = re.compile(
    rf"{_NOT.pattern}|{_HIDING.pattern}|^(no?|false|0|unchecked|nein|non|nee|private|withh\w+"
    r"|refus\w+|declin\w+|disagree)\b"
)
_AGREES = re.compile(
    rf"{_SHOWING.pattern}|{_CONSENT.pattern}|^(y(es)?|true|1|x|checked|ja|oui|s[iíì]|sim|ok|anonym\w+"
    r"|(i )?(agree|accept|am happy))\b"
)
# "Publish my response, but not my name" agrees.
_ABOUT_THE_NAME = re.compile(
    r"\b(but|and) (\w+ )?(not|don t)\b.*\bname\b.*"
    r"|\b(keep )?(my )?(name|identity) (\w+ )?confidential"
)
_MOST_OPTIONS = 6
# "Informed consent", as against "Do you consent to the new road?".
_MERE_NAME = 3


def _spaced(text: str) -> str:
    return " ".join(name_parts(text))


def _asks_leave(words: str) -> bool:
    is_asked = re.search(r"\b(happy|agree|willing|object|mind)\b.*\b(your|my) ", words)
    return bool(is_asked or _CONSENT.search(words) or _ASKS_LEAVE.search(words))


def _asks_to_show(heading: str) -> bool:
    """Not "Should the council publish its budget?"."""
    words = _spaced(heading)
    if _USING.search(words) and _OWN_WORDS.search(words) and _asks_leave(words):
        return True
    if _SHOWING.search(words) or _HIDING.search(words):
        is_own = _OWN_WORDS.search(words) or re.search(r"\b(be(ing)? quoted|quot\w+ you)\b", words)
        return bool(is_own or _asks_leave(words) or _HIDING.fullmatch(words))
    return False


def is_consent(heading: str, cells: Collection[str]) -> bool:
    words = _spaced(heading)
    is_named = bool(_CONSENT.search(words)) and (
        len(words.split()) <= _MERE_NAME
        or bool(re.search(r"\b(take|taking) part|participat|contact|my data|your data", words))
    )
    if not (is_named or _asks_to_show(heading) or "publi" in words):
        return False
    values = {_spaced(cell) for cell in cells if cell}
    is_worded = any(re.match(r"(do not|don t) (publish|quote)\b", value) for value in values)
    is_closed = len(values) <= _MOST_OPTIONS
    return is_worded or (is_closed and (is_named or _asks_to_show(heading)))


def withholding_conditions(column: str, heading: str, values: Collection[str]) -> list[str]:
    """The conditions of --no-quote for a column of consent; none if it is about something else.

    Where leave is asked, only those who gave it are quoted, whatever else a later row may say.
    """
    words = _spaced(heading)
    said = {
        value: _ABOUT_THE_NAME.sub("", _spaced(value))
        for value in sorted(values)
        if comparable(value) not in NO_LABEL
    }
    is_shown = _asks_to_show(heading) or any(map(_SHOWING.search, said.values()))
    if not (is_shown or re.fullmatch(r"(informed )?consent", words)):
        return []
    is_turned = bool(_HIDING.search(words) or _NOT.search(words) or _OBJECTING.search(words))

    def allows(value: str) -> bool | None:
        is_spelled_out = _SHOWING.search(value) or _HIDING.search(value)
        if is_spelled_out:
            is_denied = bool(_NOT.search(value)) or value.startswith(("no ", "non "))
            if _HIDING.search(value):
                return bool(re.search(r"\b(not|non) confiden", value))
            return bool(re.match(r"no (\w+ )?(may|can) ", value)) or not is_denied
        if _REFUSES.search(value):
            return is_turned
        return not is_turned if _AGREES.search(value) else None

    verdicts = {value: allows(spaced) for value, spaced in said.items()}
    allowed = [value for value, verdict in verdicts.items() if verdict]
    if allowed and not is_turned:
        return [f"{column}!={value}" for value in allowed]
    return [f"{column}={value}" for value, verdict in verdicts.items() if verdict is False]
