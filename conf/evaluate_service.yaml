# What `evaluate.py` reads for env=service. Every key: `python evaluate.py env=service --help`.
defaults:
  - evaluate_service_schema
  - env: service
  - scenario: null  # Your own line, as simulate.py takes it.
  - conditions: null
  - disturbance: null
  - _self_
