"""The zip archive around an .xlsx or .xlsb workbook, whose parts are found through links."""

import posixpath
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {_key(name): name for name in archive.namelist()}
        books = [name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in self]
        books = books or [part for part in self.links("").values() if part.endswith(("workbook.xml", "workbook.bin"))]
        if not books:
            raise ValueError("it has no sheets")
        self.workbook = books[0]

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._members[_key(part)])

    def xml(self, part: str) -> ElementTree.Element:
        with self.open(part) as file:
            return ElementTree.parse(file).getroot()

    def beside_workbook(self, name: str) -> str:
        return posixpath.join(posixpath.dirname(self.workbook), name)

    def links(self, part: str) -> dict[str, str]:
        """The parts that a part refers to, by the link's id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = self.xml(listing) if listing in self else ()
        targets = {link.get("Id", ""): posixpath.join("/", folder, link.get("Target", "")) for link in links}
        return {link: _key(posixpath.normpath(target)) for link, target in targets.items()}


def _key(part: str) -> str:
    """Some programs write the names in another case, or with backslashes."""
    return part.replace("\\", "/").lstrip("/").lower()
