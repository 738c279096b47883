"""Finding a net to start from, and starting one."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_files
from petri._support.errors import InputError
from petri._support.files import shell_word, write_files
from petri.formats.loading import NetSource, load
from petri.model.results import Written
from petri.report import listings

_SCHEMAS = {"net": "formats.language", "study": "studies.schema", "timings": "rail.schema"}


def list(net: NetSource | None = None, *, set: Mapping[str, Any] | None = None) -> listings.Listing:
    """The bundled nets and studies or, given a net, its parameters."""
    if net is not None:
        return listings.parameters(load(net, set))
    if set:
        raise InputError("--set needs a net: petri list NET --set NAME=VALUE.")
    return listings.bundled()


def new(
    file: str | os.PathLike[str], *, like: str = "small_yard", set: Mapping[str, Any] | None = None
) -> Written:
    """Start a net as a copy of a bundled one, with the files that it includes and a JSON Schema.

    One that reads a workbook, as ``yard`` and ``port`` do, comes with a workbook to fill in.
    ``set`` writes other values of parameters into the copy. No file is ever replaced.
    ``like`` may also name a bundled study, with ``.study`` after it if a net has the same name.
    """
    from petri.formats.copies import copy_of

    path = Path(file)
    if not path.name:
        raise InputError('name the file to write, as in "petri new my_yard".')
    if path.suffix.lower() not in (".yaml", ".yml"):
        path = path.with_name(path.name + ".yaml")
    files = copy_of(like, path, set or {})
    write_files(files)
    commands = ("view", "check", "simulate") if like in bundled_files("nets") else ("study",)
    steps = (f"  petri {name} {shell_word(str(path))}" for name in commands)
    books = [f"Put your own figures into {file.name}." for file in files if file.suffix == ".xlsx"]
    return Written(tuple(files), [*books, "Next:", *steps])


def schema(kind: str = "net") -> dict[str, Any]:
    """The JSON Schema of a ``net`` file, a ``study`` file or exported ``timings``."""
    if kind not in _SCHEMAS:
        raise InputError(f'there is no schema "{kind}", only: {", ".join(_SCHEMAS)}.')
    return importlib.import_module(f"petri.{_SCHEMAS[kind]}").json_schema()
