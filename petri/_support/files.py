"""Writing files so that a failure or an interrupt leaves the old ones whole."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import threading
from collections.abc import Mapping
from pathlib import Path

from petri._support.errors import InputError, Location

_drafts: set[Path] = set()
_lock = threading.RLock()


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all the files beside their targets first, then move them into place together.

    Text is written as UTF-8 with its line ends untouched. Missing folders are made.
    """
    moves: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.is_dir():
                raise InputError("is a folder; name a file to write.", Location(str(path)))
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                path.write_bytes(data)
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
            moves.append((draft, target))
            with _lock:
                _drafts.add(draft)
                draft.touch()
            with draft.open("r+b") as stream:
                stream.write(data)
            if target.exists():
                shutil.copymode(target, draft)
        with _lock:
            for draft, path in moves:
                os.replace(draft, path)
    except OSError as error:
        blocked = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file stands where its folder should be" if blocked else error.strerror or error
        raise InputError(f"cannot be written: {cause}.", Location(str(path))) from None
    finally:
        for draft, _ in moves:
            _discard(draft)


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write one file atomically."""
    write_files({Path(path): content})


def abandon_writes() -> None:
    """Remove unfinished files and block further writes. For a process that is about to exit."""
    _lock.acquire()
    for draft in list(_drafts):
        _discard(draft)


def _discard(draft: Path) -> None:
    with contextlib.suppress(OSError):
        draft.unlink()
    _drafts.discard(draft)
