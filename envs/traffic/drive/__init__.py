"""`vcts/Drive-v0`: one train from stop to stop, with its baselines and its expert."""
