"""Whether a condition on a run's means holds, and whether other runs might say otherwise."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from petri._support.errors import InputError
from petri.model.expressions.operators import describe
from petri.simulation.kernel.state import Array
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.studies.capacity.search import Trial, Verdict
from petri.studies.measures import Measurer, MissingError, parameters_of

_DRAWS = 1000


@cache
def _weights(count: int) -> Array:
    """Rows that turn deviations from a mean into draws of its error, by Student's distribution."""
    random = np.random.default_rng(0)
    scale = np.sqrt(count * random.chisquare(max(count - 1, 1), (_DRAWS // 2, 1)))
    half = random.standard_normal((_DRAWS // 2, count)) / scale
    return np.vstack([np.zeros(count), half, -half])


class Condition:
    """An expression in the words of a study's measures, each of which stands for its mean."""

    def __init__(self, text: str, names: Mapping[str, Any], measures: Mapping[str, str]) -> None:
        if not isinstance(text, str) or not text.strip():
            raise InputError("a condition is text, such as 'dwell(\"wagon\") <= 600'.")
        self.text, self._names, self._measures = text, names, measures

    def trial(self, result: SimulationResult) -> Trial:
        """Sure if the condition comes out alike for 97.5% of the means that the runs allow."""
        measurer, names = Measurer(result), {**self._names, **parameters_of(result.net)}
        used = {k: v for k, v in self._measures.items() if re.search(rf"\b{k}\b", self.text)}
        own = measurer.samples(self._measures, names) if used else {}
        seen: dict[str, Array] = {}
        draws: dict[str, list[float]] = {}

        def picker(draw: int) -> Callable[[str, Any], Any]:
            def pick(label: str, column: Any) -> Any:
                if isinstance(column[0], str):
                    return column[0]
                if label not in draws:
                    seen[label], mean = column, estimate(column).mean
                    if mean is None:
                        raise MissingError
                    errors = _weights(len(column)) @ np.nan_to_num(column - mean)
                    draws[label] = (mean + errors).tolist()
                return draws[label][draw]

            return pick

        def holds(draw: int) -> bool:
            try:
                value = measurer.value(self.text, names, picker(draw), {k: own[k] for k in used})
            except MissingError:
                return False
            except InputError:
                if not draw:
                    raise
                return False
            if not isinstance(value, bool):
                raise InputError(
                    f'the condition "{self.text}" must be true or false, but it is '
                    f"{describe(value)}. Compare it with a limit, by <= or >=."
                )
            return value

        guess = holds(0)
        finding = ", ".join(
            f"{label} {found if found.mean is not None else 'has no value'}"
            for label, found in ((label, estimate(column)) for label, column in seen.items())
        )
        varies = any(len(set(values)) > 1 for values in draws.values())
        against = sum(holds(n) != guess for n in range(1, _DRAWS + 1)) if varies else 0
        if against > 0.025 * _DRAWS:
            return Trial(Verdict.SEEMS_TO_HOLD if guess else Verdict.SEEMS_TO_FAIL, finding, result)
        return Trial(Verdict.HOLDS if guess else Verdict.FAILS, finding, result)
