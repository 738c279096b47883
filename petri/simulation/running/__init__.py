"""Driving the kernel: one range of replications, all cores, or a cluster."""
