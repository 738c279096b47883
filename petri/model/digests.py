"""The hash by which a saved result knows its net."""

from __future__ import annotations

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any

from petri._support.garbage import uncollected
from petri.model.frozen import FrozenMap, fields_in_use
from petri.model.nodes import ARC_FIELDS, Place, Transition

#: The fields in which a node usually differs from the one before. They are JSON values already.
_OWN = {Place: ("name", "tokens", "label"), Transition: ("name", "label", *ARC_FIELDS.values())}
_NOWHERE = {"origin": None, "position": None}


@uncollected()
def digest_of(content: Any) -> str:
    """A SHA-256 of the content as JSON, whatever the order of its mappings."""
    text = json.dumps(_plain(content), sort_keys=True, check_circular=False)
    return hashlib.sha256(text.encode()).hexdigest()


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, (str, int)):
        return value
    if type(value) is FrozenMap and type(next(iter(value.values()), None)) in _OWN:
        return _plain_nodes(value)
    if isinstance(value, dict):  # a long wagon list is mostly these
        return {key: item if type(item) is str else _plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {name: _plain(item) for name, item in fields_in_use(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _plain_nodes(nodes: Mapping[str, Any]) -> dict[str, Any]:
    """In a large net, nearly all nodes are like the last but for their names and arcs."""
    found, before, plain = {}, None, dict[str, Any]()
    for name, node in nodes.items():
        rest = vars(node) | _NOWHERE
        own = {key: rest.pop(key) for key in _OWN.get(type(node), ())}
        if rest != before or rest["tags"] or not node.is_plain or type(node.label) is float:
            found[name] = plain = _plain(node)
            before = rest
        else:
            found[name] = plain | own
    return found
