"""The questions that users put to a net, and the answers in their words."""
