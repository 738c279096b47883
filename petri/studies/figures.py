"""Setting a published figure beside ours, and withdrawing a status that does not hold."""

from __future__ import annotations

import re

from petri._support.errors import InputError
from petri.model.expressions.operators import as_truth
from petri.model.results import Estimate
from petri.studies.content import Figure
from petri.studies.schema import FigureSpec
from petri.studies.values import Values, allowance, shown

#: How near ours must be unless the figure says. For other statuses: to the last digit printed.
_NEAR = {"calibrated": "2%", "predicted": "10%"}


def figure(name: str, spec: FigureSpec, values: Values) -> Figure:
    """Work the figure out."""
    printed, status, note = spec.published or "", spec.status, values.prose(spec.note or "")
    if status in ("calibrated", "differs", "unavailable") and not note:
        raise InputError(f'a figure that is marked {status} needs a "note" that says why.')
    if spec.ours is None and status != "unavailable":
        raise InputError('"ours" is missing.')
    number = re.fullmatch(r"-?[0-9]+(?:\.([0-9]+))?", printed)
    published = float(printed) if number else printed or None
    found = values.summary(values.layered(spec.ours or "none"))
    value, interval = (found.mean, found.ci95) if isinstance(found, Estimate) else (found, None)
    ours = None if value is None else float(value) if type(value) in (int, float) else shown(value)
    if status in ("differs", "unavailable"):
        agrees = True
    elif spec.agrees is not None:
        agrees = as_truth(values.plain(spec.agrees, {"ours": value}))
    elif number and isinstance(ours, float):
        within = spec.within or _NEAR.get(status) or str(0.5 * 10 ** -len(number[1] or ""))
        agrees = abs(ours - float(printed)) <= allowance(within, float(printed)) * (1 + 1e-9)
    else:
        agrees = ours == published
    if not agrees:
        note = f"Meant to be {status}, but with these parameters it does not agree. {note}".strip()
    return Figure(
        name,
        published,
        ours,
        interval,
        status if agrees else "differs",
        spec.where or "",
        note,
        printed,
    )
