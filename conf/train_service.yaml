# What `train.py` reads for env=service. Every key: `python train.py env=service --help`.
defaults:
  - train_service_schema
  - env: service
  - agent: evolution
  - dependent_defaults
  - scenario: null  # Your own line, as simulate.py takes it.
  - conditions: null
  - disturbance: null
  - _self_
