env:
  actions: continuous
  correcting: true
  rules:
  - - 0.1
    - -0.723
    - 0.833
    - 1.284
    - 0.621
    - 5.168
    - 0.155
    - 0.136
    - 9.616
    - -3.336
    - 0.891
    - 2.927
    - 0.177
  - - 0.3
    - -1.347
    - 0.895
    - 1.148
    - 0.862
    - 6.748
    - 0.147
    - 0.287
    - 5.263
    - -3.24
    - 0.6
    - 9.902
    - 0.333
  adviser:
  - 1.001
  - 1.295
  - 0.657
  - 0.738
  - 0.482
  - 5.776
  - 10.12
  - 0.647
  - 0.014
  - 0.642
  track: null
  train: unit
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
  dwell_s: null
  prices: []
  networks: 384
  episode_units: 20
  training_cycle_s: 1.0
  split: test
  first: null
agent:
  name: evolution
  width: 16
  pairs: 16
  spread: 0.12
  largest_difference: 2.0
  output_scale: 0.1
  learning_rate: 0.012
  final_learning_rate: 0.003
steps: 24000000
validation_steps: 12000000
checkpoint_seconds: 20.0
seed: 0
device: cpu
out: runs/results/service/evolution_0
resume: null
name: service
network:
  tracks: {}
  routes: {}
  throw_s: 8.0
  platform_m: null
service:
  per_hour: 20.0
  minutes: 60.0
  supplement_percent: 10.0
  trips: null
  gtfs: null
  route: null
  direction: null
  date: null
  start: null
  delays: []
  mean_delay_s: 0.0
  dwell_spread_s: 8.0
  price_kwh_per_s: 0.1
  order: first_come
  patience_s: 60.0
  section_m: 2500.0
  transfer_efficiency: 0.9
  emergency_share: 0.0
  decision_s: 2.0
  held_s: 120.0
  capacity: true
signalling:
- coupled
drivers:
- rule
run: null
spacing:
  gap_m: 5.0
safety:
  enabled: true
  margin_m: 3.0
  ahead_brake_mps2: null
headway:
  margin_m: 30.0
  braking_mps2: null
  reaction_s: 2.0
  block_m: null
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
link:
  delay: 0.0
  jitter_s: 0.0
  loss: 0.0
  burst_s: 0.0
  blackout_starts_s: []
  blackout_s: 10.0
cycle_s: 0.5
