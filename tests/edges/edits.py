"""Where in the skeletons an edge value can stand, and the net that comes of putting it there."""

import copy
import re
from functools import cache
from string import Template
from typing import NamedTuple

from tests.edges.keys import Edge
from tests.edges.skeletons import SIDES, SKELETONS, long_arc
from tests.edges.values import ABSENT, FIRST_DAY, STARTS
from tests.edges.writing import inline

#: Keys whose entries are added to those that are there. Any other value replaces the old one.
_MERGED = (*SIDES, "attributes")


class Site(NamedTuple):
    """A mapping in a skeleton that can take keys.

    ``nodes`` are the places and steps that it is part of, ``kinds`` those that its formulas can
    speak of, and ``words`` the values for ``$full`` and the like.
    """

    skeleton: str
    section: str
    path: tuple
    nodes: frozenset
    kinds: frozenset
    words: dict


class Edit(NamedTuple):
    """An edge value at a site, with its words filled in."""

    site: Site
    edge: Edge

    def __str__(self):
        path = ".".join((*self.site.path, self.edge.key))
        others = f" with {inline(self.edge.others)}" if self.edge.others else ""
        return f"{path}: {inline(self.edge.value)}{others}"


def _is_pool(place):
    return "holds" not in place and "capacity" not in place


def _place_words(place):
    full = place.get("capacity") or place.get("tokens") or 2
    return {"full": full, "under": full - 1, "over": full + 1}


def _step_words(net, step):
    pools = [name for name, place in net["places"].items() if _is_pool(place)]
    inputs, outputs = step.get("in", {}), step.get("out", {})
    choices = {
        "input": [name for name in inputs if name not in pools],
        "output": [name for name in outputs if name not in pools],
        "pool": [name for name in pools if name in inputs],
        "other": [name for name in pools if name not in inputs and name not in outputs],
    }
    return {word: names[0] for word, names in choices.items() if names}


def _places_of(step):
    return {place for side in SIDES for place in step.get(side, {})}


def _sites_in(skeleton):
    net = SKELETONS[skeleton]

    def site(section, path, nodes=(), kinds=(), words=None):
        return Site(skeleton, section, path, frozenset(nodes), frozenset(kinds), words or {})

    yield site("top", ())
    for name in net.get("kinds", {}):
        yield site("kind", ("kinds", name))
    for name, place in net["places"].items():
        yield site("place", ("places", name), [name], words=_place_words(place))
        if _is_pool(place):
            yield site("failures", ("places", name, "failures"), [name])
    for name, step in net["transitions"].items():
        kinds = {net["places"][place].get("holds") for place in _places_of(step)}
        if "train" in kinds:
            kinds.add("wagon")
        path = ("transitions", name)
        yield site("transition", path, [name], kinds, _step_words(net, step))
        yield site("timetable", (*path, "timetable"), [name], kinds)
        for side in SIDES:
            for place in step.get(side, {}):
                words = _place_words(net["places"][place])
                yield site("arc", (*path, side, place), [name, place], kinds, words)


SITES = [site for skeleton in SKELETONS for site in _sites_in(skeleton)]


def _filled(value, words):
    if isinstance(value, dict):
        return {_filled(key, words): _filled(item, words) for key, item in value.items()}
    if not isinstance(value, str) or "$" not in value:
        return value
    text = Template(value).substitute(words)
    return int(text) if text.isdigit() else text


def edits_of(edge):
    """The edge value at each site where its words and formulas have a meaning."""
    text = inline([edge.value, edge.others])
    kinds = set(re.findall(r"\b(train|wagon)\.", text))
    words = set(re.findall(r"\$(\w+)", text))
    edits = []
    for site in SITES:
        if site.section == edge.section and kinds <= site.kinds and words <= site.words.keys():
            value, others = _filled(edge.value, site.words), _filled(edge.others, site.words)
            edits.append(Edit(site, edge._replace(value=value, others=others)))
    return edits


@cache
def _steps_between(skeleton, one, other):
    if not one or not other or one & other:  # a kind or a key at the top touches every node
        return 0
    around = set(one)
    for name, step in SKELETONS[skeleton]["transitions"].items():
        if name in one:
            around |= _places_of(step)
        if one & _places_of(step):
            around.add(name)
    return 1 + _steps_between(skeleton, frozenset(around), other)


def distance(one, other):
    """The number of arcs between two sites of one skeleton."""
    return _steps_between(one.skeleton, one.nodes, other.nodes)


def _put(mapping, key, value):
    if value == ABSENT:
        mapping.pop(key, None)
    elif key in _MERGED and isinstance(value, dict):
        entries = mapping.setdefault(key, {})
        for name, entry in value.items():
            if entry == ABSENT:
                entries.pop(name, None)
            else:
                entries[name] = long_arc(entry) if key in SIDES else entry
    else:
        mapping[key] = copy.deepcopy(value)


def _mapping_at(net, path):
    mapping = net
    for key in path:
        if not isinstance(mapping.get(key), dict):
            mapping[key] = dict(STARTS.get(key, {}))
        mapping = mapping[key]
    return mapping


def edited(skeleton, edits):
    """The skeleton with the edits. One edit's value prevails over what comes with the other."""
    net = copy.deepcopy(SKELETONS[skeleton])
    outer_first = sorted(edits, key=lambda edit: len(edit.site.path))
    for site, edge in outer_first:
        for key, value in edge.others.items():
            _put(_mapping_at(net, site.path), key, value)
    for site, edge in outer_first:
        _put(_mapping_at(net, site.path), edge.key, edge.value)
    if any(FIRST_DAY in inline(edit.edge.value) for edit in edits):
        net.setdefault("start", FIRST_DAY)  # a period with a date is refused without it
    return net
