"""PNML (ISO/IEC 15909-2): read as other tools write it, written as the standard has it."""

from petri.formats.pnml.reader import read

__all__ = ["read"]
