"""The task `set`: the units of a coupled set each drive themselves over a leg."""
