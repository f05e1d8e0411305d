"""A cell merged downwards speaks for each of its rows."""

from hybridjrp.reading import limits
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.tables.grid import Contents, widen


def spread_merges(contents: Contents, place: str) -> None:
    """A merge adds no rows or columns: it may reach to the very end of the sheet."""
    rows = contents.rows
    width = max(map(len, rows), default=0)
    merges = [(merge, range(merge.top + 1, min(merge.bottom + 1, len(rows)))) for merge in contents.merges]
    merges = [(merge, below) for merge, below in merges if below and merge.column < width]
    if sum(len(below) for _, below in merges) > min(len(rows) * width, limits.CELLS):
        raise refusal("damaged-workbook", place, "merged cells overlap. Unmerge them, and save the workbook again.")
    for (top, _, column), below in merges:
        cell = widen(rows[top], column + 1)[column]
        for row in below:
            widen(rows[row], column + 1)[column] = cell
