"""What calamine does not tell of an .xlsx file: errors, formulas with no value, and number formats.

It reads the first two as blanks, which would turn a capacity of #N/A into an unlimited one.
"""

import posixpath
import re
from functools import lru_cache
from xml.etree import ElementTree
from zipfile import ZipFile

from hybridjrp.io import limits
from hybridjrp.io.notation import CURRENCIES, plain
from hybridjrp.io.tables.grid import Formatted, Unreadable

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_UNCALCULATED = Unreadable("a formula", "was never calculated. Open the workbook in a spreadsheet program and save it.")


class Marks:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        links = self._part("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        self._parts = {
            sheet.get("name"): posixpath.normpath(targets[value]).lstrip("/")
            for sheet in self._part("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in targets
        }
        self._styles: dict[str | None, Formatted | None] = {}
        if "xl/styles.xml" in archive.namelist():
            styles = self._part("xl/styles.xml")
            own = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
            for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
                key = style.get("numFmtId", "")
                self._styles[str(number)] = _meaning(own.get(key) or _BUILT_IN.get(key, ""))

    def _part(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(name))

    def of_sheet(self, name: str, place: str) -> dict[tuple[int, int], Formatted | Unreadable]:
        """Marks by row and column. This also refuses a sheet that spans more cells than calamine could hold."""
        marks: dict[tuple[int, int], Formatted | Unreadable] = {}
        row, width = -1, 0
        with self._archive.open(self._parts[name]) as part:
            for _, element in ElementTree.iterparse(part):
                if not element.tag.endswith("}row"):
                    continue
                row, column = int(element.get("r", row + 2)) - 1, -1
                filled = False
                for cell in element:
                    column = _column(address.rstrip("0123456789")) if (address := cell.get("r")) else column + 1
                    if len(cell):
                        filled, width = True, max(width, column + 1)
                        if mark := self._mark(cell):
                            marks[row, column] = mark
                if filled:
                    limits.check_span(place, row + 1, width)
                element.clear()
        return marks

    def _mark(self, cell: ElementTree.Element) -> Formatted | Unreadable | None:
        kind = cell.get("t")
        if kind == "e":
            return Unreadable(cell.findtext("{*}v") or "#ERROR", "is a formula's error. Mend it, or type the value.")
        if cell[0].tag.endswith("}f") and kind not in ("str", "inlineStr") and not cell.findtext("{*}v"):
            return _UNCALCULATED
        return self._styles.get(cell.get("s")) if kind in (None, "n") else None


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _meaning(code: str) -> Formatted | None:
    """What a format such as `00000`, `0%` or `#,##0.00 [$€-407]` adds to its number."""
    code = code.split(";")[0]
    if re.fullmatch("00+", code):
        return Formatted(0, digits=len(code))
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return Formatted(0, percent=True)
    literal = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|[\\\"]", lambda match: match[1] or "", code)
    signs = [word for word in re.findall(r"[^\s#0?,.()-]+", plain(literal)) if word in CURRENCIES]
    return Formatted(0, currency=signs[0]) if signs else None
