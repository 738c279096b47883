"""What lets a step start, as the proofs about jams and about timed runs need to know it.

The provers and the checker both start from this, as they both start from the firing rule.
"""
