"""From a path to its bytes, and from bytes to text."""

import codecs
import io
import re
from pathlib import Path
from typing import IO, Any

from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Place, option
from hybridjrp.reading import limits
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.options import Options

_PIECE_BYTES = 2**18
_EVERYDAY_HANGUL = set(
    "가각간갈감강개거건검게격결경계고곡공과관광교구국군권규그극근금급기길김나남내너네년노농뉴느는능니다단달담당대더데"
    "도독동두드들등디라락란래량러레력로록료루류르를름리린림마만매머메면명모목무문물미민바박반발방배백버번베변별보복본"
    "볼부북분브비빌사산삼상새색생서석선설성세소속손송수순스승시식신실심아안약양어업에여역연영예오온와외요용우운울원월"
    "위유육으은을음의이인일임입자작장재저적전점정제조종주중지진질집차창천철청체초총최추축출치카케코크키타탁태터테토통"
    "트특티파판패페평포표품풍프플피필하학한함합항해행향현협형호화환활회효후흥"
)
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
        raise refusal("no-such-file", path, "there is no such file or folder. Check the path.") from None
    except OSError as error:
        raise refusal("unreadable-file", path, f"cannot read this file ({error.strerror or error}).") from None
    return _checked(data, path, large)


def read_open_file(file: IO[Any], path: Path) -> bytes:
    """From where it stands to its end. Text that is already decoded gets a mark that says so."""
    try:
        return _checked(_read_to_limit(file), path, False)
    except UnicodeError:
        text = "it is not in the encoding that it was opened with. Open it with 'rb'."
        raise refusal("wrong-encoding", path, text) from None
    except (OSError, ValueError) as error:
        raise refusal("unreadable-file", path, f"cannot read this file ({error}).") from None


def _checked(data: bytes, path: Path, large: bool) -> bytes:
    if large or len(data) > limits.FILE_BYTES:
        text = f"the file is above the limit of {limits.FILE_BYTES // 10**6} MB. Split the catalogue."
        raise refusal("too-large", path, text)
    if not data:
        raise refusal("no-data", path, "the file is empty. `hybridjrp template` writes an example to fill in.")
    return data


def _read_to_limit(file: IO[Any]) -> bytes:
    """A pipe has no size to check first. It is read in pieces, since `read(n)` reserves n bytes whatever is there."""
    data = io.BytesIO()
    while data.tell() <= limits.FILE_BYTES and (piece := file.read(_PIECE_BYTES)):
        encoding = "utf-8" if data.tell() else "utf-8-sig"
        data.write(piece.encode(encoding) if isinstance(piece, str) else piece)
    return data.getvalue()


def decode(data: bytes, path: Path, options: Options) -> str:
    """The text of a file. What the file itself marks comes before the encoding given, which comes before a guess."""
    if not (encoding := _marked_encoding(data)):
        encoding = options.encoding
        options.heed("encoding")
    if encoding is None:
        try:
            text = data.decode()
        except UnicodeDecodeError as error:
            encoding = _code_page(data, path, error.start)
            other = Choice("name its encoding if names look wrong", encoding=...)
            options.note("encoding-guessed", path, f"not UTF-8, so read as {encoding}.", other)
    if encoding is not None:
        try:
            text = data.decode(encoding)
        except LookupError:
            problem = f"{encoding!r} is not known. Try cp1252, cp1250, gbk or utf-8."
            raise refusal("bad-option", option("encoding"), problem) from None
        except UnicodeError as error:
            raise _undecodable(data, path, getattr(error, "start", 0), encoding) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # old systems end a file with Ctrl-Z, or pad it
    if text.count("\0", 0, 10_000) and re.search(r"[\1-\10]", text[:10_000]):
        problem = "this is not a text file or a workbook. Save it as .xlsx, .csv or .json."
        raise refusal("wrong-file-type", path, problem)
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
    if _looks_korean(data):
        return "cp949"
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


def _looks_korean(data: bytes) -> bool:
    """Korean bytes are valid Chinese too. But Chinese read as Korean seldom gives the everyday syllables."""
    signs = [sign for sign in data.decode("cp949", "replace") if sign >= "\u3400"]
    common = sum(sign in _EVERYDAY_HANGUL for sign in set(signs))
    return common >= max(2, 0.7 * len(set(signs))) and all("가" <= sign <= "힣" for sign in signs)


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
    place = Place(path).within(f", line {line}", row=line)
    choices = Choice("save it as UTF-8"), Choice("name its encoding", encoding=...)
    return refusal("wrong-encoding", place, f"the text is not {encoding}.", *choices)
