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
  name: imitation
  hidden:
  - 96
  - 96
  learning_rate: 0.003
  final_learning_rate: 1.0e-05
  optimizer: soap
  lesson_steps: 64000
  epochs: 2
  batch_size: 512
  worst_regret: 2.0
  temperature: 0.012
  likeness_weight: 0.012
steps: 1000000
validation_steps: 500000
checkpoint_seconds: 20.0
seed: 4
device: cpu
out: runs/results/traffic/imitation/4
resume: null
conditions:
  mass_factor:
  - 0.9
  - 1.15
  resistance_factor:
  - 0.8
  - 1.25
  wind_mps:
  - -5.0
  - 5.0
  traction_factor:
  - 0.9
  - 1.05
  brake_factor:
  - 0.9
  - 1.05
  delay_s:
  - 0.2
  - 0.5
  lag_s:
  - 0.3
  - 0.6
  odometry_factor:
  - 0.99
  - 1.01
  adhesion_factor:
  - 0.7
  - 1.0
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
run: []
also:
- hard
- hard
- exact
baselines: []
