"""A line in service: the audit of its trajectories, its tables, and the operator's report."""
