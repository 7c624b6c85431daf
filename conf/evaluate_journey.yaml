# What `evaluate.py` reads in place of evaluate.yaml for env=journey.
defaults:
  - evaluate_journey_schema
  - env: journey
  - _self_
