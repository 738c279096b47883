"""The hot loops, compiled by numba. They know arrays, and nothing of nets."""
