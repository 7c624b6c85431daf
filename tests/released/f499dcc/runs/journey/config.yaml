env:
  track: metro
  train: metro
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
  supervision: timed
  observation: full
  reward: dense
  weights:
    stop: 1.0
    time: 0.5
    comfort: 0.2
    energy: 1.0
  step_m: null
  cell_m: null
  actions: discrete
  stops:
  - '0'
  - '1'
  - '2'
  dwell_s: 20.0
  timetable: null
  delays: []
run: []
checkpoint: best
drivers:
- hold_coast
seed: 0
out: journey
mpc:
  horizon_m: 6000.0
headway:
  margin_m: 100.0
  braking_mps2: null
  reaction_s: 2.0
  block_m: null
