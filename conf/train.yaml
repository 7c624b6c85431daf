# Every key and its default: `python train.py --help`. The `agent` group is in train_config.py.
defaults:
  - train_schema
  - env: jinan
  - agent: icm_per_d3qn
  - dependent_defaults  # From `TrainConfig.dependent_defaults`.
  - experiment: null
  - spacing: null
  - _self_
