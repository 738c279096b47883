"""The ``petri`` command: thin wrappers over the Python API."""

from petri.cli.entry import main

__all__ = ["main"]
