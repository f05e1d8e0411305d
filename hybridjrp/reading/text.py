"""From a path to its bytes, and from bytes to text."""

import codecs
import io
import re
from pathlib import Path
from typing import BinaryIO

from hybridjrp.errors import InputError
from hybridjrp.reading import limits
from hybridjrp.reading.options import Options

_PIECE_BYTES = 2**18
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if (large := path.stat().st_size > limits.FILE_BYTES) else _read_to_limit(file)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file or folder. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read this file ({error.strerror or error}).") from None
    if large or len(data) > limits.FILE_BYTES:
        raise InputError(
            f"{path}: the file is above the limit of {limits.FILE_BYTES // 10**6} MB. Split the catalogue."
        )
    if not data:
        raise InputError(f"{path}: the file is empty. `hybridjrp template` writes an example to fill in.")
    return data


def _read_to_limit(file: BinaryIO) -> bytes:
    """A pipe has no size to check first. It is read in pieces, since `read(n)` reserves n bytes whatever is there."""
    data = io.BytesIO()
    while data.tell() <= limits.FILE_BYTES and (piece := file.read(_PIECE_BYTES)):
        data.write(piece)
    return data.getvalue()


def decode(data: bytes, path: Path, options: Options) -> str:
    """The text of a file. What the file itself marks comes before --encoding, which comes before a guess."""
    encoding = _marked_encoding(data) or options.encoding
    if encoding is None:
        try:
            text = data.decode()
        except UnicodeDecodeError as error:
            encoding = _code_page(data, path, error.start)
            options.notice(f"{path}: not UTF-8, so read as {encoding}. If names look wrong, give --encoding.")
    if encoding is not None:
        try:
            text = data.decode(encoding)
        except LookupError:
            raise InputError(f"--encoding: {encoding!r} is not known. Try cp1252, cp1250, gbk or utf-8.") from None
        except UnicodeError as error:
            raise _undecodable(data, path, getattr(error, "start", 0), encoding) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # old systems end a file with Ctrl-Z, or pad it
    if text.count("\0", 0, 10_000) and re.search(r"[\1-\10]", text[:10_000]):
        raise InputError(f"{path}: this is not a text file or a workbook. Save it as .xlsx, .csv or .json.")
    return text.replace("\0", "")  # fixed-width exports pad with it


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 2000) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes, path: Path, first_bad: int) -> str:
    """Statistical detectors need more text than a price list has, so the commonest cases are tried first."""
    if len(re.findall(rb"[\xc2-\xc5][\x80-\xbf][a-z]|\xe2\x82\xac", data)) >= 2 and not _looks_chinese(data):
        raise _undecodable(data, path, first_bad, "UTF-8, as the rest of the file is")
    if re.search(rb"(?:[\x82\x83][\x40-\xf1]){3}", data) and "\ufffd" not in data.decode("cp932", "replace"):  # kana
        return "cp932"
    if _looks_western(data):
        return "cp1252"
    if _looks_chinese(data):
        return "gb18030"
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
    usual = ["cp1252", "gb18030", "cp1250", "cp1251", "cp932", "cp950", "cp949", "cp1253", "cp1255", "cp1256", "cp874"]
    if best := from_bytes(sample, cp_isolation=usual).best():
        return best.encoding
    raise _undecodable(data, path, first_bad, "UTF-8")


def _looks_western(data: bytes) -> bool:
    """Accented letters and signs stand alone, or two together in a word. Other scripts come in runs."""
    if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):  # not in Windows-1252
        return False
    runs = re.findall(rb"[\x80-\x9f\xa1-\xff]+", data)
    in_words = re.findall(rb"(?<=[A-Za-z])[\xc0-\xff]{2}(?![\x80-\xff])|(?<![\x80-\xff])[\xc0-\xff]{2}(?=[a-z])", data)
    return sum(len(run) == 1 for run in runs) + len(in_words) >= 0.8 * len(runs)


def _looks_chinese(data: bytes) -> bool:
    try:
        signs = [sign.encode("gb18030") for sign in set(data.decode("gb18030")) if not sign.isascii()]
    except UnicodeDecodeError:
        return False
    everyday = [sign for sign in signs if 0xA1 <= sign[0] <= 0xD7 and sign[1] >= 0xA1]
    korean = len(signs) >= 12 and all(sign[0] <= 0xC8 for sign in signs)  # Hangul fills only this part of the range
    return len(everyday) >= 0.7 * len(signs) and not korean


def _undecodable(data: bytes, path: Path, position: int, encoding: str) -> InputError:
    line = data.count(b"\n", 0, position) + 1
    return InputError(f"{path}, line {line}: the text is not {encoding}. Save it as UTF-8, or give --encoding.")
