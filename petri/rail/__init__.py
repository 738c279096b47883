"""What knows about wagons: the timings export, the reference optimizer and the dispatcher's sheet.

`roles` reads a net's tags, and `totals` sums a run over the `period` that was worked. `times`,
`fleet` and `journeys` fill the rows of `schema`; `timings` puts them together. `optimizer` sees
only the files that result.
"""
