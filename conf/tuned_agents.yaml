# What `train.py` changes of each agent's settings in agents/settings.py.
icm_per_d3qn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  temperature: 0.02
  learning_rate: 0.006
  return_steps: 16
  reward_scale: 0.5
  huber_delta: 0.1
  environments: 128
  steps_per_update: 256
  batch_size: 512
  target_period: 4
  exploration_share: 0.06
  curiosity_scale: 0.03
per_d3qn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  temperature: 0.02
  learning_rate: 0.006
  return_steps: 16
  reward_scale: 0.5
  huber_delta: 0.1
  environments: 128
  steps_per_update: 256
  batch_size: 512
  target_period: 4
  exploration_share: 0.06
d3qn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  temperature: 0.02
  learning_rate: 0.006
  return_steps: 16
  reward_scale: 0.5
  huber_delta: 0.1
  environments: 128
  steps_per_update: 256
  batch_size: 512
  target_period: 4
  exploration_share: 0.06
dqn:
  optimizer: soap
  value_rescaling: true
  averaging: 0.95
  temperature: 0.02
  learning_rate: 0.006
  return_steps: 16
  reward_scale: 0.5
  huber_delta: 0.1
  environments: 128
  steps_per_update: 256
  batch_size: 512
  target_period: 4
  exploration_share: 0.06
sb3_dqn: {}
sb3_ppo: {}
sb3_sac:
  environments: 64
  steps_per_update: 256
  batch_size: 512
