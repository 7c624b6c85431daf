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
  reward_scale: 3.0
  discount: 0.7
  target_period: 4
  temperature: 0.03
  curiosity_scale: 0.03
