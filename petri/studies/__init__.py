"""Scenarios, sweeps and comparisons with published figures. Private: use ``petri.study``."""
