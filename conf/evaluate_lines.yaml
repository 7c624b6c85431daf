# What `evaluate.py` reads in place of evaluate.yaml for env=lines.
defaults:
  - evaluate_lines_schema
  - env: lines
  - _self_
