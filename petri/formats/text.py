"""Reading a user's file as text. The one place where encodings and line ends are settled."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import unicodedata
from pathlib import Path

from petri._support.errors import InputError, Location
from petri._support.files import note_inputs
from petri.formats.encodings import guess_code_page

LARGEST_FILE = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an old Office document",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
}
_CODE_PAGE = re.compile(r"iso8859-\d+|cp\d+|koi8-.|mac-\w+|gb\w+|big5\w*|euc_\w+|shift_jis\w*")
_COOKIE = re.compile(rb"(?:.*\n)?? *#.*?coding[:=] *([\w-]+)")
_SAMPLE = 2**18


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    """The file's content, or an error that says why not."""
    note_inputs([path])
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            data = stream.read(limit + 1) if size <= limit else b""
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {cause}.", Location(str(path))) from None
    if max(size, len(data)) > limit:
        raise InputError(f"is past the size limit of {limit // 2**20} MiB.", Location(str(path)))
    return data


def read_text(path: Path, limit: int = LARGEST_FILE) -> str:
    """The file's text, composed (NFC), with ``\\n`` line ends.

    A comment in the first two lines may name its code page: ``# encoding: cp1250``.
    """
    cookie = _COOKIE.match((data := read_bytes(path, limit))[:400])
    declared = cookie[1].decode() if cookie else None
    return unicodedata.normalize("NFC", decode(data, str(path), declared))


def decode(data: bytes, file: str, declared: str | None = None) -> str:
    """Text with ``\\n`` line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page.

    ``declared`` is the encoding that the file claims. It counts only if the bytes are not UTF-8,
    because editors save a file anew and leave the claim as it was.

    >>> decode("вагон\\r\\n".encode("cp1251"), "day.csv")
    'вагон\\n'
    """
    return decode_guessing(data, file, declared)[0]


def decode_guessing(
    data: bytes, file: str, declared: str | None = None, named: str | None = None
) -> tuple[str, str]:
    """As `decode`, with the code page if it was guessed. One that the user has ``named`` holds."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"is {kind}, not text.", Location(file))
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding, guess = encoding or (_known(named, file) if named else _unmarked_wide(data)), ""
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding or "utf-8", "replace")
        where = Location(file, before.count("\n") + 1)
        if encoding or _has_utf8_words(data):
            raise InputError(
                f"is read as {(encoding or 'utf-8').upper()}, but is damaged or changes its "
                "encoding here. Type this line again and save the file as UTF-8.",
                where,
            ) from None
        text, guess = _code_page(data, declared, where)
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")
    if "\0" in text:
        where = Location(file, text.count("\n", 0, text.index("\0")) + 1)
        raise InputError("is not text: it holds a zero byte. Save it as UTF-8.", where)
    return text, guess


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 and UTF-32 show by where their zero bytes stand: digits and line ends have them."""
    head = data[:4096].rstrip(b"\0")
    if b"\0" not in head:
        return None
    for name, lanes in (("utf-32-le", (2, 3)), ("utf-32-be", (0, 1))):
        if len(data) % 4 == 0 and not any(any(head[lane::4]) for lane in lanes):
            return name
    even, odd = (sum(byte in (0, 4) for byte in head[lane::2]) for lane in (0, 1))
    if max(even, odd) < len(head) / 8:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _has_utf8_words(data: bytes) -> bool:
    """A code page does not by chance give three Cyrillic letters in a row, or mostly UTF-8."""
    text = data[:_SAMPLE].decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if len(re.findall("[^\0-\x7f\ufffd]", text)) >= 3 * damaged > 0:
        return True
    return bool(re.search(rb"(?:\xd0[\x90-\xbf]|\xd1[\x80-\x97]){3}", data))


def _code_page(data: bytes, declared: str | None, where: Location) -> tuple[str, str]:
    """The text, and its encoding if that had to be guessed."""
    with contextlib.suppress(LookupError, UnicodeError):
        if declared and _CODE_PAGE.fullmatch(codecs.lookup(declared).name):
            return data.decode(declared), ""
    if (guess := guess_code_page(data)) is None:
        raise InputError("is not text in a known encoding. Save it as UTF-8.", where)
    return data.decode(guess), guess


def _known(name: str, file: str) -> str:
    with contextlib.suppress(LookupError, ValueError):
        if _CODE_PAGE.fullmatch(found := codecs.lookup(name).name) or found.startswith("utf-"):
            return found
    cause = f'"{name[:40]}" is not an encoding such as utf-8, cp1250, cp1251, gbk or shift_jis.'
    raise InputError(cause, Location(file))
