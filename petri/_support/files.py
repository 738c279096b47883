"""Writing files so that nothing is lost: all of a set or none, and never over one that was read."""

from __future__ import annotations

import contextlib
import errno
import functools
import os
import re
import secrets
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import ParamSpec, TypeVar

from petri._support.errors import InputError, Location

P = ParamSpec("P")
R = TypeVar("R")

_drafts: set[Path] = set()
_lock = threading.RLock()
_inputs: ContextVar[tuple[set[Path], ...]] = ContextVar("inputs", default=())


@contextlib.contextmanager
def inputs() -> Iterator[set[Path]]:
    """Collect the files that are read in a block. Nothing in the block may write over them."""
    token = _inputs.set((*_inputs.get(), read := set[Path]()))
    try:
        yield read
    finally:
        _inputs.reset(token)


def keeps_inputs(function: Callable[P, R]) -> Callable[P, R]:
    """Run a public function that writes files within `inputs`."""

    @functools.wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
        with inputs():
            return function(*args, **kwargs)

    return guarded


def note_inputs(paths: Iterable[Path]) -> None:
    """Record that these files were read."""
    found = [path.absolute() for path in paths]
    for read in _inputs.get():
        read.update(found)


def refuse_inputs(paths: Iterable[Path]) -> None:
    """Raise an error if one of the paths leads to a file that was read, by whatever name."""
    read = {_identity(path) for group in _inputs.get() for path in group} - {None}
    for path in paths:
        if _identity(path) in read:
            raise InputError(
                "is a file being read, so it is left as it is. Write to another name or folder.",
                Location(str(path)),
            )


def _identity(path: Path) -> object:
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            status = path.stat()  # some network drives number no files
            return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
    return None


def write_files(contents: Mapping[Path, str | bytes | Iterable[bytes]]) -> None:
    """Write the files beside their targets first, then move all of them into place, or none.

    Text is written as UTF-8 with its line ends untouched. A large file may come in pieces.
    Missing folders are made.
    """
    refuse_inputs(contents)
    moves: list[tuple[Path, Path, Path | None]] = []
    spare: list[Path] = []
    path = Path()

    def beside(target: Path) -> Path:
        spare.append(target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp"))
        _drafts.add(spare[-1])
        return spare[-1]

    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            pieces = [data] if isinstance(data, bytes) else data
            if path.is_dir():
                raise InputError("is a folder; name a file to write.", Location(str(path)))
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                path.write_bytes(b"".join(pieces))
                continue
            target, old = path.resolve(), None
            target.parent.mkdir(parents=True, exist_ok=True)
            with _lock:
                (draft := beside(target)).touch()
                if target.exists() and len(contents) > 1:
                    _keep(target, old := beside(target))
            with draft.open("r+b") as stream:
                stream.writelines(pieces)
            if target.exists():
                shutil.copymode(target, draft)
            moves.append((draft, target, old))
        with _lock:
            for done, (draft, path, _) in enumerate(moves):
                try:
                    os.replace(draft, path)
                except BaseException:
                    _undo(moves[:done], spare)
                    raise
    except OSError as error:
        rest = " No file was changed." * (len(contents) > 1)
        raise InputError(_cause(error, path) + rest, Location(str(path))) from None
    finally:
        for draft in spare:
            _discard(draft)


def _keep(target: Path, old: Path) -> None:
    try:
        os.link(target, old)
    except OSError:  # memory sticks and some network drives have no links
        shutil.copy2(target, old)


def _undo(moves: list[tuple[Path, Path, Path | None]], spare: list[Path]) -> None:
    """Put the old files back. One that cannot be is left beside its place, and is named."""
    stranded = []
    for _, target, old in moves:
        try:
            os.replace(old, target) if old else target.unlink()
        except OSError:
            stranded.append(f'"{target}" is new' + (f' (the old one is "{old}")' if old else ""))
            if old:
                spare.remove(old)
                _drafts.discard(old)
    if stranded:
        raise InputError(f"Only some of the files could be written: {', '.join(stranded)}.")


def _cause(error: OSError, path: Path) -> str:
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "cannot be written: a file stands where its folder should be."
    cause = f"cannot be written: {error.strerror or error}."
    if (isinstance(error, PermissionError) or error.errno == errno.EBUSY) and os.path.isfile(path):
        return f"{cause} If it is open in Excel or another program, close it and try again."
    return cause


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


def shell_word(text: str | os.PathLike[str]) -> str:
    """A name as it is typed in a command, in cmd.exe as well as in PowerShell and sh.

    >>> print(shell_word("станція.yaml"), shell_word("my yard.yaml"))
    станція.yaml "my yard.yaml"
    """
    word = os.fspath(text)
    word = "./" + word if word.startswith("-") else word
    if re.fullmatch(r"[\w./:=+-]+", word.replace(os.sep, "/")):
        return word
    return '"' + (word if os.name == "nt" else re.sub(r'["$`\\]', r"\\\g<0>", word)) + '"'
