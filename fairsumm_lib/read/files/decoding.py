"""From bytes in any encoding to UTF-8, in blocks of whole lines."""

import codecs
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.files import limits
from fairsumm_lib.read.files.codepages import NAMES, likeliest_code_page
from fairsumm_lib.read.files.streams import Source, all_bytes, chunks, first_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1e]")
# Thousands of characters settle a code page, and each one is judged in Python.
_EVIDENCE_BYTES = 20_000


@dataclass(frozen=True)
class Encoding:
    codec: str
    bad_bytes: int = 0
    guessed: bool = False

    @property
    def notices(self) -> list[str]:
        name = NAMES.get(self.codec, self.codec.upper())
        if self.bad_bytes:
            return [
                f"Replaced {counted(self.bad_bytes, 'byte')} not valid in {name} with \ufffd. "
                "If the file has another encoding, give --encoding."
            ]
        guess = f"The text is not UTF-8 and was read as {name}. If that is wrong, give --encoding."
        return [guess] if self.guessed else []


def detect_encoding(source: Source, given: str | None = None) -> Encoding:
    """Looks at the whole file, as its first accent may come on the last line."""
    # A few lines show a mark, UTF-16 or binary data.
    start = first_bytes(source, 4096)
    marked = next((codec for mark, codec in _MARKS.items() if start.startswith(mark)), None)
    declared = known_codec(given, marked or _wide(start)) if given else marked or _wide(start)
    codec = declared or "utf-8"
    text = start.decode(codec, "replace")
    # A tenth of random bytes are control codes, and next to none in text.
    if len(_CONTROL.findall(text)) > 2 + len(text) // 25:
        raise InputError(
            f"{source.name} is a binary file, not text. Give CSV, Excel, JSON, Parquet or plain "
            "text; for text in an unusual encoding, give --encoding."
        )
    bad = _bad_bytes(source, codec)
    return Encoding(codec, bad) if declared or not bad else _guess(source, bad)


def known_codec(given: str, evident: str | None = None) -> str:
    try:
        b"a".decode(given, "replace")
        codec = codecs.lookup(given).name.removesuffix("-sig")
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {given!r} is not known. Try utf-8, utf-16, cp1252, mac_roman or cp932."
        ) from None
    if codec in ("utf-16", "utf-32"):
        return evident if evident and evident.startswith(codec) else f"{codec}-le"
    # What Windows calls Shift-JIS is this superset.
    return "cp932" if codec == "shift_jis" else codec


def _wide(start: bytes) -> str | None:
    """Unmarked UTF-16 shows in the zero half of its digits, separators and line ends."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    # Zeros fall on one side, at least once in a short line; in binary data they fall on both.
    if max(even, odd) > max(4 * min(even, odd), len(start) // 50, 2):
        codec = "utf-16-le" if odd > even else "utf-16-be"
        text = start.decode(codec, "replace")
        if "\n" in text or "\r" in text or text.isascii():
            return codec
    return None


def _bad_bytes(source: Source, codec: str) -> int:
    def length(errors: str) -> int:
        # Larger pieces would not stay in the processor's cache, and take five times as long.
        return sum(map(len, codecs.iterdecode(chunks(source, limits.MEGABYTE), codec, errors)))

    try:
        length("strict")
    except UnicodeDecodeError:
        return length("replace") - length("ignore")
    return 0


def _guess(source: Source, bad: int) -> Encoding:
    evidence, size = bytearray(), 0
    for chunk in chunks(source):
        size += len(chunk)
        if len(evidence) < _EVIDENCE_BYTES and not chunk.isascii():
            evidence += b"\n".join(line for line in chunk.splitlines() if not line.isascii())
    valid = sum(_valid_characters(chunk) for chunk in chunks(source))
    # Other encodings form valid UTF-8 only by accident, and much less often than not.
    if valid < 3 * bad:
        sample = bytes(evidence[:_EVIDENCE_BYTES])
        if codec := likeliest_code_page(sample, strict=2 * valid >= bad):
            return Encoding(codec, _bad_bytes(source, codec), guessed=True)
    # A few bad bytes, or one in fifty, are damage to a file that is still readable.
    if valid >= bad or bad <= max(4, size // 50):
        return Encoding("utf-8", bad)
    raise InputError(
        f"{source.name} is not UTF-8, and its encoding is not evident; it may be a binary file. "
        "Save it as UTF-8, or give --encoding, such as cp1252."
    )


def _valid_characters(chunk: bytes) -> int:
    """How many characters beyond ASCII are valid UTF-8."""
    return len(chunk.decode(errors="ignore")) - len(chunk.decode("ascii", "ignore"))


def _utf8_chunks(source: Source, encoding: Encoding) -> Iterator[bytes]:
    if encoding == Encoding("utf-8"):
        yield from chunks(source)
        return
    decoder = codecs.getincrementaldecoder(encoding.codec)("replace")
    for chunk in chunks(source):
        yield decoder.decode(chunk).encode(errors="replace")
    yield decoder.decode(b"", True).encode(errors="replace")


def line_blocks(source: Source, encoding: Encoding) -> Generator[bytes, None, None]:
    """UTF-8 without a mark, in blocks that each end with a line end."""
    rest, is_first = b"", True
    for chunk in _utf8_chunks(source, encoding):
        # A CR at the very end may be half of a CRLF.
        cut = (chunk.rfind(b"\n") + 1) or (chunk.rfind(b"\r", 0, -1) + 1)
        if cut:
            block, rest = b"".join((rest, memoryview(chunk)[:cut])), chunk[cut:]
            yield _unmarked(block) if is_first else block
            is_first = False
        else:
            rest += chunk
            limits.check_line(source.name, len(rest))
    # DOS programs end a file with Ctrl-Z.
    if rest := (_unmarked(rest) if is_first else rest).removesuffix(b"\x1a"):
        yield rest + b"\n"


def _unmarked(data: bytes) -> bytes:
    return data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)


def first_text(source: Source, encoding: Encoding, size: int) -> str:
    """About `size` bytes of text, which may stop within a line."""
    return first_bytes(source, size).decode(encoding.codec, "replace").lstrip("\ufeff")


def whole_text(source: Source, encoding: Encoding) -> str:
    data = all_bytes(source, _utf8_chunks(source, encoding))
    return data.decode(errors="replace").lstrip("\ufeff").removesuffix("\x1a")
