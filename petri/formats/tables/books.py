"""A file or a folder as sheets with titles: a workbook, one text file, or a folder of them."""

from __future__ import annotations

import difflib
import io
import os
import re
import time
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Location, PetriError
from petri._support.files import note_inputs
from petri.formats.remembered import Remembered
from petri.formats.tables.columns import Column, header_key
from petri.formats.tables.delimited import read_delimited
from petri.formats.tables.grid import Grid, check_size
from petri.formats.text import decode_guessing, read_bytes

LARGEST_UNPACKED = 200 * 2**20
#: Sheets pack about 10 to 30 times; only a file made to exhaust memory packs much more.
TIGHTEST_PACKING = 200
TEXT_ENDINGS = (".csv", ".tsv", ".txt")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_LARGEST_KEPT = 2**22
_BOOKS: Remembered[Book] = Remembered(8)
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Book:
    """``hidden`` tells of each sheet, by its title, whether it is hidden.

    A text file has one sheet, whose title is empty. A folder's are named after its text files.
    ``tables`` keeps what has been read from it, by the request.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.tables: dict[str, Any] = {}
        self._workbook: Any = None
        self._grids: dict[str, Grid] = {}
        self._files = {"": path}
        if path.is_dir():
            with self._opening():
                texts = sorted(p for p in path.iterdir() if p.suffix.lower() in TEXT_ENDINGS)
            self._files = {p.stem: p for p in reversed(texts) if not p.name.startswith((".", "~"))}
        else:
            self._data = read_bytes(path)  # once only: it may be a pipe
            if self._data.startswith((_ZIP, _OLD_OFFICE)):
                with self._opening():
                    self._workbook = _workbook(self._data)
        self.hidden: dict[str, bool] = (
            self._workbook.hidden if self._workbook else dict.fromkeys(sorted(self._files), False)
        )

    def file_of(self, title: str) -> Path:
        """The file that holds a sheet."""
        return self._files.get(title, self.path)

    def find(self, spellings: Sequence[str]) -> str | None:
        """The sheet with one of these titles, but for case, accents, spaces or a slip."""
        keys = {header_key(title): title for title in reversed(self.hidden)}
        found = [title for title in spellings if title in self.hidden]
        found += [keys[key] for key in map(header_key, spellings) if key in keys]
        for key in map(header_key, spellings):
            alike = [other for other in keys if re.findall(r"\d", other) == re.findall(r"\d", key)]
            found += [keys[near] for near in difflib.get_close_matches(key, alike, 1, 0.9)]
        return found[0] if found else None

    def grid(self, title: str, columns: Sequence[Column], encoding: str | None = None) -> Grid:
        """The cells of a sheet. ``columns`` help to tell a text file's separator."""
        if self._workbook is None:
            file = self._files[title]
            data = read_bytes(file) if title else self._data
            with self._opening(file):
                lines = max(data.count(b"\n"), data.count(b"\r") // 2)
                check_size(lines + max(map(data.count, b";,\t|")), lines)
            text, guessed = decode_guessing(data, str(file), named=encoding)
            grid = read_delimited(unicodedata.normalize("NFC", text), str(file), columns)
            if guessed:
                word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
                return grid._replace(encoding=f'taken for {guessed} ("{word and word[0]}")')
            return grid
        if title not in self._grids:
            with self._opening():
                self._grids[title] = self._workbook.grid(title)
        return self._grids[title]

    @contextmanager
    def _opening(self, file: Path | None = None) -> Iterator[None]:
        where = Location(str(file or self.path))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # openpyxl reports the parts that it skips
                yield
        except InputError as error:
            raise InputError(str(error), where) from None
        except PermissionError as error:
            raise InputError(f"cannot be read: {error.strerror}.", where) from None
        except (PetriError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # whatever a damaged part happens to raise, a panic in Rust too
            cause = "is damaged, or is not a workbook. Open it and save it again as .xlsx or CSV."
            raise InputError(cause, where) from None


def open_book(path: Path) -> Book:
    """A book. A small one is kept while its files stay the same, for the next load of its net."""
    key, began = (path, os.path.abspath(path)), time.time_ns()
    if (book := _BOOKS.get(key)) is None:
        book = Book(path)
        files = {book.file_of(title) for title in book.hidden}
        if all(file.is_file() and file.stat().st_size < _LARGEST_KEPT for file in files):
            _BOOKS.put(key, book, {path, *files}, began)
    else:
        note_inputs(map(book.file_of, book.hidden))
    return book


def _workbook(data: bytes) -> Any:
    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked, names = sum(part.file_size for part in archive.infolist()), archive.namelist()
        if unpacked > min(LARGEST_UNPACKED, max(8 * 2**20, TIGHTEST_PACKING * len(data))):
            raise InputError(
                f"unpacks to {unpacked // 2**20:,} MiB, past the limit of "
                f"{LARGEST_UNPACKED // 2**20} MiB or {TIGHTEST_PACKING} times its size."
            )
        if "content.xml" not in names and "xl/workbook.bin" not in names:
            from petri.formats.tables.xlsx import Xlsx

            return Xlsx(data)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("has a password. Save a copy without one.")
    from petri.formats.tables.other_workbooks import OtherWorkbook

    return OtherWorkbook(data)
