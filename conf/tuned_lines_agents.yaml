# Written by `python -m benchmarks.tune_lines`: each agent's best trial, and `BY_HAND`.
icm_per_d3qn:
  hidden:
  - 96
  - 96
  learning_rate: 0.00408
  discount: 0.385
  optimizer: soap
  value_rescaling: true
  averaging: 0.98
  huber_delta: 0.1
  steps_per_update: 256
  batch_size: 512
  target_period: 4
  curiosity_scale: 0.003
  reward_scale: 3.9
  return_steps: 10
  temperature: 0.0882
  environments: 256
  gap_share: 0.6
  priority_exponent: 0.25
  curiosity_period: 2
  curiosity_batch_share: 0.25
sb3_ppo:
  hidden:
  - 96
  - 96
  learning_rate: 0.00362
  discount: 0.695
  environments: 128
  rollout_steps: 32
  epochs: 4
  reward_scale: 1.05
  gae_lambda: 0.658
  entropy_weight: 0.0282
