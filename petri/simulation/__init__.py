"""The timed engine and its statistics. Private: use ``petri.simulate``."""
