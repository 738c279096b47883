"""From the samples that replications leave to estimates, warnings and the trace."""
