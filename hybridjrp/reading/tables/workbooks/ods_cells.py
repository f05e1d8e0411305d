"""One cell of an .ods file. It holds a typed value and the text that was shown for it, which reveals its format."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hybridjrp.reading.notation import CURRENCIES, parse_amount
from hybridjrp.reading.tables.grid import Cell, Formatted
from hybridjrp.reading.tables.workbooks.marks import UNCALCULATED, currency_sign, error

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_FORMULA = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}formula"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PARAGRAPHS = (_TEXT + "p", _TEXT + "h")
_BREAKS = {_TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
_MOST_SPACES = 100  # in a row. Spacing means nothing to an id or a number, and a count may run to billions


def read_cell(element: Element) -> Cell:
    kind, is_formula = element.get(OFFICE + "value-type"), _FORMULA in element.attrib
    paragraphs = ["".join(_pieces(child)) for child in element if child.tag in _PARAGRAPHS]
    text = "\n".join(paragraphs).strip()
    # Only LibreOffice marks an error. Others store a 0 or a text, and show the error.
    if "error" in (kind, element.get(_CALC_TYPE)) or ((is_formula or kind != "string") and _ERROR.fullmatch(text)):
        return error(text)
    if kind in ("float", "percentage", "currency") and (value := element.get(OFFICE + "value")):
        return _number(float(value), kind, text, element.get(OFFICE + "currency"))
    if kind == "boolean" and (value := element.get(OFFICE + "boolean-value")):
        return value.lower() in ("true", "1")
    if kind in ("date", "time") and (value := element.get(f"{OFFICE}{kind}-value")):
        return value  # in ISO's spelling, which no field takes for a number
    if is_formula and kind != "string" and not paragraphs:
        return UNCALCULATED
    return element.get(OFFICE + "string-value", "").strip() or text


def _number(number: float, kind: str, text: str, code: str | None) -> float | Formatted:
    if kind == "percentage" or ("%" in text and _shows_percent(number, text)):
        return Formatted(number, percent=True)
    if len(text) > 1 and text[0] == "0" and text.isdigit():
        return Formatted(number, digits=len(text))
    sign = None if text.replace(".", "").isdigit() else currency_sign(text)
    if kind == "currency" and code and (not sign or code in CURRENCIES[sign]):  # the code tells one $ from another
        sign = code.lower()
    return Formatted(number, currency=sign) if sign else number


def _shows_percent(number: float, text: str) -> bool:
    """Whether it is 0.25 shown as 25%, and not 25 with a sign put after it."""
    amount = parse_amount(text)
    share = amount and (amount.with_point or amount.with_comma)
    return bool(share and abs(share - number) < abs(100 * share - number))


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == _TEXT + "s":
            yield " " * min(int(child.get(_TEXT + "c", 1)), _MOST_SPACES)
        elif child.tag in _BREAKS:
            yield _BREAKS[child.tag]
        elif child.tag.startswith(_TEXT):  # not a comment or a drawing
            yield from _pieces(child)
        yield child.tail or ""
