"""What other tools keep beside the net itself: delays, shares of a choice, and positions."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from petri.formats.delays import UNKNOWN_DELAY, Delay, keep_delays, number
from petri.formats.draft import PRIORITIES_DIFFER, Draft, shortened
from petri.formats.pnml.dialects import contents
from petri.formats.pnml.labels import label
from petri.formats.positions import Point, as_point
from petri.formats.xml_file import Element

#: TAPAAL's distributions, with the attributes that hold their arguments.
_DISTRIBUTIONS = {
    "constant": ("{}", "value"),
    "uniform": ("uniform({}, {})", "a", "b"),
    "exponential": ("exponential(1 / {})", "rate"),
    "normal": ("normal({}, {})", "mean", "stddev"),
    "gamma": ("gamma({}, {})", "shape", "scale"),
    "erlang": ("gamma({}, {})", "shape", "scale"),
}
_TIMED = re.compile("t|timed|exp|exponential|det|deterministic|stochastic|general", re.IGNORECASE)
_UNTIMED = re.compile("i|imm|immediate|default|standard|basic|discrete", re.IGNORECASE)
_MEANINGFUL = re.compile(
    "time|delay|duration|rate|prob|priorit|guard|distribution|eft|lft|cost", re.IGNORECASE
)
_KNOWN_TOOLS = ("petri", "WoPeD", "Yasper", "PIPE")


class Extras:
    """Told of each transition and arc. It takes out of them what it has dealt with."""

    def __init__(self, draft: Draft, root: Element) -> None:
        self.draft = draft
        feature = root.find("feature")  # TAPAAL writes a default delay even if it is not used
        self.is_stochastic = feature is None or feature.get("isStochastic") == "true"
        self.delays: dict[str, Delay] = {}
        self.shares: dict[str, list[tuple[float, int]]] = defaultdict(list)

    def transition(self, node: Element, name: str) -> None:
        """Note a transition's timing."""
        draft, kind = self.draft, label(node, "type")
        if _TIMED.fullmatch(kind) or _UNTIMED.fullmatch(kind):
            node.attributes.pop("type", None)
            node.children = [child for child in node.children if child.tag != "type"]
            if _TIMED.fullmatch(kind):
                draft.warn(UNKNOWN_DELAY, node.line, name)
        if node.get("player", "0") != "0":
            draft.warn("the players of a game are left out", node.line, name)
        if "distribution" in node.attributes:
            self._tapaal_delay(node, name)
        else:
            self._warn_of(node, name)
        for tool in list(node.children):
            if tool.tag == "toolspecific" and self._is_immediate(tool, name):
                node.children.remove(tool)
            elif tool.tag == "toolspecific" and tool.get("tool") not in _KNOWN_TOOLS:
                self._warn_of_tool(tool, name)

    def arc(self, node: Element, transition: str) -> None:
        """Note the share that WoPeD keeps on an arc, and an age that a delay would wait for."""
        for tool in (child for child in node.children if child.tag == "toolspecific"):
            share = number(label(tool, "probability") or "1", {})
            if share != 1:
                self.shares[transition].append((math.nan if share is None else share, tool.line))
        ages = node.get("inscription").replace(" ", "").partition(":")[0]
        if ages.startswith(("[", "(")) and ages != "[0,inf)" and transition in self.delays:
            note = "the timing is dropped where a delay waits for tokens of some age"
            self.draft.warn(note, self.delays.pop(transition).line, transition)

    def finish(self) -> None:
        """Enter the delays and the shares, now that the arcs are known."""
        keep_delays(self.draft, self.delays)
        rivals: dict[frozenset[str], list[str]] = defaultdict(list)
        for name, fields in self.draft.transitions.items() if self.shares else ():
            rivals[frozenset(fields.get("inputs", ()))].append(name)
        for names in rivals.values():
            given = {name: self.shares[name] for name in names if self.shares.get(name)}
            shares = {name: min(given[name])[0] if name in given else 1.0 for name in names}
            if math.isclose(sum(shares.values()), 1, abs_tol=0.02) and min(shares.values()) >= 0:
                for name in given:
                    self.draft.transitions[name]["weight"] = shares[name]
            else:
                for name in (name for name in given if shares[name] != 0):
                    note = "shares are dropped unless those of one choice add up to 1"
                    self.draft.warn(note, given[name][0][1], name)

    def _tapaal_delay(self, node: Element, name: str) -> None:
        if not self.is_stochastic:
            return
        if (weight := number(node.get("weight", "1"), {})) is not None and weight >= 0:
            self.draft.transitions[name]["weight"] = weight
        else:
            self.draft.warn("weights that are not plain numbers are dropped", node.line, name)
        form, *keys = _DISTRIBUTIONS.get(node.get("distribution"), ("",))
        values = [number(node.get(key), {}) for key in keys]
        if not form or None in values:
            self.draft.warn(UNKNOWN_DELAY, node.line, name)
        elif values != [0] and node.get("urgent") != "true":
            rate = values[0] if keys == ["rate"] else None
            self.delays[name] = Delay(form.format(*values), node.line, rate=rate)

    def _is_immediate(self, tool: Element, name: str) -> bool:
        """Keep the weight of an immediate transition of ProM's or pm4py's stochastic nets."""
        facts = tool.attributes | {item.get("key"): item.text for item in tool.children}
        weight, priority = (number(facts.get(key) or "1", {}) for key in ("weight", "priority"))
        if facts.get("distributionType") != "IMMEDIATE" or weight is None or weight < 0:
            return False
        self.draft.transitions[name] |= {"weight": weight, "priority": int(priority or 0)}
        if priority not in (0, 1):
            self.draft.warn(PRIORITIES_DIFFER, tool.line, name)
        return True

    def _warn_of(self, node: Element, name: str) -> None:
        for key, value in node.attributes.items():
            if _MEANINGFUL.search(key) and value not in ("", "0", "false", "true"):
                note = f'the attribute "{shortened(key)}" is not understood and is left out'
                self.draft.warn(note, node.line, name)

    def _warn_of_tool(self, tool: Element, name: str) -> None:
        said = " ".join(word for item in tool.walk() for word in (item.tag, *item.attributes))
        if _MEANINGFUL.search(said):
            note = f"the timing of {shortened(tool.get('tool'))} is dropped"
            self.draft.warn(note, tool.line, name)


def positions(net: Element, top: float | None) -> dict[Element, Point]:
    """Where the nodes stand. Pages are drawn apart, so each goes below the last, or ``top``."""
    found: dict[Element, Point] = {}
    for page in (element for element in (net, *contents(net)) if element.tag in ("net", "page")):
        nodes = (node for node in page.children if node.tag in ("place", "transition"))
        points = {node: point for node in nodes if (point := _position(node))}
        if points:
            heights = [y for _, y in points.values()]
            shift = 0 if top is None else max(0, top + 100 - min(heights))
            found |= {node: (x, y + shift) for node, (x, y) in points.items()}
            top = max(heights) + shift
    return found


def _position(node: Element) -> Point | None:
    spot = (graphics := node.find("graphics")) and graphics.find("position")
    if spot:
        return as_point(spot.get("x"), spot.get("y"))
    return as_point(x, node.get("positionY")) if (x := node.get("positionX")) else None
