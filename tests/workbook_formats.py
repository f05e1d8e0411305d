"""One sheet in each workbook format, written without a spreadsheet program.

A sheet maps (row, column) to a text, a number, ERROR or a Shown. A merge is (top, bottom, left, right).
"""

import zipfile
from struct import pack
from typing import NamedTuple

import xlsxwriter
import xlwt

ERROR = object()  # =NA()


class Shown(NamedTuple):
    number: float
    code: str  # the format, as Excel spells it
    text: str
    kind: str = "float"  # as OpenDocument names it


def cells_of(rows):
    return {(row, column): cell for row, cells in enumerate(rows) for column, cell in enumerate(cells) if cell != ""}


def zipped(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def xlsx(folder, cells, merges=()):
    with xlsxwriter.Workbook(folder / "prices.xlsx") as book:
        sheet = book.add_worksheet("Prices")
        sheet.merge += [[top, left, bottom, right] for top, bottom, left, right in merges]  # merge_range writes blanks
        for at, cell in cells.items():
            if cell is ERROR:
                sheet.write_formula(*at, "=NA()", None, "#N/A")
            elif isinstance(cell, Shown):
                sheet.write(*at, cell.number, book.add_format({"num_format": cell.code}))
            else:
                sheet.write(*at, cell)
    return folder / "prices.xlsx"


def xls(folder, cells, merges=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Prices")
    sheet.merged_ranges.extend(merges)
    for (row, column), cell in cells.items():
        if cell is ERROR:
            sheet.row(row).set_cell_error(column, 42)
        elif isinstance(cell, Shown):
            sheet.write(row, column, cell.number, xlwt.easyxf(num_format_str=cell.code))
        else:
            sheet.write(row, column, cell)
    book.save(folder / "prices.xls")
    return folder / "prices.xls"


def record(kind, body=b""):
    def varint(number):
        return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)

    return varint(kind) + varint(len(body)) + body


def _wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def _links(*targets):
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = "".join(f'<Relationship Id="{kind}" Type="{kinds}/{kind}" Target="{part}"/>' for kind, part in targets)
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{links}</Relationships>'
    )


def xlsb(folder, cells, merges=()):
    """A cell may also be a ready record."""
    codes, data, last_row = ["General"], b"", None
    for (row, column), cell in sorted(cells.items()):
        if row != last_row:
            data, last_row = data + record(0, pack("<IIH3xI", row, 0, 300, 0)), row
        if cell is ERROR:
            data += record(11, pack("<IIBHI2sI", column, 0, 42, 0, 2, b"\x1c\x2a", 0))
        elif isinstance(cell, bytes):
            data += cell
        elif isinstance(cell, str):
            data += record(6, pack("<II", column, 0) + _wide(cell))
        elif isinstance(cell, Shown):
            data += record(5, pack("<IId", column, len(codes), cell.number))
            codes.append(cell.code)
        else:
            data += record(5, pack("<IId", column, 0, cell))

    def block(begin, kind, bodies):
        return record(begin, pack("<I", len(bodies))) + b"".join(record(kind, b) for b in bodies) + record(begin + 1)

    sheet = record(129) + record(148, bytes(16)) + record(145) + data + record(146)
    sheet += block(177, 176, [pack("<4I", *merge) for merge in merges]) + record(130)
    styles = block(615, 44, [pack("<H", 164 + n) + _wide(code) for n, code in enumerate(codes)])
    styles += block(626, 47, [pack("<HH12x", 0xFFFF, 0)])
    styles += block(617, 47, [pack("<HH10xH", 0, 164 + n, 1) for n in range(len(codes))])
    sheets = record(143) + record(156, pack("<II", 0, 1) + _wide("worksheet") + _wide("Prices")) + record(144)
    parts = {
        "_rels/.rels": _links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": _links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")),
        "xl/workbook.bin": record(131) + sheets + record(132),
        "xl/styles.bin": record(278) + styles + record(279),
        "xl/worksheets/sheet1.bin": sheet,
    }
    return zipped(folder / "prices.xlsb", parts)


def ods_cell(cell="", attributes="", tag="table-cell"):
    if cell is ERROR:
        typed, text = 'table:formula="of:=NA()" office:value-type="string" calcext:value-type="error"', "#N/A"
    elif isinstance(cell, str):
        typed, text = 'office:value-type="string"' if cell else "", cell
    else:
        number, _, text, kind = cell if isinstance(cell, Shown) else Shown(cell, "", str(cell))
        typed = f'office:value-type="{kind}" office:value="{number}"'
    return f"<table:{tag} {typed} {attributes}>{text and f'<text:p>{text}</text:p>'}</table:{tag}>"


def ods_row(*cells, times=1):
    """A cell may also be ready XML."""
    inner = "".join(cell if str(cell).startswith("<table:") else ods_cell(cell) for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{inner}</table:table-row>'


def ods_file(folder, **sheets):
    spaces = [
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    ]
    spaces.append('xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"')
    tables = "".join(f'<table:table table:name="{name}">{"".join(rows)}</table:table>' for name, rows in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    content = f"<office:document-content {' '.join(spaces)}>{body}</office:document-content>"
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(folder / "prices.ods", {"mimetype": mimetype, "content.xml": content})


def ods(folder, cells, merges=()):
    spans = {(top, left): f'table:number-rows-spanned="{bottom - top + 1}"' for top, bottom, left, _ in merges}
    rows, next_row = [], 0
    for row in sorted({row for row, _ in cells}):
        width = max(column for each, column in cells if each == row) + 1
        rows += [ods_row("", times=row - next_row)] if row > next_row else []
        rows.append(ods_row(*(ods_cell(cells.get((row, n), ""), spans.get((row, n), "")) for n in range(width))))
        next_row = row + 1
    return ods_file(folder, Prices=rows)
