env:
  track: metro
  train: metro
  path: null
  leg: 0
  reverse: false
  times:
  - 110.0
  objective: traction
  temporary_limits: []
  units:
    position: null
    speed: null
    gradient: null
    radius: null
    length: null
    altitude: null
    dwell: null
  train_length_m: null
  average_grade: false
  curve_constant_m: 600.0
  columns: {}
  sheets: {}
  line_speed_kmh: null
  uphill_flag: null
  decision_s: 5.0
  price_share: 0.85
agent:
  name: d3qn
  curiosity: false
  prioritized: false
  dueling: true
  double: true
  hidden:
  - 8
  learning_rate: 0.003
  final_learning_rate: 1.0e-05
  discount: 0.97
  return_steps: 6
  reward_scale: 1.5
  huber_delta: 0.1
  environments: 32
  steps_per_update: 128
  batch_size: 16
  replay_capacity: 200
  warmup_steps: 100
  target_period: 4
  initial_epsilon: 1.0
  final_epsilon: 0.05
  exploration_share: 0.06
  longest_hold: 2
  priority_exponent: 0.5
  initial_importance_exponent: 0.4
  curiosity_scale: 0.01
  curiosity_period: 8
  curiosity_features: 32
  streams: true
  optimizer: soap
  value_rescaling: true
  temperature: 0.002
  averaging: 0.98
steps: 1600
validation_steps: 800
checkpoint_seconds: 20.0
followers: 1
seed: 0
device: cpu
out: gap
resume: null
spacing:
  gap_m: 200.0
  headway_s: 0.0
  braking_mps2: null
  ahead_braking_mps2: null
  closing_mps2: 0.03
  window_m: null
  elastic: null
run: []
link:
  delay: 0.0
  jitter_s: 0.0
  loss: 0.0
  burst_s: 0.0
  blackout_starts_s: []
  blackout_s: 10.0
disturbance:
  mass_spread: 0.0
  resistance_spread: 0.0
  davis_factors:
  - 1.0
  - 1.0
  - 1.0
  traction_shares: []
  lag_s: 0.0
  position_noise_m: 0.0
  speed_noise_mps: 0.0
  gust_mps: 0.0
  gust_s: 10.0
  wind_mps2: 0.0
  wind_period_s: 60.0
  acceleration_noise_mps2: 0.0
  acceleration_bias_mps2: 0.0
safety:
  enabled: true
  margin_m: 100.0
  ahead_brake_mps2: null
