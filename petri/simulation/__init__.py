"""The timed engine, its statistics and its replications. Private: use ``petri.simulate``.

A net becomes arrays (`conditions`, `layout`, `state`), which compiled code runs (`engine` and what
it imports). `runner` drives that code, `batches` spreads it over cores or a cluster, and `results`
turns the samples into estimates.
"""
