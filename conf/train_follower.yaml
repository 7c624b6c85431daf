# What `train.py` reads in place of train.yaml when `env` names a follower.
# Every key and its default: `python train.py env=follower --help`.
defaults:
  - train_follower_schema
  - env: follower
  - agent: sb3_ppo
  - disturbance: null
  - _self_

# An error is mended within seconds, so the agent needs no long horizon, and it should settle on
# small, exact actions rather than go on exploring.
agent:
  discount: 0.95
  gae_lambda: 0.9
  entropy_weight: 0.0
  reward_scale: 0.05
  learning_rate: 0.002
  environments: 16
  rollout_steps: 64
  batch_size: 256
  epochs: 8
  initial_action: 0.0
  initial_spread: 1.0
