"""Google Forms: the questions are the header, after a timestamp and perhaps an address."""

from dataclasses import replace

from fairsumm_lib.reading.columns.names import is_question
from fairsumm_lib.reading.grid import Grid

# fmt: off
_TIMESTAMPS = {
    "Timestamp", "Zeitstempel", "Horodateur", "Marca temporal", "Carimbo de data/hora",
    "Informazioni cronologiche", "Tijdstempel", "Sygnatura czasowa", "Отметка времени",
    "タイムスタンプ", "타임스탬프",
}
# fmt: on
_BOOKKEEPING = {"Email Address", "Email address", "Username", "Score", "Total score"}


def adapted(grid: Grid) -> Grid:
    names = grid.columns
    if not (_TIMESTAMPS.intersection(names[:1]) and any(map(is_question, names))):
        return grid
    # A quiz adds these two after each question.
    own = (
        at
        for at, name in enumerate(names)
        if name in _BOOKKEEPING or name.endswith((" [Score]", " [Feedback]"))
    )
    return replace(grid, aliases={0: "timestamp"}, bookkeeping=grid.bookkeeping.union(own))
