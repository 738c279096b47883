"""Nets to and from other tools."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from petri._support.errors import InputError, Location
from petri._support.files import keeps_inputs, write_file
from petri.formats import libraries
from petri.formats.loading import NetSource, load
from petri.formats.positions import given_positions
from petri.model.net import Net
from petri.model.results import Written
from petri.model.trains import unfolding

if TYPE_CHECKING:
    from networkx import MultiDiGraph
    from snakes.nets import PetriNet

_WRITERS = {
    ".pnml": "pnml",
    ".xml": "pnml",
    ".net": "tina",
    ".yaml": "language.writer",
    ".yml": "language.writer",
}


@keeps_inputs
def convert(
    net: NetSource, out: str | os.PathLike[str], *, set: Mapping[str, Any] | None = None
) -> Written:
    """Write a net as PNML, TINA .net or the net language, as the ending of ``out`` says."""
    path = Path(out)
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"must end in one of {', '.join(_WRITERS)}.", Location(str(path)))
    writer = importlib.import_module(f"petri.formats.{_WRITERS[path.suffix.lower()]}")
    model = load(net, set)
    if path.suffix.lower() == ".net" and not model.is_plain:
        text, notes = writer.write(unfold(model))
        notes = ["this is the unfolding; only PNML also keeps kinds and calendars.", *notes]
    else:
        text, notes = writer.write(model)
    if _WRITERS[path.suffix.lower()] != "pnml" and given_positions(model):
        notes.append("the positions of the nodes are left out; PNML keeps them.")
    write_file(path, text)
    return Written((path,), [f"warning: {note}" for note in notes])


def unfold(net: NetSource, *, set: Mapping[str, Any] | None = None) -> Net:
    """The place/transition net that a net with trains and calendars means; or else the net."""
    return unfolding.unfold(load(net, set)).net


def to_snakes(net: NetSource, *, set: Mapping[str, Any] | None = None) -> PetriNet:
    """The untimed net as a ``snakes.nets.PetriNet`` with black tokens and the same state graph."""
    return libraries.to_snakes(unfold(net, set=set))


def from_snakes(net: PetriNet) -> Net:
    """A net from a ``snakes.nets.PetriNet`` that has one kind of token and no guards."""
    return libraries.from_snakes(net)


def to_networkx(net: NetSource, *, set: Mapping[str, Any] | None = None) -> MultiDiGraph:
    """The net as a ``MultiDiGraph``. Nodes and edges have a ``kind``, and edges a ``weight``."""
    return libraries.to_networkx(unfold(net, set=set))
