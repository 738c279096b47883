"""The results of ``check``, ``reach``, ``states`` and ``invariants``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from petri._support.garbage import uncollected
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.properties.asking import witnesses, wording
from petri.properties.inquiry.evidence import Evidence, Verdict

_MOST_REPEATED = 200_000
_WORDS = {True: "yes", False: "no", None: "unknown"}
_SHOWN_IN_FULL, _FULLEST = 24, 10
_MAIN = ("bounded", "deadlock", "live")
TIMING_NOTE = (
    "Verdicts are for the untimed net. One that holds in time is proved of every timed run too."
)
_MOST_LAWS_SHOWN, _MOST_ROUNDS_SHOWN = 200, 10


def _head(net: Net) -> dict[str, Any]:
    return {"format": 1, "net": {"name": net.name, **net.size, "hash": net.digest}}


@dataclass(frozen=True)
class Bound:
    """Some run puts ``lower`` tokens in the place and none more than ``upper``.

    If ``upper`` is `None`, ``unbounded`` says whether the place is proved to have no bound.
    ``holds_in_time`` says that no timed run exceeds ``upper`` either, as ``in_time`` shows.
    """

    lower: int
    upper: int | None
    unbounded: bool = False
    method: str | None = None
    evidence: Evidence | None = field(default=None, repr=False)
    holds_in_time: bool = False
    in_time: Evidence | None = field(default=None, repr=False)


def _written(bounds: Mapping[str, Bound]) -> dict[str, dict[str, Any]]:
    """Where long evidence serves many places, it stands once, and the others refer to that."""
    entries, first = {name: dict(vars(bound)) for name, bound in bounds.items()}, dict[int, str]()
    proofs = {name: bound.evidence for name, bound in bounds.items() if bound.evidence}
    parts = (part for proof in proofs.values() for part in proof.values())
    if sum(len(part) for part in parts if isinstance(part, list | dict)) > _MOST_REPEATED:
        for name, proof in proofs.items():
            if first.setdefault(id(proof), name) != name and len(proof) > 1:
                entries[name]["evidence"] = {"kind": "same_as", "place": first[id(proof)]}
    return entries


@dataclass(frozen=True)
class CheckResult(Result):
    """``properties`` maps names to verdicts, and ``bounds`` maps places to bounds."""

    net: Net
    properties: Mapping[str, Verdict] = field(repr=False)
    bounds: Mapping[str, Bound] = field(repr=False)

    @property
    def exit_status(self) -> int:
        found = [(self.properties[name].verdict, want) for name, want in self.net.expect.items()]
        if any(verdict is (not want) for verdict, want in found):
            return 1
        return 3 if any(verdict is None for verdict, _ in found) else 0

    @uncollected()
    def to_dict(self) -> dict[str, Any]:
        return _head(self.net) | {
            "properties": {name: verdict.to_dict() for name, verdict in self.properties.items()},
            "bounds": _written(self.bounds),
            "expect": dict(self.net.expect),
            **witnesses.in_words(self.net, self.properties["jam"].evidence),
            "notes": [TIMING_NOTE],
        }

    def _data_tables(self) -> list[Table]:
        return self.tables(everything=True)

    def summary(self) -> list[Table]:
        names = dict.fromkeys(["jam", *self._failed, *_MAIN])
        names |= {n: None for n in self.net.expect if self.properties[n].verdict is None}
        rest = f"--all has the other {len(self.properties) - len(names)} properties."
        return self._report(list(names), self._bounds(_SHOWN_IN_FULL), [rest])

    def tables(self, everything: bool = False) -> list[Table]:
        return self._report(list(self.properties), self._bounds(None, words=not everything), [])

    @property
    def _failed(self) -> list[str]:
        expected = self.net.expect.items()
        return [name for name, want in expected if self.properties[name].verdict is (not want)]

    def _report(self, names: Sequence[str], bounds: Table, more: Sequence[str]) -> list[Table]:
        net, rows = self.net, []
        for name in names:
            found = self.properties[name]
            met = "" if name not in net.expect else "NOT MET" if name in self._failed else "met"
            met = "unknown" if met and found.verdict is None else met
            why = wording.summary(name, found.evidence, net)
            rows.append([name, _WORDS[found.verdict], met, found.method, _in_time(found), why])
        notes = [
            f"Expected {name}: {_WORDS[want]}, but found: {_WORDS[not want]}."
            for name, want in net.expect.items()
            if name in self._failed
        ]
        notes += [f"All {len(net.expect)} expectations are met."] * bool(
            net.expect and not self.exit_status
        )
        for name, hoped in (("jam", False), ("bounded", True), ("deadlock", False)):
            if (found := self.properties[name]).verdict is hoped and not found.holds_in_time:
                notes.append(
                    f'"{name}: {_WORDS[hoped]}" is not proved of timed runs{_since(found)}.'
                )
        title = f"{net.name}: " + ", ".join(f"{n:,} {what}" for what, n in net.size.items())
        columns = ("property", "verdict", "expected", "method", "in_time", "evidence")
        return [
            Table("properties", title, columns, rows, notes),
            *witnesses.tables(net, self.properties["jam"].evidence, "It can jam"),
            bounds,
            Table("notes", "", notes=[TIMING_NOTE, *more]),
        ]

    def _bounds(self, most: int | None, words: bool = True) -> Table:
        names = list(self.bounds)
        if most and len(names) > most:
            names.sort(key=lambda p: (self.bounds[p].holds_in_time, -self.bounds[p].lower))
            del names[_FULLEST:]
        rows = []
        for name in names:
            bound = self.bounds[name]
            missing = None if not words else "no bound" if bound.unbounded else "unknown"
            upper = missing if bound.upper is None else bound.upper
            rows.append([name, bound.lower, upper, _in_time(bound)])
        notes = [f"The fullest of {len(self.bounds):,} places; --all has the rest."]
        columns = ("place", "reached", "at_most", "in_time")
        return Table(
            "bounds", "Tokens in a place", columns, rows, notes * (len(rows) < len(self.bounds))
        )


def _in_time(found: Verdict | Bound) -> str:
    return "holds" if found.holds_in_time else "not proved"


def _since(found: Verdict | ReachResult) -> str:
    return f": {found.in_time['reason']}" if found.in_time else ""


@dataclass(frozen=True)
class ReachResult(Result):
    """Whether some reachable marking meets ``condition``."""

    net: Net
    condition: str
    verdict: bool | None
    method: str
    evidence: Evidence = field(repr=False)
    holds_in_time: bool = False
    in_time: Evidence | None = field(default=None, repr=False)

    @property
    def exit_status(self) -> int:
        return 3 if self.verdict is None else 0

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | _head(self.net) | witnesses.in_words(self.net, self.evidence)

    def tables(self) -> list[Table]:
        word = {True: "Reachable", False: "Not reachable", None: "Unknown"}[self.verdict]
        how = f"{self.method}: " * (self.verdict is not None) + wording.summary(
            "", self.evidence, self.net
        )
        if self.holds_in_time:
            timing = "This holds in time: no timed run meets the condition at any instant."
        elif self.verdict is False:
            timing = f"This is for the untimed net, and not proved of timed runs{_since(self)}."
        else:
            timing = "This is for the untimed net: timing may rule out a witness."
        return [
            Table("verdict", f"{word}: {self.condition}", notes=[how]),
            *witnesses.tables(self.net, self.evidence, "The way there"),
            Table("notes", "", notes=[timing]),
        ]


@dataclass(frozen=True)
class StatesResult(Result):
    """Exact counts, or `None` if they are infinite or unfinished; ``note`` then says why."""

    net: Net
    method: str | None = None
    states: int | None = None
    edges: int | None = None
    max_tokens_in_place: int | None = None
    max_tokens_in_marking: int | None = None
    bounded: bool | None = None
    complete: bool = False
    note: str = ""

    @property
    def exit_status(self) -> int:
        return 0 if self.complete else 3

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | _head(self.net)

    def tables(self) -> list[Table]:
        names = ("states", "edges", "max_tokens_in_place", "max_tokens_in_marking", "method")
        rows = [[getattr(self, name) for name in names]] if self.states else []
        return [
            Table(
                "states",
                f"The state space of {self.net.name}",
                names,
                rows,
                [self.note] * bool(self.note),
            )
        ]


@dataclass(frozen=True)
class InvariantsResult(Result):
    """The minimal invariants, each a mapping from names to weights.

    Every law of the places, with weights of either sign, is a combination of those in ``p_basis``.
    That is `None` if a limit was in the way.
    """

    net: Net
    p_invariants: Sequence[Mapping[str, int]] = field(repr=False)
    t_invariants: Sequence[Mapping[str, int]] = field(repr=False)
    p_complete: bool
    t_complete: bool
    covered_by_p_invariants: bool | None
    covered_by_t_invariants: bool | None
    p_basis: Sequence[Mapping[str, int]] | None = field(default=None, repr=False)

    @property
    def complete(self) -> bool:
        """Whether none is missing from either list."""
        return self.p_complete and self.t_complete

    @property
    def exit_status(self) -> int:
        return 0 if self.complete else 3

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | _head(self.net) | {"complete": self.complete}

    def _data_tables(self) -> list[Table]:
        return self.tables(most=None)

    def tables(self, most: int | None = _MOST_LAWS_SHOWN) -> list[Table]:
        tables = []
        for side, title, nodes in (
            ("p", "Place invariants", "place"),
            ("t", "Transition invariants", "transition"),
        ):
            found, covered = (
                getattr(self, f"{side}_invariants"),
                getattr(self, f"covered_by_{side}_invariants"),
            )
            # With trains of many sizes, the rounds of work differ in little but their numbers.
            shown = most and _MOST_ROUNDS_SHOWN if side == "t" and self.net.kinds else most
            texts = [
                wording.law(self.net, w) if side == "p" else wording.round_text(self.net, w)
                for w in found[:shown]
            ]
            notes = [f"Every {nodes} is in some invariant: {_WORDS[covered]}."]
            if len(texts) < len(found):
                notes.append(f"These are the {len(texts)} shortest; --json has all {len(found):,}.")
            if not getattr(self, f"{side}_complete"):
                notes.append("There are too many to list within the limits, so some are missing.")
            column = "law" if side == "p" else "firings that change nothing"
            rows = [[text] for text in texts]
            tables.append(
                Table(f"{side}_invariants", f"{title}: {len(found):,}", (column,), rows, notes)
            )
        return [tables[0], self._signed(most), tables[1]]

    def _signed(self, most: int | None) -> Table:
        """Laws with signs say nothing new if they weigh only places that the invariants cover."""
        covered = set[str]().union(*self.p_invariants)
        laws = [w for w in self.p_basis or () if most is None or not covered.issuperset(w)]
        notes = [f"These are {most} of {len(laws):,}; --json has all."] * bool(most and laws[most:])
        rows = [[wording.law(self.net, weights)] for weights in laws[:most]]
        return Table("p_basis", "Laws with signs", ("law",), rows, notes)
