"""Methods that reason from the state equation."""
