"""Setting parameters so that a net's measures meet what was observed.

`targets` and `samples` say how far a run is from the data, `search` finds the settings that are
nearest, `step` runs it all for a study, and `result` is the answer.
"""
