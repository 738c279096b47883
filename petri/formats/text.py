"""Reading a user's file as text. The one place where encodings and line ends are settled."""

from __future__ import annotations

import codecs
import unicodedata
from pathlib import Path

from petri._support.errors import InputError, Location

LARGEST_FILE = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    """The file's content, or an error that says why not."""
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {cause}.", Location(str(path))) from None
    if len(data) > limit:
        raise InputError(f"is past the size limit of {limit // 2**20} MiB.", Location(str(path)))
    return data


def read_text(path: Path, limit: int = LARGEST_FILE) -> str:
    """The file's text, composed (NFC), with ``\\n`` line ends."""
    data = read_bytes(path, limit)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    for encoding in [marked] if marked else ["utf-8", "cp1251"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    raise InputError("is not text in a known encoding. Save it as UTF-8.", Location(str(path)))
