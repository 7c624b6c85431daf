# For env.reward=guided: tuned_agents.yaml with a short horizon and a larger reward.
# The Q-agents' were chosen by hand. The others have their best trial in benchmarks/tuning/guided_*.
icm_per_d3qn: &q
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
  curiosity_period: 2
  curiosity_batch_share: 0.25
per_d3qn: *q
d3qn: *q
dqn: *q
sb3_dqn:
  environments: 64
  discount: 0.272
  return_steps: 1
  learning_rate: 0.00731
  reward_scale: 4.07
  final_epsilon: 0.005
  steps_per_update: 64
  target_period: 4
  exploration_steps: 30000
sb3_ppo:
  environments: 64
  rollout_steps: 64
  epochs: 6
  learning_rate: 0.00243
  discount: 0.272
  gae_lambda: 0.657
  reward_scale: 0.679
  entropy_weight: 0.00259
  initial_action: 0.309
  initial_spread: 0.319
sb3_sac:
  environments: 64
  discount: 0.272
  return_steps: 1
  learning_rate: 0.00891
  reward_scale: 0.136
  steps_per_update: 64
  batch_size: 256
  replay_capacity: 20000  # Or the ruinous first steps rule the critics' squared loss for good.
  target_share: 0.1
  initial_temperature: 0.3  # With less entropy the actor sticks at full power.
  target_spread: 0.1
