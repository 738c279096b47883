"""Readers and writers, one format a file. Private: use ``petri.load`` and ``petri.convert``."""
