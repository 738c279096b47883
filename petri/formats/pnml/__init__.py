"""PNML (ISO/IEC 15909-2): read as other tools write it, written as the standard has it."""

from petri.formats.pnml.reader import read
from petri.formats.pnml.writer import write

__all__ = ["read", "write"]
