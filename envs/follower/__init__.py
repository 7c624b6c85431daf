"""The followers' environments: agents in the cabs of a `Convoy`."""
