"""Private plumbing that every layer may use: errors, files, progress and compilation."""
