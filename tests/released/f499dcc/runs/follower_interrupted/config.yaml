env:
  track: null
  train: null
  path: null
  leg: 0
  reverse: false
  times: []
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
  decision_s: 0.5
  action_mps3: 0.75
  correction_mps3: 0.1
  episode_s: 4.0
  start_error_m: 30.0
  weights:
    spacing: 1.0
    speed: 0.5
    comfort: 5.0
    energy: 0.1
    safety: 1.0
    stop: 5.0
  assisted: false
agent:
  name: sb3_ppo
  hidden:
  - 8
  learning_rate: 0.002
  final_learning_rate: 1.0e-05
  discount: 0.95
  gae_lambda: 0.9
  reward_scale: 0.05
  environments: 1
  rollout_steps: 64
  batch_size: 256
  epochs: 8
  clip_range: 0.2
  entropy_weight: 0.0
  initial_action: 0.0
  initial_spread: 1.0
steps: 256
validation_steps: 128
checkpoint_seconds: 20.0
followers: 1
seed: 0
device: cpu
out: follower_interrupted
resume: null
spacing:
  gap_m: 200.0
  headway_s: 0.0
  braking_mps2: null
  ahead_braking_mps2: null
  closing_mps2: 0.03
  window_m: null
run:
- leader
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
