"""Finding a net by path or bare name, and choosing its reader."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_files
from petri._support.errors import InputError, Location, suggest
from petri._support.garbage import uncollected
from petri.model.net import Net

NetSource = Net | str | os.PathLike[str]

#: The module whose ``read(path)`` opens each kind of file. Anything else is the net language.
_READERS = {".pnml": "pnml", ".xml": "pnml", ".tapn": "pnml", ".net": "tina", ".lola": "lola"}
_SHELVES = ("library", "parts")


def candidates(name: str, folder: Path, shelf: str) -> list[Path]:
    """Where a file of the user's may be: in the folder, or on a shelf in it or next to it."""
    folders = [folder]
    if shelf:
        folders.append((folder.parent if folder.name in _SHELVES else folder) / shelf)
    return [place / (name + ending) for place in folders for ending in ("", ".yaml", ".yml")]


def find_net(name: str | os.PathLike[str], folder: Path = Path(), shelf: str = "") -> Path:
    """A file in ``folder``, with or without ``.yaml``, or else the bundled net of that name.

    ``shelf`` is a folder of files that are no nets by themselves, to be searched too.
    """
    text = os.fspath(name)
    for path in candidates(text, folder, shelf):
        if os.path.exists(path) and not path.is_dir():
            return path
    bundled = bundled_files("nets") | bundled_files("nets", shelf)
    if text in bundled:
        return bundled[text]
    hint = suggest(text, bundled) or ' "petri list" shows the bundled nets.'
    raise InputError(f'"{text}" is neither a file nor a bundled net.{hint}')


@uncollected()
def load(net: NetSource, set: Mapping[str, Any] | None = None) -> Net:
    """Read a net from a file or by its bundled name, giving parameters the values in ``set``."""
    if isinstance(net, Net):
        if set:
            raise InputError("a Net is already expanded; to set parameters, give its file or name.")
        return net
    path = find_net(net)
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        from petri.formats import language

        return language.read(path, set or {})
    if set:
        raise InputError(
            "has no parameters to set: only the net language has.", Location(str(path))
        )
    return importlib.import_module(f"petri.formats.{reader}").read(path)


def files_of(path: Path, settings: Mapping[str, Any]) -> list[Path]:
    """A net's file, and those that it includes as far as its errors let us see."""
    if path.suffix.lower() in _READERS:
        return [path]
    from petri.formats import language

    return [path, *language.files_read(path, settings)]
