"""Changes the themes of one summary. Its checks follow by the themes' ids."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fairsumm.service.review.checks_sheet import ChecksSheet
from fairsumm.service.review.state import Review
from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.edit import Book, Change
from fairsumm_lib.coding.codebook.read import read_codes
from fairsumm_lib.coding.review_folder import CHECKS, CODEBOOK
from fairsumm_lib.tables.stored import csv_bytes


def edit_themes(review: Review, version: str, part: int, edit: Callable[[Book], Change]) -> Change:
    """A row that several summaries shared becomes one row for each."""
    with review.session() as session:
        review.files.require(version)
        rows = read_codes(review.files.folder.path(CODEBOOK))
        books = [each.codes(rows) for each in session.parts]
        used = {row.part for book in books for row in book}
        strays = [row for row in rows if row.part not in used]
        draft, checks = session.draft(part), ChecksSheet.read(review.files.source(CHECKS))
        codebook = draft.inputs.codebook
        found = {codebook.ids[number - 1] for number in codebook.kept if number}
        change = edit(Book(session.codes(part), found, checks.ids))
        books[part] = change.rows
        contents = {CODEBOOK: codebook_bytes(books, session.titles, strays)}
        if (sealed := checks.sealed(draft)).rows != checks.rows:
            contents[CHECKS] = sealed.content()
        with review.changing(version, change.action, contents):
            review.draft(part)
        return change


def codebook_bytes(
    books: Sequence[Sequence[Code]], titles: Sequence[str | None], strays: Sequence[Code] = ()
) -> bytes:
    """`strays` are the rows of parts that the input lacks now."""
    pairs = zip(books, titles, strict=True)
    codes = [replace(code, part=title or "") for book, title in pairs for code in book]
    return csv_bytes([code.row() for code in (*codes, *strays)])
