"""Column names: how they are compared, and which ones say what they hold."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.read.cells import SPACES, comparable
from fairsumm_lib.read.grid import Grid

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
# Within a post's JSON, what others wrote: a link's card, a quoted post, a writer's profile.
_BORROWED = frozenset({
    "embed", "embeds", "card", "preview", "linkpreview", "attachment", "attachments",
    "quotedstatus", "quote", "parent", "root", "author", "user", "account", "profile", "owner",
})
# fmt: on
# The column that holds the name of each row's file.
FILE = "file"
# About a screenful of questions.
_MOST_LISTED = 25


def name_parts(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def key_of(name: str) -> str:
    """The same for `Tweet ID`, `tweet_id` and `tweetId`."""
    return "".join(name_parts(name)) or name


def stem_of(name: str) -> str:
    """The same for `Code`, `Codes`, `code_2` and `Code name`."""
    stem = "".join(name_parts(name)).rstrip("0123456789")
    return re.sub(r"(?<=.)(name|label|title)$", "", re.sub("ies$", "y", stem).removesuffix("s"))


def tidy_name(name: str | None) -> str:
    return " ".join((name or "").strip(SPACES).split())


def names_text(name: str) -> bool:
    """`Tweet Text` does; more than three words are a sentence that happens to end so."""
    words = name_parts(name)
    return 0 < len(words) <= 3 and words[-1].removesuffix("s") in TEXT_WORDS


def is_borrowed(name: str) -> bool:
    return " " not in name and not _BORROWED.isdisjoint(map(key_of, name.split(".")[:-1]))


def names_ids(name: str) -> bool:
    return name_parts(name)[-1:] == ["id"] and not is_question(name)


def is_question(name: str) -> bool:
    """Whether a name is something that writers were asked. Mere names have up to three words."""
    unspaced = sum("\u0e00" <= character <= "\u9fff" for character in name)
    return any(mark in name for mark in "?？؟") or len(name.split()) + unspaced / 2 > 3


def is_worded_as_question(value: str) -> bool:
    """Stricter, for a cell: neither "Not sure?" nor "Prefer not to say" is one."""
    asked, mark, _ = value.translate(str.maketrans("？؟", "??")).partition("?")
    return bool(mark) and is_question(asked)


def question_of(grid: Grid, position: int) -> str | None:
    name = grid.columns[position]
    return grid.wordings.get(position) or (name if is_question(name) else None)


def is_usual_name(cell: str, wanted: Sequence[str] = ()) -> bool:
    """Whether a cell is a name that the user gave, or one that columns of posts often have."""
    # Even a question with its instructions is shorter, and long cells are slow to compare.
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


def fully_named(grid: Grid, name: str) -> list[int]:
    """The columns with this name, number, wording or other name."""
    if (found := matching(grid.columns, name)) or name.isdecimal():
        return found
    every = range(len(grid.columns))
    others = ([names.get(at, "") for at in every] for names in (grid.wordings, grid.aliases))
    return next(filter(None, (matching(names, name) for names in others)), [])


def positions_of(grid: Grid, name: str) -> list[int]:
    """The columns that a name may mean, in full or as a part of their question."""
    if (found := fully_named(grid, name)) or name.isdecimal():
        return found
    every = range(len(grid.columns))
    questions = {at: _spaced(question) for at in every if (question := question_of(grid, at))}
    if grid.bookkeeping and not grid.is_sparse:
        # In a survey tool's export, even `Your age` is a question.
        short = {at: _spaced(grid.columns[at]) for at in every if at not in grid.bookkeeping}
        questions = short | questions
    part = _spaced(name)
    # Whole words only, or `age` would find `language`; but some scripts have no spaces.
    part = part.strip() if any("\u0e00" <= character <= "\u9fff" for character in part) else part
    found = [at for at, question in questions.items() if part.strip() and part in question]
    # The question itself comes before its options, whose wordings begin with it.
    whole = [at for at in found if all(questions[n].startswith(questions[at]) for n in found)]
    return whole or found


def _spaced(text: str) -> str:
    return f" {' '.join(name_parts(text))} "


def find_column(grid: Grid, name: str, option: str) -> int:
    found = positions_of(grid, name)
    if len(found) == 1:
        return found[0]
    if found and len({described(grid, at) for at in found}) == 1:
        numbers = " or ".join(str(at + 1) for at in found)
        raise InputError(
            f"{grid.name} has {len(found)} columns named {shown(name)}. "
            f"Give {option} the number of one: {numbers}."
        )
    if found:
        choices = ", ".join(f"{at + 1} for {shown(described(grid, at))}" for at in found[:10])
        raise InputError(
            f"{shown(name)} fits {len(found)} columns of {grid.name}. "
            f"Give {option} more of the wording, or a number: {choices}."
        )
    named = {comparable(n): n for n in (*grid.columns, *grid.wordings.values()) if n}
    near = [key for key in named if _spaced(name) in _spaced(key)][:1]
    near = near or difflib.get_close_matches(comparable(name), named, n=1)
    near = near or [key for key in named if comparable(name) in key][:1]
    hint = f" Did you mean {shown(named[near[0]])}?" if near else ""
    positions = [at for at, column in enumerate(grid.columns) if column]
    raise InputError(
        f"{grid.name} has no column {shown(name)} for {option}.{hint} "
        f"Its columns are {columns_listed(grid, positions)}."
    )


def described(grid: Grid, position: int) -> str:
    name = label(grid.columns, position)
    return f"{name}: {grid.wordings[position]}" if position in grid.wordings else name


def columns_listed(grid: Grid, positions: Sequence[int]) -> str:
    """For an error. Where a survey has too many to list, it says where to see them all."""
    if len(positions) <= _MOST_LISTED:
        return listed([described(grid, at) for at in positions])
    asked = sorted(positions, key=grid.bookkeeping.__contains__)
    names = listed([described(grid, at) for at in asked], _MOST_LISTED)
    return f"{names} (`fairsumm inspect` shows the open questions and groups among them)"


def label(columns: Sequence[str], position: int) -> str:
    """What to call a column so that an option finds it again."""
    return columns[position] or str(position + 1)
