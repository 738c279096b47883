"""Finding a net's file by its path or its bare name."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path

from petri._support.bundled import bundled_files
from petri._support.errors import InputError, suggest

_SHELVES = ("library", "parts")


def candidates(name: str, folder: Path, shelf: str) -> list[Path]:
    """Where a file of the user's may be: in the folder, or on a shelf in it or next to it."""
    folders = [folder]
    if shelf:
        folders.append((folder.parent if folder.name in _SHELVES else folder) / shelf)
    return [place / (name + ending) for place in folders for ending in ("", ".yaml", ".yml")]


@cache
def _bundled(shelf: str) -> dict[str, Path]:
    return bundled_files("nets") | bundled_files("nets", shelf)


def find_net(name: str | os.PathLike[str], folder: Path = Path(), shelf: str = "") -> Path:
    """A file in ``folder``, with or without ``.yaml``, or else the bundled net of that name.

    ``shelf`` is a folder of files that are no nets by themselves, to be searched too.
    """
    text = os.fspath(name)
    for path in candidates(text, folder, shelf):
        if os.path.exists(path) and not path.is_dir():
            short = Path(os.path.normpath(path))  # so that a file has one name, and is read once
            return short if short.exists() and short.samefile(path) else path
    bundled = _bundled(shelf)
    if text in bundled:
        return bundled[text]
    hint = suggest(text, bundled) or ' "petri list" shows the bundled nets.'
    raise InputError(f'"{text}" is neither a file nor a bundled net.{hint}')
