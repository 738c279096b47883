"""Each peer and petri on the same work in one run: ``make bench``."""
