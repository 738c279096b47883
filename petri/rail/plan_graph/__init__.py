"""The daily plan-graph as data: rows of bars, their symbols, the trains and the indicators.

`station` reads the net, `following` the trace, and `causes` tells what each wait was for. `bars`
and `rows` make that into the `parts` of a chart, and `graph` runs the net and adds the indicators.
"""
