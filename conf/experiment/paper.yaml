# @package _global_
# Lin et al. 2025 as published: Table 2, the four-value state and the sparse reward.
env:
  observation: paper
  reward: sparse
  traction_phase: true
  step_m: 500
  cell_m: 0.5
  weights: {stop: 1, time: 1, comfort: 1, energy: 1}
agent:
  replay_capacity: 10000
  learning_rate: 0.001
  final_learning_rate: 0.001
  discount: 0.9
  initial_epsilon: 1.0
  final_epsilon: 0.01
  batch_size: 32
  target_period: 100
  # The paper is silent on these: plain one-step Q-learning, an update every four steps.
  return_steps: 1
  environments: 8
  steps_per_update: 4
  warmup_steps: 1000
  exploration_share: 0.5
  longest_hold: 1
  huber_delta: 1.0
  reward_scale: 0.1
  optimizer: adam
  value_rescaling: false
  temperature: 0.0
  averaging: 0.0
# 5,000 episodes of 40 decisions.
steps: 200000
validation_steps: 2000
