# Written by `python -m benchmarks.tune_agents`: each agent's best trial, and `BY_HAND`.
icm_per_d3qn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  huber_delta: 0.1
  steps_per_update: 256
  batch_size: 512
  exploration_share: 0.06
  learning_rate: 0.006
  return_steps: 16
  reward_scale: 0.5
  target_period: 4
  temperature: 0.02
  curiosity_scale: 0.03
per_d3qn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  huber_delta: 0.1
  steps_per_update: 256
  batch_size: 512
  exploration_share: 0.06
  learning_rate: 0.00507
  return_steps: 8
  reward_scale: 0.536
  target_period: 6
  temperature: 0.0179
d3qn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  huber_delta: 0.1
  steps_per_update: 256
  batch_size: 512
  exploration_share: 0.06
  learning_rate: 0.006
  return_steps: 16
  reward_scale: 0.5
  target_period: 4
  temperature: 0.02
dqn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  huber_delta: 0.1
  steps_per_update: 256
  batch_size: 512
  exploration_share: 0.06
  learning_rate: 0.00496
  return_steps: 21
  reward_scale: 0.25
  target_period: 5
  temperature: 0.0123
sb3_dqn:
  environments: 64
  discount: 0.987
  return_steps: 1
  learning_rate: 0.0082
  reward_scale: 1.8
  steps_per_update: 64
  target_period: 4
  exploration_steps: 30000
sb3_ppo:
  environments: 64
  rollout_steps: 64
  epochs: 6
  learning_rate: 0.00273
  discount: 0.971
  gae_lambda: 0.657
  reward_scale: 0.0812
  entropy_weight: 0.00518
  initial_action: 0.309
  initial_spread: 0.319
sb3_sac:
  environments: 64
  discount: 0.995
  return_steps: 1
  learning_rate: 0.00471
  reward_scale: 0.103
  steps_per_update: 64
  batch_size: 256
  target_share: 0.08
  initial_temperature: 0.01
  target_spread: 0.135
