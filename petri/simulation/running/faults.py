"""The error for a run in which a formula gave a value that the engine cannot work with."""

from __future__ import annotations

import math

from petri._support.errors import InputError, LimitError, Problem
from petri.model.net import Net
from petri.model.trains.balance import imbalance
from petri.simulation.kernel.general import state as general
from petri.simulation.kernel.state import State
from petri.simulation.layout.arrays import Layout
from petri.simulation.wording import moment

_NEEDS = {
    general.BAD_DURATION: "its duration must be 0 or more",
    general.BAD_AMOUNT: "the weight, min or max of an arc must be a whole number, 0 or more",
    general.BAD_TIME: "the timeout, after or due of an arc must be a time",
}


def fault(net: Net, layout: Layout, s: State) -> InputError | LimitError:
    """What the general kernel has noted."""
    scene = s.scene[0]
    node = net.transitions[list(layout.transitions)[scene["fault_step"]]]
    value, when = float(scene["fault_value"]), moment(net, float(s.run[0]["now"]))
    if scene["fault"] == general.UNBALANCED:
        _, kind = list(layout.flows)[scene["fault_flow"]]
        message = imbalance(node, kind, net._cargo.flows[node.name][kind], int(value))
        return InputError(f"{message} This was so at {when}.", node.origin)
    if scene["fault"] == general.TOO_MANY_TRIES:
        message = (
            f'transition "{node.name}" tried {general.MOST_TRIES:,} ways of choosing its tokens at '
            f"{when}, and there are more. Choose them in several steps, or let fewer wait."
        )
        return LimitError(str(Problem(message, node.origin)))
    found = f"it is {value:g}"
    if math.isnan(value):
        found = "it has no value: a token lacks an attribute, or a function has no answer for it"
    elif value < general.WORD * 1e-50:
        found = "an attribute in it is a word"
    return InputError(
        f'transition "{node.name}": {_NEEDS[scene["fault"]]}, but at {when} {found}.', node.origin
    )
