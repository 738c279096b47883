"""Arithmetic over parameters, random durations, and formulas that speak of tokens."""
