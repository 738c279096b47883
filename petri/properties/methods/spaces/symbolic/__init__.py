"""The state space as a multi-valued decision diagram, built by saturation."""
