# What `train.py` reads in place of train.yaml for env=gap_follower.
# Every key and its default: `python train.py env=gap_follower --help`.
defaults:
  - train_gap_schema
  - env: gap_follower
  - agent: d3qn
  - disturbance: null
  - spacing: null
  - _self_
