"""The gap follower's environment: an agent chooses the gap, and PSO-MPC holds it."""
