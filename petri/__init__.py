"""Timed Petri nets for railway stations: simulate, prove and export from one file.

The names in ``__all__`` are the public API; every submodule is private. Each is imported on first
use, so that ``import petri`` costs almost nothing.
"""

from __future__ import annotations

import importlib
from typing import Any

from petri._support import display as _display
from petri._support.version import __version__ as __version__

_HOMES = {
    "_support.errors": ("InputError", "LimitError", "PetriError"),
    "model.net": ("Net",),
    "model.nodes": ("Dwell", "Failures", "ListedToken", "Place", "Slot", "Timetable", "Transition"),
    "model.arcs": ("Arc",),
    "model.kinds": ("Kind",),
    "formats.loading": ("load",),
    "_api.proofs": ("check", "incidence_matrix", "invariants", "reach", "states", "verify"),
    "_api.runs": ("simulate",),
    "_api.timings": ("export", "optimize"),
    "_api.exchange": ("convert", "from_snakes", "to_networkx", "to_snakes", "unfold"),
    "_api.pictures": ("draw", "view"),
    "_api.studies": ("study",),
    "_api.questions": ("calibrate", "capacity"),
    "_api.fitting": ("fit",),
    "_api.tables": ("table",),
    "_api.authoring": ("list", "new", "schema"),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF.keys() - {"list"})  # a star import must not hide the built-in list


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'petri' has no attribute {name!r}")
    return getattr(importlib.import_module(f"petri.{_HOME_OF[name]}"), name)


def __dir__() -> Any:
    return sorted(_HOME_OF)


def _draw_net(net: Any) -> str | None:
    from petri.report.drawing import net_svg

    return net_svg(net)


_display.draw_net = _draw_net
