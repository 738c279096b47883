"""An independent check of saved evidence, in exact integers.

It reads the net and the JSON document, and imports nothing of the provers.
"""
