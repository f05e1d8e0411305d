"""How large an input may be. Past a limit it is refused, before it can fill the memory."""

from hybridjrp.errors import InputError

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000  # a workbook is a zip archive
ROWS = 2_000_000  # in one table
CELLS = 50_000_000  # in the rectangle that a sheet's values span
JSON_DEPTH = 20


def check_span(place: str, rows: int, columns: int) -> None:
    if rows > ROWS or rows * columns > CELLS:
        raise InputError(
            f"{place}: the values span {rows:,} rows and {columns:,} columns, above the limit of {ROWS:,} rows "
            f"and {CELLS:,} cells. Delete stray cells, and the columns that are not needed."
        )


def check_unpacked(place: str, size: int) -> None:
    if size > UNPACKED_BYTES:
        limit = f"{UNPACKED_BYTES // 10**6:,} MB"
        raise InputError(f"{place}: unpacked, the workbook is above the limit of {limit}. Save it as CSV files.")


class Span:
    """The rectangle from A1 around the values met so far, in whatever order. It is checked as it grows."""

    def __init__(self, place: str) -> None:
        self.place, self.rows, self.columns = place, 0, 0

    def include(self, row: int, column: int) -> None:
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            check_span(self.place, self.rows, self.columns)
