"""What other tools keep beside the net itself: delays, shares of a choice, and positions."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from petri.formats.delays import UNKNOWN_DELAY, Delay, keep_delays, number
from petri.formats.draft import PRIORITIES_DIFFER, Draft, shortened
from petri.formats.pnml.dialects import contents
from petri.formats.pnml.labels import label
from petri.formats.pnml.tapaal_delays import TapaalDelays
from petri.formats.positions import Point, as_point
from petri.formats.xml_file import Element, Root

_TIMED = re.compile("t|timed|exp|exponential|det|deterministic|stochastic|general", re.IGNORECASE)
_UNTIMED = re.compile("i|imm|immediate|default|standard|basic|discrete", re.IGNORECASE)
_MEANINGFUL = re.compile(
    "time|delay|duration|rate|prob|priorit|guard|distribution|eft|lft|cost", re.IGNORECASE
)
_KNOWN_TOOLS = ("petri", "WoPeD", "Yasper", "PIPE")
_AGES = "limits on the ages of tokens are dropped, so the net may reach more markings"


class Extras:
    """Told of each node and arc. It takes out of them what it has dealt with."""

    def __init__(self, draft: Draft, root: Root) -> None:
        self.draft = draft
        self.tapaal = TapaalDelays(draft, root)
        self.places_with_age_limit: set[str] = set()
        #: The transitions that the age of a token can hold back.
        self.bound_by_age: set[str] = set()
        #: For each transition, the tokens that its transport arcs take less those that they give.
        self.transported: dict[str, int] = defaultdict(int)
        self.delays: dict[str, Delay] = {}
        self.shares: dict[str, list[tuple[float, int]]] = defaultdict(list)

    def place(self, node: Element, name: str) -> None:
        """Note a limit on the age of a place's tokens."""
        if node.get("invariant").replace(" ", "") not in ("", "<inf", "<∞"):
            self.draft.lose_timing(_AGES, node.line, name)
            self.places_with_age_limit.add(name)

    def transition(self, node: Element, name: str) -> None:
        """Note a transition's timing."""
        draft, kind = self.draft, label(node, "type")
        if _TIMED.fullmatch(kind) or _UNTIMED.fullmatch(kind):
            node.attributes.pop("type", None)
            node.children = [child for child in node.children if child.tag != "type"]
            if _TIMED.fullmatch(kind):
                draft.lose_timing(UNKNOWN_DELAY, node.line, name)
        if node.get("player", "0") != "0":
            draft.warn("the players of a game are left out", node.line, name)
        delay = self.tapaal.take(node, name)
        if delay:
            self.delays[name] = delay
        for tool in list(node.children):
            if tool.tag == "toolspecific" and self._is_immediate(tool, name):
                node.children.remove(tool)
            elif tool.tag == "toolspecific" and tool.get("tool") not in _KNOWN_TOOLS:
                self._warn_of_tool(tool, name)

    def arc(self, node: Element, place: str, transition: str, taken: int) -> None:
        """Note WoPeD's share of a choice, and TAPAAL's ages. An output has ``taken`` below 0."""
        for tool in (child for child in node.children if child.tag == "toolspecific"):
            share = number(label(tool, "probability") or "1", {})
            if share != 1:
                self.shares[transition].append((math.nan if share is None else share, tool.line))
        ages = node.get("inscription").replace(" ", "").partition(":")[0]
        if ages not in ("", "[0,inf)", "[0,∞)") and not ages.isdigit():
            self.draft.lose_timing(_AGES, node.line, transition)
            self.bound_by_age.add(transition)
        is_transport = label(node, "type") == "transport"  # its tokens keep their age
        if place in self.places_with_age_limit and (taken > 0 or is_transport):
            self.bound_by_age.add(transition)
        if is_transport:
            self.transported[transition] += taken

    def finish(self) -> None:
        """Enter the delays and the shares, now that the arcs are known."""
        for name in (name for name, surplus in self.transported.items() if surplus):
            note = "the two halves of a transport arc differ in weight, and are read as they stand"
            self.draft.warn(note, self.draft.transitions[name]["origin"].line, name)
        for name in [name for name in self.delays if name in self.bound_by_age]:
            note = "the timing is dropped where a delay depends on the ages of tokens"
            self.draft.lose_timing(note, self.delays.pop(name).line, name)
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

    def _warn_of_tool(self, tool: Element, name: str) -> None:
        said = " ".join(word for item in tool.walk() for word in (item.tag, *item.attributes))
        if _MEANINGFUL.search(said):
            note = f"the timing of {shortened(tool.get('tool'))} is dropped"
            self.draft.lose_timing(note, tool.line, name)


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
