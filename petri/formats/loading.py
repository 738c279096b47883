"""Loading a net with the reader for its kind of file."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri._support.errors import InputError, Location
from petri._support.files import inputs, note_inputs
from petri._support.garbage import uncollected
from petri.formats.finding import find_net as find_net
from petri.formats.foreign import reader_of
from petri.model.net import Net

NetSource = Net | str | os.PathLike[str]


@uncollected()
def load(net: NetSource, set: Mapping[str, Any] | None = None) -> Net:
    """Read a net from a file or by its bundled name, giving parameters the values in ``set``."""
    if isinstance(net, Net):
        if set:
            raise InputError("a Net is already expanded; to set parameters, give its file or name.")
    else:
        with inputs() as files:
            net = _read(find_net(net), set)
        vars(net).setdefault("_files", tuple(files))  # a net that is used again is not read again
    note_inputs(vars(net).get("_files", ()))
    return net


def _read(path: Path, set: Mapping[str, Any] | None) -> Net:
    reader = reader_of(path)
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
    if reader_of(path):
        return [path]
    from petri.formats import language

    return [path, *language.files_read(path, settings)]
