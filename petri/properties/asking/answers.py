"""The results of ``check``, ``reach``, ``states`` and ``invariants``."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from petri._support.garbage import uncollected
from petri.model.jams import Runs
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.properties.asking import simulated, witness_tables, witnesses, wording
from petri.properties.inquiry.evidence import Evidence, Verdict

_MOST_REPEATED = 200_000
_WORDS = {True: "yes", False: "no", None: "unknown"}
_SHOWN_IN_FULL, _FULLEST = 24, 10
_MAIN = ("bounded", "deadlock", "live")
TIMING_NOTE = (
    "Verdicts are for the untimed net. One that holds in time is proved of every timed run too."
)
_MOST_LAWS_SHOWN, _MOST_ROUNDS_SHOWN = 200, 10
#: A witness in short or in full.
_Telling = Callable[[Net, Evidence, str, Sequence[str]], list[Table]]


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
    """``properties`` maps names to verdicts, and ``bounds`` maps places to bounds.

    ``runs`` says what simulated runs met, unless it is proved that no work can stand still.
    """

    net: Net
    properties: Mapping[str, Verdict] = field(repr=False)
    bounds: Mapping[str, Bound] = field(repr=False)
    runs: Runs | None = field(default=None, repr=False)

    @property
    def exit_status(self) -> int:
        if self._failed or self._is_surprised:
            return 1
        return 3 if any(self.properties[name].verdict is None for name in self.net.expect) else 0

    @uncollected()
    def to_dict(self) -> dict[str, Any]:
        return _head(self.net) | {
            "properties": {name: verdict.to_dict() for name, verdict in self.properties.items()},
            "bounds": _written(self.bounds),
            "expect": dict(self.net.expect),
            **witnesses.in_words(self.net, self.properties["jam"].evidence),
            "runs": simulated.document(self.net, self.runs),
            "notes": [TIMING_NOTE],
        }

    def _data_tables(self) -> list[Table]:
        return self.tables(everything=True)

    def summary(self) -> list[Table]:
        names = dict.fromkeys(["jam", *self._failed, *_MAIN])
        names |= {n: None for n in self.net.expect if self.properties[n].verdict is None}
        rest = f"--all has the other {len(self.properties) - len(names)} properties."
        return self._report(list(names), _in_short(self.runs), self._bounds(_SHOWN_IN_FULL), [rest])

    def tables(self, everything: bool = False) -> list[Table]:
        bounds = self._bounds(None, words=not everything)
        return self._report(list(self.properties), witness_tables.tables, bounds, [])

    @property
    def _failed(self) -> list[str]:
        expect = self.net.expect
        failed = [name for name in expect if self.properties[name].verdict is (not expect[name])]
        if expect.get("jam") is False and simulated.met_trouble(self.runs) and "jam" not in failed:
            failed.insert(0, "jam")
        return failed

    @property
    def _is_surprised(self) -> bool:
        """Whether a run met trouble that nothing foresaw. A promise in time foresees starvation."""
        jam = self.properties["jam"]
        is_foreseen = jam.verdict or jam.holds_in_time or self.net.expect.get("jam")
        return simulated.met_trouble(self.runs) and not is_foreseen

    def _expected(self, name: str) -> str:
        found = self.properties[name]
        if name not in self.net.expect:
            return ""
        if name in self._failed:
            return "NOT MET"
        if found.verdict is None:
            return "unknown"
        is_unproved = name == "jam" and found.verdict is False and not found.holds_in_time
        return "met untimed only" if is_unproved else "met"

    def _row(self, name: str) -> list[str]:
        found = self.properties[name]
        in_time = _in_time(found)
        if name == "jam" and self.runs and self.runs.jam:
            in_time = f"{self.runs.outcome} in a run"
        why = wording.summary(name, found.evidence, self.net)
        return [name, _WORDS[found.verdict], self._expected(name), found.method, in_time, why]

    def _notes(self) -> list[str]:
        """What was expected and not found, and what was found and not proved of timed runs."""
        notes, expect = [], self.net.expect
        for name in self._failed:
            found = f"found: {_WORDS[not expect[name]]}"
            if self.runs and self.properties[name].verdict is not (not expect[name]):
                found = f"work was {self.runs.outcome} in a simulated run"
            notes.append(f"Expected {name}: {_WORDS[expect[name]]}, but {found}.")
        if expect and not self.exit_status:
            where = "" if self._expected("jam") in ("", "met") else " by the untimed net"
            notes.append(f"All {len(expect)} expectations are met{where}.")
        for name, hoped in (("jam", False), ("bounded", True), ("deadlock", False)):
            verdict = self.properties[name]
            if verdict.verdict is hoped and not verdict.holds_in_time:
                claim = f'"{name}: {_WORDS[hoped]}"'
                notes.append(f"{claim} is not proved of timed runs{_since(verdict)}.")
        return notes

    def _report(
        self, names: Sequence[str], witness: _Telling, bounds: Table, more: Sequence[str]
    ) -> list[Table]:
        net, jam, notes = self.net, self.properties["jam"], self._notes()
        remarks = simulated.remarks(net, jam, self.runs)
        if jam.verdict:
            told = witness(net, jam.evidence, "The untimed net can jam", remarks)
        else:
            told, notes = [], notes + remarks
        sizes = (f"{n:,} {what[:-1] if n == 1 else what}" for what, n in net.size.items())
        title = f"{net.name}: {', '.join(sizes)}"
        columns = ("property", "verdict", "expected", "method", "in_time", "evidence")
        return [
            *simulated.opening(net, self.runs),
            Table("properties", title, columns, [self._row(name) for name in names], notes),
            *told,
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


def _in_short(runs: Runs | None) -> _Telling:
    """A witness is not told again if its work is stuck in the run that the report opens with."""
    if runs and runs.jam and runs.outcome == "stuck":
        return partial(witness_tables.summary, told=runs.jam.stuck)
    return witness_tables.summary


def _in_time(found: Verdict | Bound) -> str:
    return "holds" if found.holds_in_time else "not proved"


def _since(found: Verdict | ReachResult) -> str:
    return f": {found.in_time['reason']}" if found.in_time else ""


@dataclass(frozen=True)
class ReachResult(Result):
    """Whether some reachable marking meets ``condition``. Only ``jam`` can have ``runs``."""

    net: Net
    condition: str
    verdict: bool | None
    method: str
    evidence: Evidence = field(repr=False)
    holds_in_time: bool = False
    in_time: Evidence | None = field(default=None, repr=False)
    runs: Runs | None = field(default=None, repr=False)

    @property
    def _answer(self) -> Verdict:
        return Verdict(self.verdict, self.method, self.evidence, self.holds_in_time, self.in_time)

    @property
    def exit_status(self) -> int:
        return 3 if self.verdict is None else 0

    def to_dict(self) -> dict[str, Any]:
        words = witnesses.in_words(self.net, self.evidence)
        runs = simulated.document(self.net, self.runs)
        return vars(self) | _head(self.net) | words | {"runs": runs}

    def summary(self) -> list[Table]:
        return self._report(_in_short(self.runs))

    def tables(self) -> list[Table]:
        return self._report(witness_tables.tables)

    def _report(self, witness: _Telling) -> list[Table]:
        word = {True: "Reachable", False: "Not reachable", None: "Unknown"}[self.verdict]
        how = f"{self.method}: " * (self.verdict is not None) + wording.summary(
            "", self.evidence, self.net
        )
        if self.holds_in_time:
            timing = "This holds in time: no timed run meets the condition at any instant."
        elif self.verdict is False:
            timing = f"This is for the untimed net, and not proved of timed runs{_since(self)}."
        elif simulated.met_trouble(self.runs):
            timing = "This verdict is for the untimed net."
        else:
            timing = "This is for the untimed net: timing may rule out a witness."
        remarks = simulated.remarks(self.net, self._answer, self.runs)
        if self.verdict:
            told, remarks = witness(self.net, self.evidence, "In the untimed net", remarks), []
        else:
            told = []
        return [
            *simulated.opening(self.net, self.runs),
            Table("verdict", f"{word}: {self.condition}", notes=[how]),
            *told,
            Table("notes", "", notes=[timing, *remarks]),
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
