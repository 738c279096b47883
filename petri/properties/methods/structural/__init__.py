"""Methods that reason from the arcs and the initial marking."""
