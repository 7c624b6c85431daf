# vcts/Follower-v0, for train.py: the agent commands a follower's force.
assisted: false
