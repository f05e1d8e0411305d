"""Excel's old .xls, through xlrd: calamine tells of no errors or formats, and lays out every sheet on opening."""

import io
from contextlib import suppress

import xlrd
from python_calamine import PasswordError
from xlrd.compdoc import CompDoc

from hybridjrp.reading.grid import Cell, Contents, Merge
from hybridjrp.reading.limits import Span
from hybridjrp.reading.tables.workbooks.marks import coded_error, format_mark


class Xls:
    def __init__(self, data: bytes) -> None:
        _refuse_loops(data)
        try:
            self._book = xlrd.open_workbook(
                file_contents=data,
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
                ignore_workbook_corruption=True,  # some exporters list a sector twice, and Excel does not mind
                logfile=io.StringIO(),  # its warnings would go to standard output
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise PasswordError from None
            raise
        self.names: list[str] = self._book.sheet_names()
        # `format_map` would add dollar signs for the built-in formats, which stand for the reader's own currency.
        codes = {each.format_key: each.format_str for each in self._book.format_list}
        self._styles = {style.xf_index: format_mark(style.format_key, codes) for style in self._book.xf_list}

    def sheet(self, name: str, place: str) -> Contents:
        sheet, span = self._book.sheet_by_name(name), Span(place)
        rows = [[self._cell(cell) for cell in cells] for cells in sheet.get_rows()]
        self._book.unload_sheet(name)
        for row, cells in enumerate(rows):
            while cells and cells[-1] == "":  # a border or a merge makes a cell of a blank
                cells.pop()
            if cells:
                span.include(row, len(cells) - 1)
        merges = [Merge(top, end - 1, left) for top, end, left, _ in sheet.merged_cells]
        return Contents(rows[: span.rows], merges=merges)

    def _cell(self, cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return coded_error(cell.value)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        if isinstance(cell.value, str):
            return cell.value.strip()
        mark = self._styles.get(cell.xf_index)
        return mark._replace(number=cell.value) if mark else cell.value


def _refuse_loops(data: bytes) -> None:
    """A small workbook is a chain of short sectors. xlrd would follow a damaged one in circles until memory ran out."""
    container = CompDoc(data, logfile=io.StringIO())
    for stream in container.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < container.min_size_std_stream:
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a loop")
                seen.add(sector)
                sector = container.SSAT[sector]
