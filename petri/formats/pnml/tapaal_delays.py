"""The delays and weights of TAPAAL's stochastic nets."""

from __future__ import annotations

import math

from petri.formats.delays import UNKNOWN_DELAY, Delay
from petri.formats.draft import Draft
from petri.formats.pnml.dialects import contents
from petri.formats.xml_file import Element, Root

#: The attributes that hold the arguments of each distribution.
_ARGUMENTS = {
    "constant": ("value",),
    "uniform": ("a", "b"),
    "discrete uniform": ("a", "b"),
    "triangular": ("a", "c", "b"),
    "exponential": ("rate",),
    "normal": ("mean", "stddev"),
    "log normal": ("logMean", "logStddev"),
    "gamma": ("shape", "scale"),
    "erlang": ("shape", "scale"),
    "geometric": ("p",),
    "custom": ("distributionName",),
}
_ATTRIBUTES = {"distribution", "weight", "firingMode"}.union(*_ARGUMENTS.values())
#: What a transition has if it says nothing, in a net that is marked as stochastic.
_DEFAULT = {"distribution": "constant", "value": "1"}
_MOST_VALUES = 5000
#: A normal delay this many deviations above 0 is negative less than once in three million draws.
_NEVER_NEGATIVE = 5
#: The share of draws that is cut from the endless tail of a geometric delay.
_TAIL = 1e-12


class TapaalDelays:
    """Told of each transition. It takes the attributes of its delay out of it."""

    def __init__(self, draft: Draft, root: Root) -> None:
        self.draft = draft
        elements = contents(root)
        self.lists = {e.get("name"): e for e in elements if e.tag == "custom_distribution"}
        self.is_stochastic = self._is_stochastic(root, elements)
        self.has_default = self.is_stochastic and root.find("feature") is not None

    def _is_stochastic(self, root: Root, elements: list[Element]) -> bool:
        """TAPAAL writes the default delay on the transitions of every net, used or not."""
        feature = root.find("feature")
        if feature and feature.get("isStochastic"):
            return feature.get("isStochastic").lower() == "true"
        timed = [e for e in elements if e.tag == "transition" and e.get("distribution")]
        if not all(_has_defaults(transition) for transition in timed):
            return True
        if timed:
            note = (
                "every delay is TAPAAL's default of 1, so the net is taken to be untimed; "
                'if it is not, add <feature isStochastic="true"/> before </pnml>'
            )
            self.draft.warn(note, timed[0].line)
        return False

    def take(self, node: Element, name: str) -> Delay | None:
        """The transition's delay, unless it has none or it is dropped."""
        if self.has_default and not node.get("distribution"):
            node.attributes |= _DEFAULT
        keys = _ATTRIBUTES if node.get("distribution") else {"firingMode"}
        given = {key: node.attributes.pop(key) for key in keys if key in node.attributes}
        is_urgent = node.attributes.pop("urgent", "").lower() == "true"
        if not self.is_stochastic:
            if is_urgent:
                note = "urgency is dropped, so the net may reach more markings"
                self.draft.warn(note, node.line, name)
            return None
        if given.get("distribution") != "exponential":  # which never ties
            self._weigh(given.get("weight") or "1", node, name)
        if is_urgent or "distribution" not in given:
            return None
        try:
            return self._delay(given, node.line, name)
        except (KeyError, ValueError, ArithmeticError):
            self.draft.lose_timing(UNKNOWN_DELAY, node.line, name)
            return None

    def _weigh(self, text: str, node: Element, name: str) -> None:
        """Weights settle ties. An infinite one always wins, and 0 wins only if all are 0."""
        weight = math.inf if text == "∞" else _number(text)
        fields = self.draft.transitions[name]
        if weight == math.inf:
            fields["priority"] = 1
        elif weight == 0:
            fields["priority"] = -1
        elif weight > 0:
            fields["weight"] = weight
        else:
            self.draft.lose_timing(
                "weights that are not plain numbers are dropped", node.line, name
            )

    def _delay(self, given: dict[str, str], line: int, name: str) -> Delay | None:
        kind = given["distribution"]
        if kind == "custom":
            values = [max(0, float(e.text)) for e in self.lists[given["distributionName"]].children]
            note = (
                "the values of a custom delay are drawn at random, where TAPAAL takes them in turn"
            )
            self.draft.lose_timing(note, line, name)
            return Delay(f"empirical({values})", line)
        values = [float(given[key]) for key in _ARGUMENTS[kind]]
        if kind == "constant" and values[0] <= 0:
            return None
        if kind == "normal" and 0 <= values[0] < _NEVER_NEGATIVE * values[1]:
            note = (
                "a normal delay is drawn again if it is negative, where TAPAAL makes it 0, "
                "so it is longer here and simulated figures will differ"
            )
            self.draft.lose_timing(note, line, name)
        rate = values[0] if kind == "exponential" else None
        return Delay(_duration(kind, values), line, rate=rate)


def _has_defaults(transition: Element) -> bool:
    is_default = transition.get("distribution") == "constant" and (
        _number(transition.get("value")) == 1 or transition.get("urgent") == "true"
    )
    return is_default and _number(transition.get("weight") or "1") == 1


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _duration(kind: str, values: list[float]) -> str:
    """The distribution in petri's words."""
    match kind, values:
        case "constant", [value]:
            return repr(value)
        case "exponential", [rate]:
            return f"exponential({1 / rate})"
        case "log normal", [log_mean, log_deviation]:  # petri's are those of the delay itself
            mean = math.exp(log_mean + log_deviation**2 / 2)
            return f"lognormal({mean}, {mean * math.sqrt(math.expm1(log_deviation**2))})"
        case "discrete uniform", [low, high]:
            return f"empirical({[max(0, time) for time in _whole_times(low, high)]})"
        case "geometric", [chance]:  # the failures before the first success
            last = 0 if chance == 1 else math.log(_TAIL) / math.log1p(-chance)
            times = _whole_times(0, last)
            return f"empirical({times}, {[(1 - chance) ** time for time in times]})"
    return f"{'gamma' if kind == 'erlang' else kind}({', '.join(map(repr, values))})"


def _whole_times(first: float, last: float) -> list[int]:
    if last - first > _MOST_VALUES:
        raise ValueError("too many values to list")
    return list(range(int(first), int(last) + 1))
