"""Proving things about a net. ``time_limit`` is in seconds, and is 60 if left out.

For ``check``, ``reach`` and ``states`` it includes the time to read the net.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from petri._support.errors import InputError, Location
from petri.formats.loading import NetSource, load
from petri.formats.text import read_text
from petri.model.results import Result
from petri.model.trains.unfolding import unfold
from petri.properties.asking import questions
from petri.properties.asking.answers import CheckResult, InvariantsResult, ReachResult, StatesResult
from petri.properties.asking.formulas import FormulasResult, answer
from petri.properties.inquiry.budget import Budget
from petri.studies import checking

if TYPE_CHECKING:
    import numpy as np

    from petri.properties.asking.verification import VerifyResult

_Settings = Mapping[str, Any] | None
_LARGEST_RESULT = 2**30


def check(net: NetSource, *, time_limit: float | None = None, set: _Settings = None) -> CheckResult:
    """Decide every property of the untimed net, and bound every place.

    Unless it is proved that no work stands still in time, the net is also run: see ``runs``.

    >>> result = check("dissertation_yard", set={"trains": 2})
    >>> result.properties["bounded"].verdict, result.bounds["expected"].upper
    (True, 2)
    """
    budget = Budget(time_limit)
    return checking.check(load(net, set), budget)


@overload
def reach(
    net: NetSource, condition: str, *, time_limit: float | None = None, set: _Settings = None
) -> ReachResult: ...


@overload
def reach(
    net: NetSource,
    *,
    formulas: str | os.PathLike[str],
    time_limit: float | None = None,
    set: _Settings = None,
) -> FormulasResult: ...


def reach(
    net: NetSource,
    condition: str | None = None,
    *,
    formulas: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    set: _Settings = None,
) -> ReachResult | FormulasResult:
    """Can the net reach a marking that meets the condition?

    ``formulas`` is instead a Model Checking Contest file, whose formulas share the time limit.

    >>> reach("dissertation_yard", "at_signal >= 70").evidence["sequence"]
    ['arrive', 'arrive']
    """
    budget = Budget(time_limit)
    if condition is not None and formulas is None:
        return checking.reach(load(net, set), condition, budget)
    if condition is not None or formulas is None:
        raise InputError("reach needs either a condition or a file of formulas, and not both.")
    from petri.formats.formulas import read_formulas

    model = load(net, set)
    return answer(model, read_formulas(Path(formulas), model), budget)


def states(
    net: NetSource, *, engine: str = "auto", time_limit: float | None = None, set: _Settings = None
) -> StatesResult:
    """Count the reachable markings and the edges between them, exactly."""
    budget = Budget(time_limit)
    return questions.states(load(net, set), engine, budget)


def invariants(
    net: NetSource, *, time_limit: float | None = None, set: _Settings = None
) -> InvariantsResult:
    """List all minimal semi-positive place and transition invariants."""
    return questions.invariants(load(net, set), Budget(time_limit))


def incidence_matrix(net: NetSource, *, set: _Settings = None) -> np.ndarray:
    """What each transition (column) adds to each place (row), both in the net's own order.

    A net with trains has the rows and columns of `unfold`.
    """
    import numpy as np

    model = unfold(load(net, set)).net
    row = {name: number for number, name in enumerate(model.places)}
    matrix = np.zeros((len(model.places), len(model.transitions)), np.int64)
    for column, transition in enumerate(model.transitions.values()):
        for place, amount in transition.effect.items():
            matrix[row[place], column] = amount
    return matrix


def verify(
    net: NetSource,
    result: Result | Mapping[str, Any] | str | os.PathLike[str],
    *,
    time_limit: float | None = None,
    set: _Settings = None,
) -> VerifyResult:
    """Check the evidence in a result, or in the JSON file that one was saved to."""
    from petri.properties.asking import verification

    model = load(net, set)
    if isinstance(result, Result | Mapping):
        document = result.to_dict() if isinstance(result, Result) else result
        return verification.verify(model, document, Budget(time_limit))
    file, budget = os.fspath(result), Budget(time_limit)
    text = read_text(Path(file), _LARGEST_RESULT)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        where = Location(file, getattr(error, "lineno", None))
        raise InputError(f"is not JSON: {getattr(error, 'msg', error)}.", where) from None
    return verification.verify(model, document, budget, Location(file))
