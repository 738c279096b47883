"""From a warning about the net back to the text: its line, and whether it holds at all settings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

from petri._support.errors import Problem
from petri.formats.language.context import Context, Log
from petri.formats.language.expansion import Parts
from petri.formats.language.sources import has_choices, texts_in
from petri.model.nodes import ARC_FIELDS
from petri.model.slips.slip import Entry, Slip

#: The keys whose value may stand for a whole entry, as in ``crews: 2``.
_SHORT = ("tokens", "weight")
_CONSTANTS = ("none", "unlimited")


def written_under(context: Context, *keys: str) -> Any:
    """What the file has for an entry, or for keys within it; `None` if there is nothing."""
    value = context.source.document.data
    for outer in context.keys:
        if isinstance(value, list) and not isinstance(outer, int):  # a list of arcs
            return None
        if isinstance(value, str):
            return None
        value = value[outer]
    for key in keys:
        if not isinstance(value, dict):
            return value if key in _SHORT else None
        value = value.get(key)
    return value


def is_worked_out(context: Context, *keys: str) -> bool:
    """Whether an entry mentions a parameter, a table or any other name with a value."""
    words = re.findall(
        r"[^\W\d](?:\w|['’](?=\w))*", " ".join(texts_in(written_under(context, *keys)))
    )
    return any(word in context.scope and word not in _CONSTANTS for word in words)


def placed(slips: Iterable[Slip], parts: Parts, log: Log) -> Iterator[Problem]:
    """Each at its own line, without those that other settings may undo."""
    sources = [source for source in log.files.values() if source]
    for slip in slips:
        (context, keys), *_ = _entries(slip.entry, parts)
        node = _entries(slip.entry[:2], parts)[0][0]
        if slip.lacks == "arc" and any(has_choices(written_under(node, k)) for k in ARC_FIELDS):
            continue
        # What is in a module or a library may well have an effect in another net.
        may_differ = node.source is not sources[0] or any(item.has_choices for item in sources)
        if slip.lacks == "node" and may_differ:
            continue
        if ("tables",) in slip.rests_on and any(source.spec.tables for source in sources):
            continue
        causes = (found for entry in slip.rests_on for found in _entries(entry, parts))
        if not any(is_worked_out(cause, *inner) for cause, inner in causes):
            yield Problem(slip.message, context.at(*keys))


def _entries(entry: Entry, parts: Parts) -> list[tuple[Context, Entry]]:
    """Where an entry is written, with its keys from there. Several files may write of one kind."""
    if entry[0] != "transitions":
        return [(context, entry[2:]) for context in parts.contexts.get(entry[:2], ())]  # type: ignore[arg-type]
    name, keys = entry[1], entry[2:]
    if len(keys) > 1 and keys[0] in ARC_FIELDS:
        inner = (place for place, outer in parts.joined.items() if outer == keys[1])
        for place in (keys[1], *inner):
            if arc := parts.arc_entries.get((name, ARC_FIELDS[keys[0]], place)):
                return [(arc, keys[2:])]
    return [(parts.entries[name], keys)]
