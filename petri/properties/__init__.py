"""Proofs about the untimed net. Private: use ``petri.check`` and its neighbours."""
