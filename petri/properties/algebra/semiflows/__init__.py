"""Minimal semi-positive invariants, in exact integers."""
