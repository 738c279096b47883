"""The .PNPRO projects of the GreatSPN editor, as far as their nets are uncoloured and discrete."""

from __future__ import annotations

import math
from pathlib import Path

from petri.formats.delays import UNKNOWN_DELAY, Delay, keep_delays
from petri.formats.draft import PRIORITIES_DIFFER, Draft, listed, shortened
from petri.formats.greatspn_formulas import Density, Formulas, Unreadable, has_doubtful_minus
from petri.formats.positions import as_point
from petri.formats.xml_file import Element, read_xml
from petri.model.net import Net

_COLOURED = "is a coloured net of GreatSPN. Unfold it in the editor, and save the unfolded net."
_NEWEST_VERSION = 121
#: Older files call an arc's weight "multiplicity".
_FIRST_VERSION_WITH_MULT = 120
#: Pixels in a unit of the editor's grid.
_GRID = 20

#: The attributes that are read, or that mean nothing in a single uncoloured net.
_ATTRIBUTES = {
    "gspn": {"name"},
    "nodes": set(),
    "edges": set(),
    "place": {"name", "type", "marking", "domain", "partition", "superposition-tags"},
    "transition": {"name", "type", "guard", "superposition-tags"},
    "constant": {"name", "consttype", "value", "domain"},
    "template": {"name", "type", "last-binding"},
    "color-class": {"name", "definition"},
    "color-var": {"name", "domain"},
    "arc": {"head", "tail", "kind", "type"},
    "point": set[str](),
}
_BY_TYPE = {"IMM": {"priority", "weight"}, "EXP": {"delay", "nservers"}, "GEN": {"delay"}}
_DRAWING = {"x", "y", "width", "height", "rotation", "magnets", "broken", "zoom"}
_DRAWING |= {"shown-as", "alt-name-fn"}
_DRAWING_STARTS, _DRAWING_ENDS = ("view-", "show-"), ("-x", "-y", "-k", "-magnet")


def read(path: Path) -> Net:
    """The first net of a project."""
    draft, root = Draft(str(path)), read_xml(path)
    page = root.find("gspn")
    if root.tag != "project" or page is None:
        raise draft.refusal("is no GreatSPN project with a net: there is no <gspn>.", root.line)
    others = [other for other in root.children if other is not page]
    if others:
        names = listed(other.get("name") or other.tag for other in others)
        draft.warn(f"only the first net of the project is read, and not {names}", others[0].line)
    draft.note_attributes(root, {"name", "version"}, root.get("name"))
    _Page(page, draft, _weight_attribute(root, draft)).read()
    return draft.net(page.get("name") or path.stem)


def _weight_attribute(project: Element, draft: Draft) -> str:
    """What this version of the format calls an arc's weight."""
    text = project.get("version").strip()
    if text.isdecimal() and len(text) < 9 and int(text) <= _NEWEST_VERSION:
        return "mult" if int(text) >= _FIRST_VERSION_WITH_MULT else "multiplicity"
    if text:
        note = f'version "{shortened(text)}" of the format is unknown, and may mean something else'
        draft.warn(note, project.line)
    is_old = any("multiplicity" in item.attributes for item in project.walk())
    return "multiplicity" if is_old else "mult"


class _Page:
    def __init__(self, page: Element, draft: Draft, weight_attribute: str) -> None:
        self.draft, self.items = draft, list(page.walk())
        self.weight_attribute = weight_attribute
        self.formulas = Formulas(self.constant)
        self.definitions: dict[str, Element] = {}
        self.constants: dict[str, float | None] = {}  # None while it is being worked out
        self.delays: dict[str, Delay] = {}

    def tagged(self, *tags: str) -> list[Element]:
        return [item for item in self.items if item.tag in tags]

    def read(self) -> None:
        draft = self.draft
        for item in self.tagged("place"):
            if item.get("domain").strip():
                raise draft.refusal(_COLOURED, item.line)
        for item in self.tagged("constant", "template"):
            if self.definitions.setdefault(item.get("name"), item) is not item:
                draft.warn(
                    "a constant's second definition is left out", item.line, item.get("name")
                )
        for item in self.tagged("place", "transition"):
            self.node(item)
        for item in self.tagged("arc"):
            self.arc(item)
        for item in self.items:
            self.note_strangers(item)
        self.limit_sources()
        keep_delays(draft, self.delays)

    def note_strangers(self, item: Element) -> None:
        name = item.get("name") or item.get("tail")
        if item.tag == "text-box":
            return self.draft.warn("notes are left out", item.line)
        if item.tag not in _ATTRIBUTES:
            return self.draft.note_element(item, name)
        known = _ATTRIBUTES[item.tag] | _DRAWING
        if item.tag == "transition":
            known |= _BY_TYPE.get(item.get("type"), set())
        elif item.tag == "arc":
            known |= {"mult", "multiplicity"}
            self.note_other_weight(item, name)
        for key in item.attributes:
            if key.startswith(_DRAWING_STARTS) or key.endswith(_DRAWING_ENDS):
                known.add(key)
        self.draft.note_attributes(item, known, name)

    def note_other_weight(self, arc: Element, name: str) -> None:
        """Warn of a weight under the name that other versions of the format give it."""
        own = self.weight_attribute
        other = "multiplicity" if own == "mult" else "mult"
        if arc.get(other):
            outcome = f'"{own}" holds' if arc.get(own).strip() else "these arcs' weights became 1"
            note = (
                f'the attribute "{other}" is left out, as this version of the format calls a '
                f'weight "{own}": {outcome}'
            )
            self.draft.lose_timing(note, arc.line, name)

    def constant(self, name: str) -> float:
        """A template has no value of its own, so it gets the one that it was last given."""
        if name not in self.definitions:
            raise Unreadable(f'uses "{shortened(name)}", which is no constant')
        if name in self.constants:
            known = self.constants[name]
            if known is None:
                raise Unreadable(f'uses "{shortened(name)}", which is defined by itself')
            return known
        item = self.definitions[name]
        is_template = item.tag == "template"
        text = item.get("last-binding" if is_template else "value")
        if not text.strip():
            raise Unreadable(f'uses the {item.tag} "{shortened(name)}", which has no value')
        is_real = item.get("type" if is_template else "consttype") == "REAL"
        self.constants[name] = None
        try:
            value = self.value(item, text, whole=not is_real)
        finally:
            del self.constants[name]
        if is_template:
            note = "templates have the values that they were last given"
            self.draft.warn(note, item.line, f"{name} = {value:g}")
        self.constants[name] = value = float(value) if is_real else value
        return value

    def value(self, item: Element, text: str, whole: bool) -> float:
        value = self.formulas.value(text, whole)
        if has_doubtful_minus(text):
            note = "-a + b is read as b - a, though GreatSPN's editor takes it for -(a + b)"
            self.draft.warn(note, item.line, text)
        return value

    def count(self, item: Element, key: str, what: str, default: int) -> int:
        text = item.get(key).strip()
        if not text:
            return default
        try:
            return self.draft.count(str(self.value(item, text, whole=True)), what, item.line)
        except Unreadable as cause:
            self.draft.error(f'{what}, "{shortened(text)}", {cause}. Make it a number.', item.line)
            return 1

    def node(self, item: Element) -> None:
        draft, name, is_place = self.draft, item.get("name"), item.tag == "place"
        if name in (draft.places if is_place else draft.transitions):
            draft.error(f'{item.tag} "{shortened(name)}" is defined twice.', item.line)
        fields = (draft.place if is_place else draft.transition)(name, item.line)
        fields["position"] = as_point(item.get("x"), item.get("y"), _GRID)
        if item.get("type").startswith("CONT"):
            raise draft.refusal("is a fluid net; only whole tokens can be read.", item.line)
        if not is_place:
            return self.transition(item, name)
        fields["tokens"] = self.count(item, "marking", f'the marking of "{name}"', 0)
        if item.get("type", "DISCRETE") != "DISCRETE":
            note = f'places of type "{shortened(item.get("type"))}" are read as plain places'
            draft.warn(note, item.line, name)

    def transition(self, item: Element, name: str) -> None:
        draft, kind = self.draft, item.get("type")
        if not self.always_holds(item):
            draft.error(f'transition "{name}" has a guard. Replace it with arcs.', item.line)
        try:
            if kind == "IMM":
                self.immediate(item, name)
            elif kind == "EXP":
                self.exponential(item, name)
            elif kind == "GEN":
                self.general(item, name)
            else:
                draft.lose_timing(UNKNOWN_DELAY, item.line, name)
        except Unreadable as cause:
            what = "a weight" if kind == "IMM" else "the timing"
            draft.lose_timing(f"{what} is dropped where its formula {cause}", item.line, name)

    def always_holds(self, transition: Element) -> bool:
        guard = transition.get("guard").strip() or "True"
        try:
            return self.value(transition, guard, whole=True) is True
        except Unreadable:
            return False

    def amount(self, item: Element, key: str) -> float:
        value = self.value(item, item.get(key).strip() or "1", whole=False)
        if value < 0:
            raise Unreadable("gives a negative number")
        return float(value)

    def immediate(self, item: Element, name: str) -> None:
        fields = self.draft.transitions[name]
        fields["priority"] = self.count(item, "priority", f'the priority of "{name}"', 1)
        self.draft.warn(PRIORITIES_DIFFER, item.line, name)
        fields["weight"] = self.amount(item, "weight")

    def exponential(self, item: Element, name: str) -> None:
        rate, servers = self.amount(item, "delay"), None
        if rate == 0:
            self.draft.transitions[name]["weight"] = 0
            note = "a transition of rate 0 never fires in a simulation, but it does in proofs"
            return self.draft.warn(note, item.line, name)
        text = item.get("nservers").strip()
        if "#" in text:
            raise Unreadable("depends on the marking")
        if text.lower() not in ("", "inf", "infinite", "infinity"):
            servers = self.count(item, "nservers", f'the number of servers of "{name}"', 1)
        self.delays[name] = Delay(f"exponential({1 / rate!r})", item.line, servers, rate)

    def general(self, item: Element, name: str) -> None:
        """The delay of a general transition is written as its probability density."""
        terms = self.formulas.density(item.get("delay"))
        duration = _duration(terms)
        if duration is None:
            return self.draft.lose_timing(UNKNOWN_DELAY, item.line, name)
        if not math.isclose(sum(map(_area, terms)), 1, rel_tol=1e-6):
            note = "a density whose area is not 1 is scaled, so simulated figures may differ"
            self.draft.lose_timing(note, item.line, name)
        self.delays[name] = Delay(duration, item.line)

    def limit_sources(self) -> None:
        """Servers are kept busy by input tokens, so without inputs their number is in doubt."""
        for name, delay in self.delays.items():
            if self.draft.transitions[name].get("inputs") or delay.servers == 1:
                continue
            if delay.servers is None:
                self.delays[name] = delay._replace(servers=1)
                note = "a transition with no inputs and infinite servers gets one server"
                self.draft.warn(note, delay.line, name)
            else:
                note = "all servers of a transition with no inputs work; GreatSPN may count one"
                self.draft.lose_timing(note, delay.line, name)

    def arc(self, item: Element) -> None:
        """Version 100 says "type" for "kind". The editor tells input from output by direction."""
        draft, tail, head = self.draft, item.get("tail"), item.get("head")
        said = item.get("kind") or item.get("type")
        is_plain = said in ("INPUT", "OUTPUT", "INPUT_OR_OUTPUT")
        is_inward = tail in draft.places and head in draft.transitions
        is_outward = tail in draft.transitions and head in draft.places
        ends = f'"{shortened(tail)}" to "{shortened(head)}"'
        if is_plain and is_outward and (said == "OUTPUT" or not is_inward):
            kind, place, transition = "outputs", head, tail
        elif is_inward and (is_plain or said in ("INHIBITOR", "TEST")):
            kind = {"INHIBITOR": "inhibits", "TEST": "reads"}.get(said, "inputs")
            place, transition = tail, head
        else:
            cause = "is no input, output, test or inhibitor arc between a place and a transition"
            return draft.error(f"the arc {ends} {cause}.", item.line)
        weight = self.count(item, self.weight_attribute, f"the weight of the arc {ends}", 1)
        draft.arc(kind, place, transition, weight, item.line)


def _duration(terms: list[Density]) -> str | None:
    """The density in petri's words, if petri has it."""
    if all(term.name == "I" and len(term.arguments) == 1 for term in terms):  # impulses
        times = [term.arguments[0] for term in terms]
        factors = [term.factor for term in terms]
        return repr(times[0]) if len(terms) == 1 else f"empirical({times}, {factors})"
    match terms:
        case [Density(_, "Uniform" | "R", [low, high])]:
            return f"uniform({low}, {high})"
        case [Density(_, "Triangular", [low, high])]:
            return f"triangular({low}, {(low + high) / 2}, {high})"
        case [Density(_, "Erlang", [rate, phases])] if rate > 0:
            return f"erlang({phases}, {phases / rate})"
    return None


def _area(term: Density) -> float:
    """``R[a, b]`` is a rectangle of height 1. The others are densities by themselves."""
    width = term.arguments[1] - term.arguments[0] if term.name == "R" else 1
    return term.factor * width
