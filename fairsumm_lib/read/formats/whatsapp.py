"""WhatsApp's "Export chat": a time and a sender, then a text that may run over several lines.

Checked against the tests of github.com/Pustur/whatsapp-chat-parser, and the placeholders that the
library chat-analytics 1.1.2 lists, and the chats in github.com/gesiscss/WhatsR.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import pyarrow as pa

from fairsumm_lib.read.files.decoding import Encoding
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.lines import numbered_lines
from fairsumm_lib.read.grid import BATCH_ROWS, Grid, LeftOut, batch_of, narrowed, transposed

_COLUMNS = ["time", "sender", "text", "kind"]
_HALF = r"[^\W\d_]{1,5}\.?(?:\s?m\.)?"
# `14/03/2025, 15:30 - ` on Android and `[14.03.25, 15:30:00] ` on iOS, in the phone's own style.
_START = re.compile(
    r"[\u200e\u200f\ufeff]*\[?(?P<date>\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4})\.?[,،]? (?:klo |à )?"
    rf"(?P<before>{_HALF} ?)?(?P<clock>\d\d?(?:[:.]| h )\d\d(?:[:.]\d\d)?)(?P<after>\s?{_HALF})?"
    r"(?:\] | - |: )"
)
# iOS starts its own words with a left-to-right mark, and Android puts most of them in brackets.
_OWN_WORDS = re.compile(
    # A poll, in any language: `POLL:`, a question, and lines such as `OPTION: Yes (2 votes)`.
    r"\A\u200e?[^\W\da-z]+ ?:\n(.*\n)+\u200e?[^\W\da-z]+ ?: .*\(\u200e?\d+ \w+\)\s*\Z"
    r"|^\u200e.*|\u200e.{1,60}$| ?<[^\W\d_][^<>\n]{4,60}>$|^\S+\.\w{3,4} \([^()\n]{1,30}\)$"
    r"|^.+\.(vcf \([^()\n]{1,30}|\w{3,4} \((file attached|Datei angehängt))\)$"
    r"|^\w+ ?: https://maps\.google\.com/\?q=[-\d.,]+$"
    r"|^(live location shared|Live-Standort wird geteilt\.?)$"
    # Copying a chat loses the marks.
    r"|^.*\b(image|video|audio|document|GIF|sticker|card) omitted$"
    r"|^\w+ (omitid[ao]|weggelassen|absente?)$",
    re.MULTILINE,
)
_DIRECTIONS = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_NOTICE = (
    "Read this as a WhatsApp chat, which is never public: ask its members before you pass on their "
    "words. If it is no chat, give --input-format lines."
)
_LOG_LEVEL = re.compile(r"(DEBUG|INFO|WARN|WARNING|ERROR): ")


def is_chat(name: str, lines: Sequence[str]) -> bool:
    """A diary and a log have dated lines too, but few senders."""
    if not (lines and _START.match(lines[0])):
        return False
    rests = [line[start.end() :] for line in lines if (start := _START.match(line))]
    sent = sum(": " in rest and not _LOG_LEVEL.match(rest) for rest in rests)
    # A group's chat may start with a long list of who joined.
    return 2 * sent > len(rests) or bool(re.search(r"(?i)whatsapp|_chat\.", name + lines[0]))


def read_chat(source: Source, encoding: Encoding) -> Grid:
    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        row, messages = 1, _messages(source, encoding)
        while run := list(islice(messages, BATCH_ROWS)):
            columns = enumerate(transposed(list(map(_cells, run)), len(_COLUMNS)))
            yield narrowed(batch_of(row, len(run), columns), positions)
            row += len(run)

    return Grid(
        source.name,
        _COLUMNS,
        read,
        lambda: [_NOTICE],
        posts=_COLUMNS.index("text"),
        author=_COLUMNS.index("sender"),
        bookkeeping=frozenset(range(len(_COLUMNS))),
        left_out=LeftOut(_COLUMNS.index("kind"), frozenset({"notice"}), "non_answer"),
    )


def _messages(source: Source, encoding: Encoding) -> Iterator[str]:
    held: list[str] = []
    for line in (line.decode() for _, run in numbered_lines(source, encoding) for line in run):
        if held and _START.match(line):
            yield "\n".join(held)
            held = []
        if held or line.strip():
            held.append(line)
    if held:
        yield "\n".join(held)


def _cells(message: str) -> list[str]:
    start = _START.match(message)
    assert start, "a chat starts with a time, and so does each of its messages"
    clock = re.sub(r"\.| h ", ":", start["clock"])
    time = f"{start['date']} {start['before'] or ''}{clock}{start['after'] or ''}"
    rest = message[start.end() :]
    sender = re.match(r"([^\n]{1,100}?):(?: |$)", rest, re.MULTILINE)
    name, body = (sender[1], rest[sender.end() :]) if sender else ("", rest)
    # Without a sender, it is a note such as "Sam left".
    words = _OWN_WORDS.sub("", body).strip() if sender else ""
    cells = [time, name.lstrip("~"), words or body, "message" if words else "notice"]
    return [_DIRECTIONS.sub("", cell).strip() for cell in cells]
