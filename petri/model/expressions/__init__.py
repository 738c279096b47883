"""Arithmetic over parameters, and what is left of it where it speaks of tokens or draws at random."""
