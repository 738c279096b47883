"""Finding and reading a study file. Its parameters, tables and functions are a net file's."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_files
from petri._support.errors import InputError, Location, suggest
from petri.formats.finding import candidates
from petri.formats.language.context import FatalError, Log
from petri.formats.language.schema import NetFile
from petri.formats.language.scope import FileScope
from petri.formats.language.settings import Setting
from petri.formats.language.sources import Source
from petri.formats.language.table_clock import EarlierDay
from petri.formats.yaml_file import Document, read_yaml
from petri.formats.yaml_schema import validated
from petri.model.expressions.parser import metered
from petri.model.net import MINUTES
from petri.studies.functions import FUNCTIONS
from petri.studies.schema import FORMAT, StudyFile

_SHARED = ("use", "parameters", "tables", "functions", "let")


@dataclass(frozen=True)
class Study:
    """``names`` are the study's own values; ``settable`` are those that ``--set`` reaches."""

    path: Path
    document: Document
    spec: StudyFile
    names: dict[str, Any]
    settable: frozenset[str]


def find_study(name: str | os.PathLike[str]) -> Path:
    """A file, with or without ``.yaml``, or else the bundled study of that name."""
    text, bundled = os.fspath(name), bundled_files("analysis")
    for path in candidates(text, Path(), ""):
        if os.path.isfile(path):
            return path
    if text not in bundled:
        hint = suggest(text, bundled) or f" The bundled ones are {', '.join(bundled)}."
        raise InputError(f'"{text}" is neither a file nor a bundled study.{hint}')
    return bundled[text]


def read_study(path: Path, settings: Mapping[str, Any]) -> Study:
    """Read and check the file, and work out the values that need no simulation."""
    document = read_yaml(path)
    if not isinstance(document.data, dict) or "steps" not in document.data:
        raise InputError('this is not a study: a study has "steps:".', Location(str(path), 1))
    if (version := document.data.get("format", str(FORMAT))) != str(FORMAT):
        raise InputError(f'format "{version}" is not known to this release.', document.at("format"))
    spec = validated(StudyFile, document)
    if spec.time_unit not in (None, *MINUTES):
        raise InputError("time_unit must be s, min, h or d.", document.at("time_unit"))
    shared = NetFile.model_construct(**{key: getattr(spec, key) for key in _SHARED})
    source, log = Source(path, path.resolve(), document, shared, spec.time_unit or "min", ()), Log()
    with suppress(FatalError), metered(log.count_cells):
        while True:
            given = [Setting(*item) for item in settings.items()]
            scope = FileScope(log, source, "", given, None, FUNCTIONS)
            with suppress(EarlierDay):
                list(scope.parameters())
                break
            log.begin_again()
        if not log.problems:
            names = {"none": None, **scope}
            log.items = -(10**12)  # the limit on expansion is not one on later calls of functions
            return Study(path, document, spec, names, frozenset(scope.declared))
    raise InputError(log.problems.values())
