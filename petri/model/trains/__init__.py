"""Carriers and their cargo: the keys for them, their checks, and the unfolding that they mean."""
