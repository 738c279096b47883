"""From a net to the arrays that the kernel runs."""
