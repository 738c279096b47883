"""What is sure to let a step start, which the proofs about jams and about timed runs build on.

A proof of "no jam" supposes that some steps never start again, and shows that one of them would
have all that it needs. So it must know what is enough for a step. That is kept apart from the
engine's rules, and is more modest than they are:

``forms``      the short list of forms that a step must have to be counted on at all
``hours``      the times of the week at which its calendars let it start
``offers``     which tokens of a place it accepts
``starts``     these put together, as conditions on a marking
``streams``    which branches are sure to be fed
``timed``      the untimed net that has every timed run among its runs
``starvation`` what the promise leaves open

The provers and the checker both start from this, as they both start from the firing rule. So the
checker cannot find a fault here: the tests hold it against runs of the engine instead.
"""
