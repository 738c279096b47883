"""Methods that build the state space."""
