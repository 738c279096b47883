"""A user's own copy of a bundled net, with every file that it needs."""

from __future__ import annotations

import io
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from petri._support.bundled import PLAIN, bundled_files, bundled_folder
from petri._support.errors import InputError, Location, suggest
from petri.formats import language
from petri.formats.templates import workbook_to_fill_in
from petri.model.net import Net

SCHEMA_FILE = "net.schema.json"
_EXISTS = "already exists, and is left as it is. Choose another name or folder."
#: A parameter of type file whose value is a folder: its name, and that folder.
_FOLDER = re.compile(r"(?m)^  (\w+): \{type: file, value: ([\w./]+/)")
_MODULE = re.compile(r"\bnet: ([\w./]+\.yaml)")


def copy_of(like: str, target: Path, settings: Mapping[str, Any]) -> dict[Path, bytes]:
    """The files to write, the net first, without those that are already there and the same."""
    bundled, studies = bundled_files("nets"), bundled_files("analysis")
    if (study := like.removesuffix(".study")) in studies and like not in bundled:
        if settings or target.exists():
            cause = "takes no --set; edit the copy." if settings else _EXISTS
            raise InputError(cause, Location(str(target)))
        return {target: studies[study].read_bytes()}
    if like not in bundled:
        hint = suggest(like, bundled | studies) or ' "petri list" shows the bundled nets.'
        raise InputError(f'"{like}" is not a bundled net or study.{hint}')
    copy = _Copy(bundled[like], target)
    net = language.read(bundled[like], settings)  # so that a bad setting is refused at once
    for name, value in settings.items():
        copy.set(name, value)
    files = copy.files(net)
    for path, content in list(files.items()):
        if path != target and path.is_file() and path.read_bytes() == content:
            del files[path]
        elif path.exists():
            raise InputError(_EXISTS, Location(str(path)))
    if not (schema := target.parent / SCHEMA_FILE).exists():
        files[schema] = json.dumps(language.json_schema(), indent=1).encode()
    return files


class _Copy:
    """``texts`` has the net's files by their bundled paths; ``folders``, those that they name."""

    def __init__(self, original: Path, target: Path) -> None:
        self.original, self.target = original.resolve(), target
        read = dict.fromkeys(path.resolve() for path in language.files_read(original))
        self.texts: dict[Path, str] = {}
        for path in (waiting := list(read)):  # and the modules that only some settings include
            if path not in self.texts:
                self.texts[path] = text = path.read_text("utf-8")
                waiting += [(path.parent / name).resolve() for name in _MODULE.findall(text)]
        self.folders = {
            (path.parent / match[2]).resolve(): (path, match)
            for path, text in self.texts.items()
            for match in _FOLDER.finditer(text)
        }
        self.sheets = next((path.parent for path in read if path.parent in self.folders), None)

    def set(self, name: str, value: Any) -> None:
        """Write a parameter's value into the first file that declares it, keeping the comments."""
        yaml = YAML()
        yaml.width, yaml.preserve_quotes = 200, True
        documents = {p: yaml.load(text) for p, text in self.texts.items() if p.suffix == ".yaml"}
        homes = [path for path, data in documents.items() if name in data.get("parameters", ())]
        if not homes or any(match[1] == name for _, match in self.folders.values()):
            raise InputError(f"--set {name}: this cannot be written into a copy. Edit the copy.")
        if isinstance(value, str) and re.fullmatch(r"[0-9.]+", value):
            value = yaml.load(value)
        parameters = documents[homes[0]]["parameters"]
        if isinstance(parameters[name], dict):
            parameters[name].update(value=value, source="assumed")
            parameters[name].pop("note", None)
        else:
            parameters[name] = value
        stream = io.StringIO()
        yaml.dump(documents[homes[0]], stream)
        self.texts[homes[0]] = stream.getvalue()

    def files(self, net: Net) -> dict[Path, bytes]:
        """The folder of sheets that the net reads becomes a workbook beside the copy.

        If an included file names that workbook, they all go into a folder of the copy's own.
        """
        texts, target, made = dict(self.texts), self.target, dict[Path, bytes]()
        for folder in self.folders.keys() - {self.sheets}:
            texts |= {path: path.read_text("utf-8") for path in sorted(folder.iterdir())}
        is_own = self.sheets is not None and self.folders[self.sheets][0] != self.original
        home = target.with_suffix("") if is_own else target.parent
        places = {path: home / _shortened(path) for path in texts} | {self.original: target}
        if self.sheets:
            path, match = self.folders[self.sheets]
            workbook = target.with_suffix(".xlsx")
            nets = [file for file in texts if file.suffix == ".yaml"]
            made[workbook] = workbook_to_fill_in(self.sheets, nets, net)
            texts = {file: text for file, text in texts.items() if file.parent != self.sheets}
            texts[path] = _renamed(texts[path], match[2], workbook, places[path])
        text = texts.pop(self.original)
        for path in texts if is_own else ():
            text = _renamed(text, _relative(path, self.original), places[path], target)
        if target in map(places.get, texts):
            cause = f"{net.name} includes a file of this name; choose another."
            raise InputError(cause, Location(str(target)))
        name = f"name: {json.dumps(target.stem, ensure_ascii=False)}"
        text = re.sub(r"(?m)^name: .*$", lambda _: name, text, count=1)
        return (
            {target: f"# yaml-language-server: $schema={SCHEMA_FILE}\n{text}".encode()}
            | made
            | {places[path]: _moved_up(path, text).encode() for path, text in texts.items()}
        )


def _relative(path: Path, user: Path) -> str:
    return Path(os.path.relpath(path, user.parent)).as_posix()


def _renamed(text: str, old: str, new: Path, user: Path) -> str:
    """The text of the file ``user``, in which the path ``old`` is now that of ``new``."""
    quoted = json.dumps(_relative(new, user), ensure_ascii=False)
    is_named = re.compile(rf"(?<=: ){re.escape(old)}(?=[,}}\n])")
    return is_named.sub(lambda _: quoted, text)


def _shortened(path: Path) -> Path:
    """A bundled file's path in a copy, which has no folder for the plain nets."""
    inside = path.relative_to(bundled_folder("nets").resolve())
    return inside.relative_to(PLAIN) if inside.parts[0] == PLAIN else inside


def _moved_up(path: Path, text: str) -> str:
    return text.replace("../../data/", "../data/") if PLAIN in path.parts[-3:] else text
