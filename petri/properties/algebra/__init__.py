"""Linear algebra: invariants in exact integers, and linear programs."""
