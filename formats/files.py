"""The one place where a user's file becomes bytes, and bytes become text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from ..physics import InputError
from .bounds import MAX_FILE_BYTES
from .messages import remark
from .vocabulary import MEANINGS, folded

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Cyrillic, Japanese, Korean and traditional Chinese, taken only where they spell known headers.
_OTHER_CODE_PAGES = ("cp1251", "cp932", "cp949", "cp950")
_WORDS = [word for word in MEANINGS if len(word) > 1 and not word.isascii()]
_SAVE_AS_UTF8 = "Save the file again as UTF-8."
# Western text has a few accented letters inside a word, and signs that stand alone.
_ACCENTED = "[À-ÖØ-öø-ÿŠšŽžŒœŸ]"
_WESTERN = re.compile(
    rf"(?<=[A-Za-z]){_ACCENTED}{{1,2}}|{_ACCENTED}{{1,2}}(?=[A-Za-z])|[‰–—‘’“”„…€\xa0]"
    r"|(?<![^\x00-\x7f])[^\x00-\x7f](?![^\x00-\x7f])"
)


def read_bytes(file: Path) -> bytes:
    """All of an ordinary file of up to `MAX_FILE_BYTES`, or an `InputError` that says why not."""
    try:
        if not file.is_file():
            raise InputError(f"{file} is not an ordinary file. Give the name of one.")
        with file.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{file} cannot be read: {error.strerror}. Check its permissions, and close any "
            "program that has it open."
        ) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{file} has {file.stat().st_size:,} bytes, above the limit of {MAX_FILE_BYTES:,}. "
            "Keep only the part of the line that you need."
        )
    return data


def decode(data: bytes, source: str) -> str:
    """Text with Unix line ends and no byte-order mark, whichever program saved it."""
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{source}, byte {error.start}: damaged or cut-off {encoding.upper()} text. "
                + _SAVE_AS_UTF8
            ) from None
        text = _decode_code_page(data, source)
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{source}, line {line}: {control[0]!r} is not text, so the file is damaged or of "
            "another kind. Give JSON, YAML, CSV or xlsx."
        )
    if not text.strip():
        raise InputError(f"{source} is empty. Save or copy it again.")
    return text


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and comma.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:2000]) // 8):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(data: bytes, source: str) -> str:
    """Most bytes are valid in several code pages, so judge by how the words look."""
    # Not charset-normalizer: a line's table has too few letters for its statistics, and it takes
    # most short GBK files for something else, even when it may choose among these pages only.
    readings: dict[str, str] = {}
    for encoding in ("gb18030", "cp1252", *_OTHER_CODE_PAGES):
        with suppress(UnicodeDecodeError):
            readings[encoding] = data.decode(encoding)
    chinese, western = readings.get("gb18030"), readings.get("cp1252")
    as_utf8 = data.decode("utf-8", "replace")
    stray = as_utf8.count("\ufffd")
    mostly_utf8 = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 4 * stray
    if mostly_utf8 and not (chinese and _is_common_chinese(chinese)):
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise InputError(
            f"{source}, line {line}: a character is cut off or not in UTF-8 like the others. "
            "Type it again, or copy the file again."
        )
    heads = {encoding: folded(text[:5000]) for encoding, text in readings.items()}
    known = {encoding: sum(word in head for word in _WORDS) for encoding, head in heads.items()}
    if (best := max(known, key=known.__getitem__, default="")) in _OTHER_CODE_PAGES and known[
        best
    ] > 1:
        return readings[best]
    if western and _WESTERN.sub("", western[:1_000_000]).isascii():
        text, name = western, "Windows-1252"
        doubtful = chinese is not None and _is_common_chinese(chinese)
    elif chinese:
        # Korean and Cyrillic code pages pass for GBK too, but spell none of these.
        text, name, doubtful = chinese, "GBK", not re.search("[里程坡限速站线车东西南北‰]", chinese)
    elif western:
        text, name, doubtful = western, "Windows-1252", True
    else:
        raise InputError(f"{source} is not UTF-8, UTF-16, GBK or Windows-1252. {_SAVE_AS_UTF8}")
    if doubtful:
        remark(f"{source} was read as {name}. If its names look wrong, save it as UTF-8.")
    return text


def _is_common_chinese(text: str) -> bool:
    """Whether nine in ten characters beyond ASCII belong to the everyday set, GB 2312."""
    plain = len(text.encode("ascii", "ignore"))
    common = (len(text.encode("gb2312", "ignore")) - plain) // 2
    return common >= 0.9 * (len(text) - plain)
