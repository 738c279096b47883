"""A user's own copy of a bundled net, with every file that it needs."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from petri._support.bundled import PLAIN, bundled_files, bundled_folder
from petri._support.errors import InputError, Location, suggest
from petri.formats import language

SCHEMA_FILE = "net.schema.json"
_EXISTS = "already exists, and is left as it is. Choose another name or folder."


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
    original = bundled[like]
    language.read(original, settings)  # so that a bad setting is refused before anything is made
    texts = dict(map(_moved, language.files_read(original)))
    for name, value in settings.items():
        _set(texts, name, value)
    name_line = f"name: {json.dumps(target.stem, ensure_ascii=False)}"
    text = re.sub(r"(?m)^name: .*$", lambda _: name_line, texts.pop(_moved(original)[0]), count=1)
    files = {target: f"# yaml-language-server: $schema={SCHEMA_FILE}\n{text}".encode()}
    if Path(target.name) in texts:
        raise InputError(
            f"{like} includes a file of this name; choose another.", Location(str(target))
        )
    files |= {target.parent / path: text.encode() for path, text in texts.items()}
    for path, content in list(files.items()):
        if path != target and path.is_file() and path.read_bytes() == content:
            del files[path]
        elif path.exists():
            raise InputError(_EXISTS, Location(str(path)))
    if not (schema := target.parent / SCHEMA_FILE).exists():
        files[schema] = json.dumps(language.json_schema(), indent=1).encode()
    return files


def _moved(file: Path) -> tuple[Path, str]:
    """A bundled file's path and text in a copy, which has no folder for the plain nets."""
    path, text = file.resolve().relative_to(bundled_folder("nets")), file.read_text("utf-8")
    if path.parts[0] == PLAIN:
        return path.relative_to(PLAIN), text.replace("../../data/", "../data/")
    return path, text


def _set(texts: dict[Path, str], name: str, value: Any) -> None:
    """Write a parameter's value into the one file that declares it, keeping the comments."""
    yaml = YAML()
    yaml.width, yaml.preserve_quotes = 200, True
    documents = {path: yaml.load(text) for path, text in texts.items() if path.suffix == ".yaml"}
    homes = [path for path, data in documents.items() if name in data.get("parameters", ())]
    if len(homes) != 1:
        raise InputError(f"--set {name}: no one file has this parameter. Edit the copy instead.")
    entry = documents[homes[0]]["parameters"][name]
    entry["value"] = (
        yaml.load(value)
        if re.fullmatch(r"[0-9.]+", str(value)) and isinstance(value, str)
        else value
    )
    entry["source"] = "assumed"
    entry.pop("note", None)
    stream = io.StringIO()
    yaml.dump(documents[homes[0]], stream)
    texts[homes[0]] = stream.getvalue()
