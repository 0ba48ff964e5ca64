"""Microsoft Forms: the questions are the header, after five or six columns of its own."""

from dataclasses import replace

from fairsumm_lib.reading.columns.names import key_of
from fairsumm_lib.reading.grid import Grid

# Its second column, which the time of completion, the address and the name always follow.
# fmt: off
_START_TIMES = {
    "starttime", "startzeit", "heurededébut", "horadeinicio", "horadeinício", "oradiinizio",
    "begintijd", "starttid", "開始時刻",
}
# fmt: on
_OWN_COLUMNS = 5
_OPTIONAL = ("Last modified time", "Total points", "Quiz feedback", "Language")


def adapted(grid: Grid) -> Grid:
    keys = list(map(key_of, grid.columns[:_OWN_COLUMNS]))
    if len(keys) < _OWN_COLUMNS or keys[0] != "id" or keys[1] not in _START_TIMES:
        return grid
    if "mail" not in keys[3] and keys[3] not in ("correoelectrónico", "メール", "epost"):
        return grid
    own = (
        at
        for at, name in enumerate(grid.columns)
        if at < _OWN_COLUMNS or name in _OPTIONAL or name.startswith(("Points - ", "Feedback - "))
    )
    return replace(grid, aliases={2: "submitted"}, bookkeeping=grid.bookkeeping.union(own))
