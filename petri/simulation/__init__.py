"""The timed engine, its statistics and its replications. Private: use ``petri.simulate``.

A net becomes arrays (`layout`), which compiled code runs (`kernel`). `running` drives that code on
cores or a cluster, and `results` turns the `samples` that it leaves into estimates.
"""
