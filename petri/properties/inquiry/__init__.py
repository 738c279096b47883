"""What all methods share: the numbered net, the goals, the budget and the findings."""
