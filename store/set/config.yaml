env:
  track: null
  train: null
  path: null
  leg: null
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
  actions: discrete
  decision_s: 0.5
  assisted_stop: true
  advice: true
  shaping: true
  weights:
    time: 1.0
    stop: 1.0
    comfort: 1.0
    protection: 1.0
  split: validation
  supplements:
  - 10.0
  - 20.0
  - 30.0
  draws: 1
  first: null
agent:
  name: fine_tuning
  pairs: 16
  spread: 1.0
  learning_rate: 0.3
  final_learning_rate: 0.1
steps: 1500000
validation_steps: 500000
checkpoint_seconds: 20.0
seed: 4
device: cpu
out: runs/results/traffic/set/4
resume: null
followers: 2
spacing:
  gap_m: 200.0
  headway_s: 0.0
  braking_mps2: null
  ahead_braking_mps2: null
  closing_mps2: 0.03
  window_m:
  - 150.0
  - 400.0
  close: false
safety:
  enabled: true
  margin_m: 100.0
  ahead_brake_mps2: null
link:
  delay: 0.0
  jitter_s: 0.0
  loss: 0.0
  burst_s: 0.0
  blackout_starts_s: []
  blackout_s: 10.0
conditions:
  mass_factor:
  - 1.0
  - 1.0
  resistance_factor:
  - 1.0
  - 1.0
  wind_mps:
  - 0.0
  - 0.0
  traction_factor:
  - 1.0
  - 1.0
  brake_factor:
  - 1.0
  - 1.0
  delay_s:
  - 0.0
  - 0.0
  lag_s:
  - 0.0
  - 0.0
  odometry_factor:
  - 1.0
  - 1.0
  adhesion_factor: null
  patch_factor: null
  events: 0.0
truth:
  mass_factor: null
  resistance_factor: null
  wind_mps: null
  traction_factor: null
  brake_factor: null
  delay_s: null
  lag_s: null
  odometry_factor: null
  adhesion_factor: null
  events: null
run: drive
