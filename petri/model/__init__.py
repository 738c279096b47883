"""The immutable net, expressions and distributions. Private: ``petri`` exports the classes."""
