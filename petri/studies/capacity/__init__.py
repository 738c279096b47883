"""How far a parameter can go before a net stops keeping up, or a condition fails.

`keeping_up` and `condition` judge one value, `search` finds where the verdict turns, `bottleneck`
finds why, and `question` puts the answer together.
"""
