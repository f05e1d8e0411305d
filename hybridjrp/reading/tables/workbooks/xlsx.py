"""Excel's .xlsx and .xlsm."""

from functools import lru_cache
from string import ascii_letters, digits
from xml.etree import ElementTree

from hybridjrp.reading.grid import Contents, Formatted
from hybridjrp.reading.limits import Span
from hybridjrp.reading.tables.workbooks.marks import UNCALCULATED, Mark, error, format_mark
from hybridjrp.reading.tables.workbooks.package import Marks, Package


class Xlsx:
    def __init__(self, package: Package) -> None:
        self._package, self.names, self._styles = package, package.names, _styles(package)
        links = package.links(package.workbook)
        self._parts = {
            sheet.get("name"): links[value]
            for sheet in package.xml(package.workbook).iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in links
        }

    def sheet(self, name: str, place: str) -> Contents:
        marks: Marks = {}
        row, span = -1, Span(place)
        with self._package.open(self._parts[name]) as part:
            for _, element in ElementTree.iterparse(part):
                if element.tag.rpartition("}")[2] != "row":
                    continue
                row = int(element.get("r", row + 2)) - 1
                at = row, -1
                for cell in element:
                    at = _position(address) if (address := cell.get("r")) else (row, at[1] + 1)
                    if len(cell):
                        span.include(*at)
                        if mark := self._mark(cell):
                            marks[at] = mark
                element.clear()
        return self._package.marked_sheet(name, marks)

    def _mark(self, cell: ElementTree.Element) -> Mark | None:
        kind = cell.get("t")
        if kind == "e":
            return error(cell.findtext("{*}v"))
        if cell[0].tag.endswith("}f") and kind not in ("str", "inlineStr") and not cell.findtext("{*}v"):
            return UNCALCULATED
        return self._styles.get(cell.get("s")) if kind in (None, "n") else None


def _styles(package: Package) -> dict[str | None, Formatted | None]:
    if (part := package.beside_workbook("styles.xml")) not in package:
        return {}
    styles = package.xml(part)
    codes = {_format_key(each): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    return {str(n): format_mark(_format_key(style), codes) for n, style in enumerate(styles.iterfind("{*}cellXfs/*"))}


def _format_key(element: ElementTree.Element) -> int:
    key = element.get("numFmtId", "")
    return int(key) if key.isdigit() else 0


def _position(address: str) -> tuple[int, int]:
    return int(address.lstrip(ascii_letters)) - 1, _column(address.rstrip(digits))


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
