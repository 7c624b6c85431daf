# vcts/PsoMpcFollower-v0, for train.py: PSO-MPC drives a follower, and the agent corrects it.
assisted: true
