"""`vcts/Lines-v0`: the leader's trip on a new leg in every episode, and its benchmark."""
