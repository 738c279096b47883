"""The formulas of the Model Checking Contest that ask about reachable markings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from petri.model.questions import Question


@dataclass(frozen=True)
class Reachability:
    """Some reachable marking meets ``question`` or, if ``always``, every one does."""

    id: str
    question: Question
    always: bool = False


@dataclass(frozen=True)
class UpperBound:
    """The most tokens that some places ever hold together. A place may count more than once."""

    id: str
    places: Mapping[str, int]


Formula = Reachability | UpperBound
