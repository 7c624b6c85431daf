# What `train.py` reads in place of train.yaml for env=lines.
# Every key and its default: `python train.py env=lines --help`.
defaults:
  - train_lines_schema
  - env: lines
  - agent: imitation
  - _self_

env:
  priced: true
  descent_share: 0.2
  weights:
    comfort: 0.0  # The benchmark judges energy alone.
