"""What knows about wagons: the timings export and the reference optimizer.

`roles` reads a net's tags; `times`, `fleet` and `journeys` fill the rows of `schema`; `timings`
puts them together. `optimizer` sees only the files that result.
"""
