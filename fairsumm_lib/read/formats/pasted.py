"""A table or list that was copied from a chat window or a README, with its Markdown."""

import re
from dataclasses import replace

from fairsumm_lib.read.files.decoding import Encoding, whole_text
from fairsumm_lib.read.files.streams import Source

_FENCE = "```"
# Cells may hold fences too, so the block ends at the last one.
_FENCED = re.compile(
    r'([^"`]*^|)```[\w-]* *\r?\n(?:(.*)^```(?!`)(.*)|(.*))', re.DOTALL | re.MULTILINE
)
_RULE = re.compile(r"(?m)^\|?( *:?-{3,}:? *\|)+( *:?-{3,}:?)? *(?=\r?$)")
_BULLET = re.compile(r"(?m)^[-*•][ \xa0]+")
# A title or an opening sentence, and a closing one, each set off by an empty line.
_AROUND = re.compile(r"\A\s*(?:#.*|[^-*•|\s].*:)\n(?=\n)|\n\n[^-*•|\s].*[.!?]\s*\Z")
_BOLD = re.compile(r"\*\*([^*|\n]+)\*\*")
_DESCRIBED = re.compile(r"(?m)^\*\*([^*\n]+?):?\*\*(?::|[ \xa0][-–—])?[ \xa0]+")


def unwrapped(source: Source, encoding: Encoding, head: str, is_typed: bool) -> Source | None:
    """In UTF-8, with the rows' numbers kept; None if there is no Markdown.

    Posts may hold any of it, so only a file that `is_typed`, such as a codebook, may have more
    than a fence at its very start.
    """
    is_fenced = head.lstrip().startswith(_FENCE)
    is_marked = is_typed and (_FENCE in head or _RULE.search(head) or _BULLET.search(head))
    if not (is_fenced or is_marked):
        return None
    text = whole = whole_text(source, encoding)
    if (block := _FENCED.fullmatch(text)) and (is_typed or not (block[3] or "").strip()):
        text = "\n" * (block[1].count("\n") + 1) + (block[2] or block[4] or "")
    text = _plain(text) if is_typed else text
    return None if text == whole else replace(source, data=text.encode(), member=None)


def _plain(whole: str) -> str:
    """A table or a list with bullets, without its marks and the words around it."""
    text = _AROUND.sub("\n", re.sub("\r\n?", "\n", whole))
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) > 1 and _RULE.match(lines[1]):
        return _BOLD.sub(r"\1", _RULE.sub("", text, count=1))
    if not all(map(_BULLET.match, lines)):
        return whole
    text, described = _DESCRIBED.subn("\\1\t", _BULLET.sub("", text))
    return "name\tdescription\n" * bool(described) + _BOLD.sub(r"\1", text)
