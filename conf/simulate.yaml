# Every key and its default: `python simulate.py --help`. The `disturbance` group is in
# simulate_config.py. Without `scenario`, the line is that of `run`, or else `jinan`.
defaults:
  - simulate_schema
  - scenario: null
  - disturbance: null
  - conditions: null
  - spacing: null
  - _self_
