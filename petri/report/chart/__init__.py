"""The plan-graph on paper: `sheets` lays out `rows` and `footer`, and `canvas` writes the file."""
