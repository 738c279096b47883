"""Proofs about the untimed net. Private: use ``petri.check`` and its neighbours.

A question comes in through `asking`, which opens an `inquiry`. The `portfolio` lets the `methods`
take turns at it, with the help of `algebra` and `compiled`. The `checker` confirms their evidence.
"""
