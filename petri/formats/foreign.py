"""Telling a file's format by how it begins, and naming those that cannot be read."""

from __future__ import annotations

import re
from pathlib import Path

from petri._support.errors import InputError, Location

#: The module whose ``read(path)`` opens a file, by its ending and by its beginning.
_ENDINGS = {
    **dict.fromkeys((".pnml", ".xml", ".tapn"), "pnml"),
    **{".net": "tina", ".ndr": "tina_drawing", ".lola": "lola", ".pnpro": "greatspn"},
}
_BEGINNINGS = {
    r"<project\b.*<gspn\b": "greatspn",
    r"<": "pnml",
    r"[pt] +-?[\d.]+ +-?[\d.]+ ": "tina_drawing",
    r"(PLACE|SORT|FUNCTION|CONSTANT)\s": "lola",
    r"(net|tr|pl) +[\w{]": "tina",
}

_EXPORT = "Export it as PNML of a place/transition net."
_GREATSPN = "Open it in the GreatSPN editor, and save it as .PNPRO or export PNML."
_BY_BEGINNING = {
    r"<workspaceElements\b": "a coloured net of CPN Tools. Only place/transition nets can be "
    "read: unfold it, and export PNML.",
    r"\|0\|\s": f"in GreatSPN's .net format, which is not TINA's. {_GREATSPN}",
    r"\|256\s": f"the .def file of a GreatSPN net. {_GREATSPN}",
    r"<Snoopy\b": f"a Snoopy file. {_EXPORT}",
    r"<net\b[^>]*(eDSPN|TimeNET|SCPN)": f"a TimeNET file. {_EXPORT}",
    r"<TPN\b": f"a Roméo file. {_EXPORT}",
    r"<tpn-editor\b": f"an ORIS file. {_EXPORT}",
    r"<document\b.*<(place|subnet)\b": f"a PNEditor or Petriflow file. {_EXPORT}",
    r"<nta\b": "an UPPAAL model of timed automata, not a Petri net.",
    r"<(\w+:)?definitions\b": "a BPMN process model. ProM or pm4py can convert it to PNML.",
    r"<log\b": "an event log, not a net. ProM or pm4py can mine a net from it and write PNML.",
    r"<property-set\b": "a file of formulas. Give it to petri reach NET --formulas FILE.",
    r"<(!DOCTYPE html|html\b)": "a web page. If it shows a net's file, download the raw file.",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull.",
    r"PEP\s": f"in PEP's low-level format. {_EXPORT}",
    r"\.(type|name|places)\b": f"in APT's format. {_EXPORT}",
    r"(?i:\*(vertices|network))\b": "a Pajek graph, not a Petri net.",
    r"place\s+[^:\n]*;": f"in the .tpn format of Woflan and ProM. {_EXPORT}",
    r"(col|g)?[sx]?pn\s+\[": f"in the ANDL format of Marcie and Snoopy. {_EXPORT}",
    r"P\s+M\s+PRE,\s*POST": f"in INA's format. {_EXPORT}",
    r"(new|load|source)\s": "a TINA script (.tpn). Write it out as .net with TINA's ndrio.",
}
_SPREADSHEETS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_PREAMBLE = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE (?!html)[^>\[]*>|#[^\n]*|/\*.*?\*/"
    r"|\{(?:[^{}]|\{[^{}]*+\})*+\})*+",
    re.S,
)


def reader_of(path: Path) -> str | None:
    """The module that reads a file, or `None` for the net language."""
    ending = path.suffix.lower()
    if ending in (".yaml", ".yml"):
        return None
    if ending in _SPREADSHEETS:
        cause = "is a table, not a net. Give it to a net with --set TABLE=FILE."
        raise InputError(cause, Location(str(path)))
    start = _start(path)
    for pattern, what in _BY_BEGINNING.items():
        if re.match(pattern, start, re.S):
            raise InputError(f"is {what}", Location(str(path)))
    found = (name for pattern, name in _BEGINNINGS.items() if re.match(pattern, start, re.S))
    return next(found, _ENDINGS.get(ending))


def _start(path: Path) -> str:
    """The first words after any comments, in whichever encoding. A pipe is left untouched."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as stream:
            head = stream.read(2**15)
    except OSError:
        return ""
    text = head.lstrip(b"\xef\xbb\xbf\xff\xfe\0").replace(b"\0", b"").decode("latin-1")
    preamble = _PREAMBLE.match(text)
    return text[preamble.end() if preamble else 0 :]
