"""Methods that put the question to a smaller net."""
