"""Phone numbers in a text whose country is not known."""

import re
from contextlib import suppress
from itertools import pairwise

_MONEY = r"[$£€¥₹]|\b(?:USD|EUR|GBP|CHF|euros?|dollars?|pounds?|pesos?|kr)\b"
_AMOUNT = r"\d+(?:[ .,]\d{3}(?!\d))*(?:[.,]\d\d?)?"
_DAY = r"(?:[0-2]?\d|3[01])"
_MONTH = r"(?:0?\d|1[0-2])"
_YEAR = r"(?:19|20)\d\d"
_HOUR = r"(?:[01]?\d|2[0-4])"
_OTHER_NUMBERS = re.compile(
    rf"""(?<![\d+])(?<!\d[./-])(?:
        (?:{_MONEY})\ ?{_AMOUNT}(?:\ ?-\ ?{_AMOUNT})? | (?<!\d\ ){_AMOUNT}\ ?(?:{_MONEY}|%)
      | {_DAY}(?P<a>[./-]){_DAY}(?P=a)(?:{_YEAR}|\d\d) | {_YEAR}(?P<b>[./-]){_MONTH}(?P=b){_DAY}
      | {_HOUR}:\d\d(?::\d\d)? | {_HOUR}\.[0-5][05]\ ?-\ ?{_HOUR}\.[0-5][05]
      | (?<![\d)]\ ){_HOUR}\.[0-5]\d(?:(?:\ |\ ?[-/]\ ?){_HOUR}\.[0-5]\d)+(?!\ \d)    # a timetable
      | (?<![\d)]\ )(?:{_YEAR}(?:[ /-]+{_YEAR})+ | {_YEAR}[01]\d[0-3]\d
          | \d{{5}}-\d{{3,4}}    # American and Brazilian postcodes
          | \d+00\ ?-\ ?\d+00 | (?!0\d)(?:\d\d?\.\d+|\d+\.\d{{1,3}})(?!\ \d))
    )(?![./-]?\d)""",
    re.VERBOSE,
)
_FOUR_DIGIT_TIMES = re.compile(
    r"(?<![\d+])(?<![\d)][ ./-])(?:(?:[01]\d|2[0-3])[0-5]\d(?: ?[-/] ?| )?){2,}(?<=\d)(?![ ./-]?\d)"
)
_DIGIT = r"(?:[ ./()-]{0,3}\d)"
# Shapes that are a phone number even if no country has issued it, as with a slip of the finger.
_SURE = re.compile(
    rf"""(?<!\d)(?<!\d\.)(?<!\b\d,)(?:
        \(?(?:\+\ ?|00)[1-9]{_DIGIT}{{7,14}}
      | (?<![1-9]\ (?=000))\(?0[1-9]{_DIGIT}{{7,10}}
      | (?:1[ .-]?)?(?:\(\d{{3}}\)[ -]?|\d{{3}}[ .-])\d{{3}}[ .-]\d{{4}}
    )(?!\d)""",
    re.VERBOSE,
)
_POSSIBLE = re.compile(r"(?<![\d#])(?<!\d\.)\(?\d(?:(?:[ .-]|\)[ -]?| ?\(|(?<!\d{4})/)?\d){6,}+")
_WRAP = re.compile(r"(?<=[\d)])-?[ \t]*(?:\r\n?|\n)[ \t]*(?=[\d(])")
_LOCAL = re.compile(r"[2-9]\d\d-\d{4}")
_CUE = re.compile(
    r"\b(?:call|ring|text|sms|fax|t[eé]l|phone|mobile?|cell|whatsapp|contact|ll[aá]m|m[oó]vil)"
    # The second form follows a number that is already found, as in a list of extensions.
    r"\D{0,25}$|\n{9} ?/ ?$",
    re.IGNORECASE,
)
# Large countries whose numbers are written without a leading 0, and a few small ones.
_REGIONS = (
    "US",
    "ES",
    "IT",
    "PT",
    "PL",
    "IN",
    "CN",
    "BR",
    "MX",
    "RU",
    "CO",
    "DK",
    "NO",
    "SG",
    "HK",
)
# The shortest numbers in those countries, and the limit of the international numbering plan.
_FEWEST_DIGITS = 8
_MOST_DIGITS = 15


def phone_spans(text: str) -> list[tuple[int, int]]:
    """Dates, times, prices, ranges and postcodes are left alone. Digits must be ASCII."""
    spans = _within_lines(text)
    if not (breaks := list(_WRAP.finditer(text))):
        return spans
    # For each character of the joined lines, its place in the text.
    gone = {at for wrap in breaks for at in range(wrap.start() + 1, wrap.end())}
    places = [at for at in range(len(text)) if at not in gone]
    for first, last in _within_lines(_WRAP.sub(" ", text)):
        start, end = places[first], places[last - 1] + 1
        parts = [(a, b) for a, b in spans if a < end and start < b]
        # A line that is a number by itself may be followed by another, or by a list's "2.".
        is_longer = all(start <= a and b <= end for a, b in parts) and len(parts) < 2
        if is_longer and not (parts and re.search(r"\n\s*\d$", text[start:end])):
            spans = [*(span for span in spans if span not in parts), (start, end)]
    return spans


def _within_lines(text: str) -> list[tuple[int, int]]:
    if not re.search(rf"\d{_DIGIT}{{6}}", text):
        return []
    text = _FOUR_DIGIT_TIMES.sub(_blank_if_timetable, _OTHER_NUMBERS.sub(blank, text))
    spans = [match.span() for match in _SURE.finditer(text)]
    text = _SURE.sub(blank, text)
    return spans + [match.span() for match in _POSSIBLE.finditer(text) if _is_phone(match)]


def blank(match: re.Match[str]) -> str:
    """Takes a match out of further searches, and leaves all else in its place."""
    return "\n" * len(match[0])


def _blank_if_timetable(match: re.Match[str]) -> str:
    """Such as "0715 0745 0815": rising times, with nothing before them that announces a number."""
    times = re.findall(r"\d+", match[0])
    is_rising = all(len(a) == len(b) == 4 and a < b for a, b in pairwise(times)) and len(times) > 1
    return blank(match) if is_rising and not _is_announced(match) else match[0]


def _is_announced(match: re.Match[str]) -> bool:
    return bool(_CUE.search(match.string[max(0, match.start() - 40) : match.start()]))


def _is_phone(match: re.Match[str]) -> bool:
    digits, groups = re.sub(r"\D", "", match[0]), re.findall(r"\d+", match[0])
    if len(digits) > _MOST_DIGITS and len(groups) == 1:
        return False
    if _is_announced(match):
        return True
    # A round number is an amount, and single digits are a list or a score.
    is_round = digits.endswith("000") and (len(groups) == 1 or groups[-1] == "000")
    if is_round or sum(len(group) == 1 for group in groups) > 2:
        return False
    if _LOCAL.fullmatch(match[0]):
        return True
    if len(digits) < _FEWEST_DIGITS:
        return False
    import phonenumbers

    for region in _REGIONS:
        with suppress(phonenumbers.NumberParseException):
            if phonenumbers.is_valid_number(phonenumbers.parse(digits, region)):
                return True
    return False
