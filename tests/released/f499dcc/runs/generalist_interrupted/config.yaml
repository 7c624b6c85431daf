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
  supervision: timed
  observation: full
  reward: dense
  weights:
    stop: 1.0
    time: 0.5
    comfort: 0.0
    energy: 1.0
  step_m: 1000.0
  cell_m: null
  actions: discrete
  priced: true
  split: test
  supplements:
  - 7.0
  - 15.0
  - 25.0
  first: 1
agent:
  name: imitation
  hidden:
  - 8
  learning_rate: 0.003
  final_learning_rate: 1.0e-05
  optimizer: soap
  lesson_steps: 400
  epochs: 2
  batch_size: 16
  worst_regret: 2.0
  temperature: 0.012
  likeness_weight: 0.012
steps: 1600
validation_steps: 800
checkpoint_seconds: 20.0
followers: 0
seed: 1
device: cpu
out: generalist_interrupted
resume: null
spacing:
  gap_m: 200.0
  headway_s: 0.0
  braking_mps2: null
  ahead_braking_mps2: null
  closing_mps2: 0.03
  window_m: null
  elastic: null
