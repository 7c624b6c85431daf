env:
  track: metro
  train: metro
  path: null
  leg: 0
  reverse: false
  times:
  - 100.0
  objective: traction
  temporary_limits: []
  units:
    position: null
    speed: null
    gradient: null
    radius: null
  train_length_m: null
  average_grade: false
  curve_constant_m: 600.0
  supervision: timed
  observation: full
  reward: dense
  weights:
    stop: 1.0
    time: 0.5
    comfort: 0.2
    energy: 1.0
  step_m: 100.0
  cell_m: null
agent:
  name: sb3_dqn
  hidden:
  - 8
  learning_rate: 0.002
  final_learning_rate: 1.0e-05
  discount: 0.99
  return_steps: 5
  reward_scale: 1.0
  environments: 8
  steps_per_update: 32
  batch_size: 16
  replay_capacity: 200
  warmup_steps: 100
  target_period: 150
  initial_epsilon: 1.0
  final_epsilon: 0.01
  exploration_steps: 80000
steps: 1600
validation_steps: 800
checkpoint_seconds: 20.0
followers: 0
seed: 0
device: cpu
out: sb3_dqn_interrupted
resume: null
