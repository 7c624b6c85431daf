# For env=drive. They are adapted from those tuned for env=lines, and not tuned themselves.
icm_per_d3qn:
  hidden: [96, 96]
  learning_rate: 0.002
  discount: 0.9
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  huber_delta: 0.1
  steps_per_update: 512
  batch_size: 512
  target_period: 4
  curiosity_scale: 0.003
  reward_scale: 4.0
  return_steps: 5
  temperature: 0.05
sb3_ppo:
  hidden: [96, 96]
  learning_rate: 0.003
  discount: 0.9
  environments: 128
  rollout_steps: 32
  epochs: 3
  reward_scale: 1.0
  gae_lambda: 0.7
  entropy_weight: 0.01
