"""Column names: how they are compared, and which ones say what they hold."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.reading.cells import SPACES, comparable

# fmt: off
TEXT_WORDS = frozenset({
    "text", "body", "content", "comment", "tweet", "post", "message", "response", "answer",
    "review", "feedback", "verbatim", "statement", "sentence", "opinion", "selftext", "reply",
    "texte", "texto", "testo", "tekst", "kommentar", "commentaire", "comentario", "comentário",
    "antwort", "réponse", "respuesta", "resposta", "текст", "комментарий", "本文", "テキスト",
    "コメント", "内容", "评论",
})
ID_NAMES = (
    "idstr", "id", "tweetid", "postid", "commentid", "statusid", "messageid", "responseid",
    "answerid", "reviewid",
)
TIME_NAMES = (
    "time", "timestamp", "createdat", "createdutc", "datetime", "date", "created", "createdtime",
    "postedat", "posted", "publishedat", "published", "submittedat", "submitted", "recordeddate",
    "timestampms", "datum", "fecha",
)
GROUP_NAMES = frozenset({"group", "gender", "sex", "race", "ethnicity", "party", "religion"})
# fmt: on


def name_parts(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def key_of(name: str) -> str:
    """The same for `Tweet ID`, `tweet_id` and `tweetId`."""
    return "".join(name_parts(name)) or name


def tidy_name(name: str | None) -> str:
    return " ".join((name or "").strip(SPACES).split())


def names_text(name: str) -> bool:
    words = name_parts(name)
    return 0 < len(words) <= 3 and words[-1].removesuffix("s") in TEXT_WORDS


def is_usual_name(cell: str, wanted: Sequence[str] = ()) -> bool:
    """Whether a cell is a name that the user gave, or one that columns of posts often have."""
    if len(cell) > 500:
        return False
    key = key_of(cell)
    if not key.isdecimal() and any(key == key_of(name) for name in wanted):
        return True
    if key in ID_NAMES or key in GROUP_NAMES:
        return True
    # `Great post` is a post; `Tweet Text` and `full_text` are names.
    words = name_parts(cell)
    is_compound = " " not in cell or words[-1:] in (["text"], ["body"])
    return names_text(cell) and is_compound and cell[-1].isalnum()


def matching(columns: Sequence[str], name: str) -> list[int]:
    """The positions that a name fits best: as spelled, loosely, or as a number from 1."""
    spellings: tuple[Callable[[str], str], ...] = (tidy_name, comparable, key_of)
    for spell in spellings:
        wanted = spell(name)
        if found := [at for at, column in enumerate(columns) if column and spell(column) == wanted]:
            return found
    is_position = name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns)
    return [int(name) - 1] if is_position else []


def find_column(columns: Sequence[str], name: str, option: str, file: str) -> int:
    found = matching(columns, name)
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " or ".join(str(at + 1) for at in found)
        raise InputError(
            f"{file} has {len(found)} columns named {shown(name)}. "
            f"Give {option} the number of one: {numbers}."
        )
    named = {comparable(column): column for column in columns if column}
    near = difflib.get_close_matches(comparable(name), named, n=1)
    near = near or [key for key in named if comparable(name) in key][:1]
    hint = f" Did you mean {shown(named[near[0]])}?" if near else ""
    raise InputError(
        f"{file} has no column {shown(name)} for {option}.{hint} "
        f"Its columns are {listed(list(named.values()))}."
    )


def label(columns: Sequence[str], position: int) -> str:
    """What to call a column so that an option finds it again."""
    return columns[position] or str(position + 1)
