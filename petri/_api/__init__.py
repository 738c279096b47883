"""The Python function behind each command. Use them as ``petri.check`` and so on."""
