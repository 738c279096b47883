"""The compiled engine. `state` gives the memory layout, and `engine` the event loop."""
