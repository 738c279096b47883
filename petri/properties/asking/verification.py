"""Going through a saved result, claim by claim.

The independent checker judges each claim. One that rests on a search too large for it is worked
out again by the provers, and marked as repeated rather than checked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from petri._support.errors import InputError, Location, PetriError
from petri.model.net import Net
from petri.model.results import Result, Table
from petri.properties.asking import saved
from petri.properties.asking.saved import Claim
from petri.properties.asking.saved_formulas import of_formulas
from petri.properties.checker.reading import Read
from petri.properties.checker.rules import OutdatedError, RejectedError, UncheckableError
from petri.properties.inquiry.budget import Budget

_KINDS = {
    "properties": saved.of_check,
    "condition": saved.of_reach,
    "formulas": of_formulas,
    "states": saved.of_states,
    "p_invariants": saved.of_invariants,
}
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RecursionError, PetriError)
_AGAIN = {
    True: ("repeated", "too large for the independent checker; the provers agree"),
    False: ("rejected", "working it out again gives another answer"),
    None: ("unconfirmed", "it could not be worked out again within the limits"),
}
_MOST_SHOWN = 12


@dataclass(frozen=True)
class VerifyResult(Result):
    """``claims`` holds each claim's name, status and, if it is rejected, the reason.

    ``not_checked`` has the path of every field of the document that ``valid`` does not vouch for.
    """

    claims: Sequence[tuple[str, str, str]]
    not_checked: Sequence[str] = ()

    @property
    def valid(self) -> bool | None:
        """False if any claim is rejected, and `None` if one is unconfirmed."""
        found = {status for _, status, _ in self.claims}
        return False if "rejected" in found else None if "unconfirmed" in found else True

    @property
    def exit_status(self) -> int:
        return {True: 0, False: 1, None: 3}[self.valid]

    def to_dict(self) -> dict[str, Any]:
        claims = [
            dict(zip(("name", "status", "reason"), claim, strict=True)) for claim in self.claims
        ]
        return {
            "format": 1,
            "valid": self.valid,
            "claims": claims,
            "not_checked": [*self.not_checked],
        }

    def tables(self) -> list[Table]:
        title = {True: "Valid", False: "Not valid", None: "Not confirmed"}[self.valid]
        tally = Counter(status for _, status, _ in self.claims)
        notes = ["Claims: " + (", ".join(f"{n:,} {word}" for word, n in tally.items()) or "none")]
        if self.valid is not False and self.not_checked:
            fields = Counter(path.rpartition(".")[2] for path in self.not_checked).most_common()
            words = [f"{name} ({n:,})" if n > 1 else name for name, n in fields[:_MOST_SHOWN]]
            notes.append(f"Not checked: {', '.join(words)}; --json says where.")
        rows = [claim for claim in self.claims if claim[1] != "checked"]
        rows = sorted(rows, key=lambda claim: claim[1] == "repeated")[:30]
        return [Table("claims", title, ("claim", "status", "reason"), rows, notes)]


def verify(net: Net, document: Any, budget: Budget, where: Location | None = None) -> VerifyResult:
    """Judge a document that ``check``, ``reach``, ``states`` or ``invariants`` printed."""
    kind = next((key for key in _KINDS if isinstance(document, Mapping) and key in document), None)
    if kind is None or (view := Read(document)).get("format") != 1:
        raise InputError(
            "is not a format 1 result of petri check, reach, states or invariants.", where
        )
    judged, skipped, lost = [], [], False
    try:
        if any(view["net"][key] != count for key, count in net.size.items()):
            return VerifyResult([("net", "rejected", "the result is for a net of another size")])
        for key, own in (("name", net.name), ("hash", net.digest)):
            saved.compare(view["net"], key, own)
        for claim in _KINDS[kind](net, view, budget):
            status, reason = ("unconfirmed", "") if claim.field and lost else _judged(claim)
            lost = lost or status == "rejected"
            if status == "unconfirmed" and claim.field:
                skipped.append(claim.field)
            else:
                judged.append((claim.name, status, reason))
    except _MALFORMED:
        judged.append(("document", "rejected", "a part is missing or malformed"))
    unread = (".".join(map(str, path)) for path in view.unread())
    return VerifyResult(judged, list(dict.fromkeys([*skipped, *unread])))


def _judged(claim: Claim) -> tuple[str, str]:
    try:
        claim.check()
    except UncheckableError:
        return _AGAIN[claim.agrees()]
    except OutdatedError as fault:
        if claim.agrees():
            return "repeated", f"{fault}; the provers agree"
        return "rejected", f"{fault}, and cannot be made again"
    except RejectedError as fault:
        return "rejected", str(fault)
    except _MALFORMED:
        return "rejected", "the evidence is malformed, or names what is not in the net"
    return "checked", ""
