"""Runs that enable transitions on their way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri.properties.checker.rules import Rules, require


def shown_to_fire(rules: Rules, proof: Mapping[str, Any]) -> set[str]:
    """The transitions that a run fires, or enables after the stated number of steps."""
    shown: set[str] = set()
    for sequence, enables in zip(proof["sequences"], proof["enables"], strict=True):
        marking, done = rules.start, 0
        for t, length in sorted(enables.items(), key=lambda item: item[1]):
            if length > done:
                marking, done = rules.after(sequence[done:length], marking), length
            require(rules.enabled(marking, t), f'"{t}" is not enabled after {length} steps')
        rules.after(sequence[done:], marking)
        shown.update(sequence, enables)
    return shown
