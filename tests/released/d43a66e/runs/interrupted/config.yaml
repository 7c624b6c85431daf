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
  name: icm_per_d3qn
  curiosity: true
  prioritized: true
  dueling: true
  double: true
  hidden:
  - 8
  learning_rate: 0.002
  final_learning_rate: 1.0e-05
  discount: 1.0
  return_steps: 5
  reward_scale: 0.1
  huber_delta: 0.03
  environments: 8
  steps_per_update: 32
  batch_size: 16
  replay_capacity: 200
  warmup_steps: 100
  target_period: 40
  initial_epsilon: 1.0
  final_epsilon: 0.01
  exploration_share: 0.05
  longest_hold: 20
  priority_exponent: 0.5
  initial_importance_exponent: 0.4
  curiosity_scale: 0.01
  curiosity_period: 8
  curiosity_features: 4
steps: 1600
validation_steps: 800
checkpoint_seconds: 20.0
followers: 0
seed: 1
device: cpu
out: interrupted
resume: null
