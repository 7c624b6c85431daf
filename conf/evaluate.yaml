# Without `env`, the line is that of the first run, or else `jinan`.
defaults:
  - evaluate_schema
  - env: null
  - _self_
