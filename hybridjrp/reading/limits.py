"""How large an input may be. Past a limit it is refused, before it can fill the memory."""

from hybridjrp.reading.advice import refusal

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000  # a workbook is a zip archive
ROWS = 2_000_000  # in one table
CELLS = 50_000_000  # in the rectangle that a sheet's values span
JSON_DEPTH = 20


def check_span(place: str, rows: int, columns: int) -> None:
    if rows > ROWS or rows * columns > CELLS:
        span = f"the values span {rows:,} rows and {columns:,} columns"
        fix = "Delete stray cells, and the columns that are not needed."
        raise refusal("too-large", place, f"{span}, above the limit of {ROWS:,} rows and {CELLS:,} cells. {fix}")


def check_unpacked(place: str, size: int) -> None:
    if size > UNPACKED_BYTES:
        text = f"unpacked, the workbook is above the limit of {UNPACKED_BYTES // 10**6:,} MB. Save it as CSV files."
        raise refusal("too-large", place, text)


class Span:
    """The rectangle from A1 around the values met so far, in whatever order. It is checked as it grows."""

    def __init__(self, place: str) -> None:
        self.place, self.rows, self.columns = place, 0, 0

    def include(self, row: int, column: int) -> None:
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            check_span(self.place, self.rows, self.columns)
