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
