"""Timed Petri nets for railway stations: simulate, prove and export from one file.

The names in ``__all__`` are the public API; every submodule is private. Each is imported on first
use, so that ``import petri`` costs almost nothing.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from petri._support import display as _display
from petri._support.version import __version__ as __version__

_HOMES = {
    "_support.errors": ("InputError", "LimitError", "PetriError"),
    "model.net": ("Net",),
    "model.nodes": ("Dwell", "Failures", "ListedToken", "Place", "Slot", "Timetable", "Transition"),
    "model.trains.arcs": ("Arc",),
    "model.trains.kinds": ("Kind",),
    "formats.loading": ("load",),
    "_api.proofs": ("check", "incidence_matrix", "invariants", "reach", "states", "verify"),
    "_api.runs": ("simulate",),
    "_api.timings": ("export", "optimize", "sheet"),
    "_api.exchange": ("convert", "from_snakes", "to_networkx", "to_snakes", "unfold"),
    "_api.pictures": ("chart", "draw", "view"),
    "_api.studies": ("study",),
    "_api.questions": ("calibrate", "capacity"),
    "_api.fitting": ("fit",),
    "_api.tables": ("table",),
    "_api.authoring": ("list", "new", "schema"),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

# The same names for editors and type checkers, which must not see __getattr__: with it they would
# take any misspelt name for a right one. A test keeps the two lists alike.
if TYPE_CHECKING:
    from petri._api.authoring import list as list
    from petri._api.authoring import new as new
    from petri._api.authoring import schema as schema
    from petri._api.exchange import convert as convert
    from petri._api.exchange import from_snakes as from_snakes
    from petri._api.exchange import to_networkx as to_networkx
    from petri._api.exchange import to_snakes as to_snakes
    from petri._api.exchange import unfold as unfold
    from petri._api.fitting import fit as fit
    from petri._api.pictures import chart as chart
    from petri._api.pictures import draw as draw
    from petri._api.pictures import view as view
    from petri._api.proofs import check as check
    from petri._api.proofs import incidence_matrix as incidence_matrix
    from petri._api.proofs import invariants as invariants
    from petri._api.proofs import reach as reach
    from petri._api.proofs import states as states
    from petri._api.proofs import verify as verify
    from petri._api.questions import calibrate as calibrate
    from petri._api.questions import capacity as capacity
    from petri._api.runs import simulate as simulate
    from petri._api.studies import study as study
    from petri._api.tables import table as table
    from petri._api.timings import export as export
    from petri._api.timings import optimize as optimize
    from petri._api.timings import sheet as sheet
    from petri._support.errors import InputError as InputError
    from petri._support.errors import LimitError as LimitError
    from petri._support.errors import PetriError as PetriError
    from petri.formats.loading import load as load
    from petri.model.net import Net as Net
    from petri.model.nodes import Dwell as Dwell
    from petri.model.nodes import Failures as Failures
    from petri.model.nodes import ListedToken as ListedToken
    from petri.model.nodes import Place as Place
    from petri.model.nodes import Slot as Slot
    from petri.model.nodes import Timetable as Timetable
    from petri.model.nodes import Transition as Transition
    from petri.model.trains.arcs import Arc as Arc
    from petri.model.trains.kinds import Kind as Kind
else:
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
