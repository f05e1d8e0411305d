"""How large an input may be. Past a limit it is refused, before it can fill the memory."""

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000  # a workbook is a zip archive
ROWS = 2_000_000  # in one table
CELLS = 50_000_000  # in the rectangle that a sheet's values span
JSON_DEPTH = 20
