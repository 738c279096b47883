"""The results of ``check``, ``reach``, ``states`` and ``invariants``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from petri.model.net import Net
from petri.model.results import Result, Table
from petri.properties.asking import wording
from petri.properties.inquiry.evidence import Evidence, Verdict

_WORDS = {True: "yes", False: "no", None: "unknown"}
_SHOWN_IN_FULL = 40
_MOST_LAWS_SHOWN = 200


def _head(net: Net) -> dict[str, Any]:
    return {"format": 1, "net": {"name": net.name, **net.size, "hash": net.digest}}


def _timing_note(net: Net) -> str:
    if any(t.inhibits for t in net.transitions.values()):
        return (
            "Verdicts are for the untimed net. It has inhibitor arcs, which do not see tokens in"
            " flight, so none of them need hold for a timed run."
        )
    return (
        "Verdicts are for the untimed net. Bounds and what cannot be reached, deadlock and jam"
        " included, carry over to timed runs; liveness does not, and timing may rule out a witness."
    )


@dataclass(frozen=True)
class Bound:
    """Some run puts ``lower`` tokens in the place and none more than ``upper``.

    If ``upper`` is `None`, ``unbounded`` says whether the place is proved to have no bound.
    """

    lower: int
    upper: int | None
    unbounded: bool = False
    method: str | None = None
    evidence: Evidence | None = field(default=None, repr=False)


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

    def to_dict(self) -> dict[str, Any]:
        return _head(self.net) | {
            "properties": {name: verdict.to_dict() for name, verdict in self.properties.items()},
            "bounds": {name: dict(vars(bound)) for name, bound in self.bounds.items()},
            "expect": dict(self.net.expect),
            "notes": [_timing_note(self.net)],
        }

    def _data_tables(self) -> list[Table]:
        return self.tables(everything=True)

    def tables(self, everything: bool = False) -> list[Table]:
        net, rows, faults = self.net, [], []
        for name, found in self.properties.items():
            wanted = net.expect.get(name)
            met = "" if wanted is None else "met" if wanted == found.verdict else "NOT MET"
            rows.append(
                [
                    name,
                    _WORDS[found.verdict],
                    met,
                    found.method,
                    wording.summary(name, found.evidence),
                ]
            )
            if met == "NOT MET":
                faults.append(
                    f"Expected {name}: {_WORDS[wanted]}, but found: {_WORDS[found.verdict]}."
                )
        title = f"{net.name}: " + ", ".join(f"{n:,} {what}" for what, n in net.size.items())
        columns = ("property", "verdict", "expected", "method", "evidence")
        tables = [Table("properties", title, columns, rows), self._bounds(everything)]
        if (jam := self.properties["jam"]).verdict:
            tables += wording.witness_tables(net, jam.evidence, "It can jam", stopped=True)
        closing = faults or [f"All {len(net.expect)} expectations are met."] * bool(net.expect)
        return [*tables, Table("notes", "", notes=[_timing_note(net), *closing])]

    def _bounds(self, everything: bool) -> Table:
        names = list(self.bounds)
        if len(names) > _SHOWN_IN_FULL and not everything:
            names.sort(key=lambda p: (self.bounds[p].upper is not None, -self.bounds[p].lower))
            del names[_SHOWN_IN_FULL // 4 :]
        rows = []
        for name in names:
            bound = self.bounds[name]
            missing = None if everything else "no bound" if bound.unbounded else "unknown"
            rows.append([name, bound.lower, missing if bound.upper is None else bound.upper])
        notes = [f"The fullest of {len(self.bounds):,} places; --json has them all."]
        columns = ("place", "reached", "at_most")
        return Table(
            "bounds", "Tokens in a place", columns, rows, notes * (len(rows) < len(self.bounds))
        )


@dataclass(frozen=True)
class ReachResult(Result):
    """Whether some reachable marking meets ``condition``."""

    net: Net
    condition: str
    verdict: bool | None
    method: str
    evidence: Evidence = field(repr=False)

    @property
    def exit_status(self) -> int:
        return 3 if self.verdict is None else 0

    def _stopped(self) -> bool:
        marking = self.evidence.get("marking")
        return marking is not None and not any(
            self.net.is_enabled(marking, t) for t in self.net.transitions
        )

    def to_dict(self) -> dict[str, Any]:
        found = Verdict(self.verdict, self.method, self.evidence).to_dict()
        waiting = wording.lacking(self.net, self.evidence["marking"]) if self._stopped() else {}
        return _head(self.net) | {"condition": self.condition, **found, "waiting": waiting}

    def tables(self) -> list[Table]:
        word = {True: "Reachable", False: "Not reachable", None: "Unknown"}[self.verdict]
        how = f"{self.method}: " * (self.verdict is not None) + wording.summary("", self.evidence)
        return [
            Table("verdict", f"{word}: {self.condition}", notes=[how]),
            *wording.witness_tables(self.net, self.evidence, "The way there", self._stopped()),
            Table("notes", "", notes=[_timing_note(self.net)]),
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
    """The minimal invariants, each a mapping from names to weights."""

    net: Net
    p_invariants: Sequence[Mapping[str, int]] = field(repr=False)
    t_invariants: Sequence[Mapping[str, int]] = field(repr=False)
    p_complete: bool
    t_complete: bool
    covered_by_p_invariants: bool | None
    covered_by_t_invariants: bool | None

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
            texts = [
                wording.law(self.net, w) if side == "p" else wording.sum_text(w)
                for w in found[:most]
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
        return tables
