followers: 1
cycle_s: 0.1
max_jerk_mps3: 0.75
duration_s: null
seed: 0
spacing:
  gap_m: 200.0
  headway_s: 0.0
  braking_mps2: null
  ahead_braking_mps2: null
  closing_mps2: 0.03
  window_m: null
  elastic: null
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
reserve:
  traction: 0.02
  brake: 0.05
start:
  positions_m: []
  gaps_m: []
  speeds_mps: []
emergency:
  time_s: null
  leg_share: null
  train: 0
  brake_mps2: null
name: journey
about: ''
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
  stops:
  - '0'
  - '1'
  - '2'
  dwell_s: 20.0
  timetable: null
  delays: []
reference:
  driver: optimal
  phases: []
  points_s_kmh: []
  points_m_kmh: []
  start_m: null
  start_kmh: 0.0
  drivable: true
run: []
follower_run: null
controller:
- pid
leader: null
controllers:
  pso_mpc:
    position_weight: 1.0
    speed_weight: 1.0
    jerk_weight: 5.0
    longest_horizon: 20
    particles: 20
    iterations: 20
    window_s: 6.0
    swarm_speed_weight: 1.0
    swarm_position_weight: 10.0
    swarm_seed: 0
    terminal_cost: true
  mpc:
    position_weight: 1.0
    speed_weight: 1.0
    jerk_weight: 5.0
    horizon: 20
    control_horizon: 10
    terminal_cost: true
    hold_short: false
  dmpc:
    position_weight: 1.0
    speed_weight: 1.0
    jerk_weight: 5.0
    horizon: 20
    control_horizon: 10
    terminal_cost: true
    hold_short: false
    behind_weight: 0.25
  nmpc:
    position_weight: 1.0
    speed_weight: 1.0
    jerk_weight: 5.0
    horizon: 20
    control_horizon: 10
    terminal_cost: true
    hold_short: false
    max_iterations: 100
  pid:
    proportional_per_s2: 0.2
    integral_per_s3: 0.009
    derivative_per_s: 0.9
    preview_s: 0.0
  lqr:
    position_weight: 1.0
    speed_weight: 1.0
    jerk_weight: 5.0
  smc:
    slope_per_s: 0.4
    reaching_per_s: 0.4
    switching_mps2: 0.1
    boundary_mps: 0.1
    preview_s: 0.0
  adaptive_dmpc:
    adaptation: true
    adaptation_rate: 0.05
    horizon: 10
    step_s: 1.0
    position_weight: 0.1
    speed_weight: 0.7
    comfort_weight: 0.2
    behind_weight: 0.25
    breach_weight: 0.1
    particles: 50
    iterations: 50
    own_pull: 1.5
    swarm_pull: 1.5
    first_inertia: 0.9
    last_inertia: 0.1
  idm:
    parameters: []
    step_s: 1.0
    horizon: 60
    brake_share: 1.0
    offset_resistance: false
  cacc:
    parameters: []
    step_s: 1.0
    horizon: 60
    brake_share: 1.0
    offset_resistance: false
  fvd:
    parameters: []
    step_s: 1.0
    horizon: 60
    brake_share: 1.0
    offset_resistance: false
  mcf_dmpc:
    parameters: []
    step_s: 1.0
    horizon: 60
    brake_share: 1.0
    offset_resistance: false
    control_horizon: 5
    speed_weight: 1.0
    spacing_weight: 0.05
    control_weight: 200.0
    change_weight: 400.0
    terminal_weight: 10.0
    search: msmfo
    moths: 50
    iterations: 100
    single_model_start: true
  opo_mcf_dmpc:
    parameters: []
    step_s: 1.0
    horizon: 60
    brake_share: 1.0
    offset_resistance: false
    control_horizon: 5
    speed_weight: 1.0
    spacing_weight: 0.05
    control_weight: 200.0
    change_weight: 400.0
    terminal_weight: 10.0
    search: msmfo
    moths: 50
    iterations: 100
    single_model_start: true
    reach: 2.0
marks:
  stop_error_m: auto
  arrival_error_s: auto
  energy_above_plan_percent: auto
  peak_jerk_mps3: auto
  mean_spacing_error_m: auto
  max_spacing_error_m: auto
  min_safety_margin_m: auto
  min_gap_m: auto
  overspeed_mps: auto
  outside_window_m: auto
cases: {}
case: []
analyses:
- string_stability
- own_optimum
simulation: null
emu:
  cars:
  - 3
  - 2
  - 3
  stiffness_n_per_m: 20000000.0
  damping_ns_per_m: 5000000.0
  samples: 15000
  identification:
    radius: 0.2
    max_models: 10
    forgetting: 1.0
  gpc:
    prediction_horizon: 20
    control_horizon: 15
    jerk_weight_s4: 0.001
    sharing_weight_s2: 0.01
    rounds: 3
    switching_window: 10
    noise_filter: 0.0
  pid:
    proportional_per_s: 5.0
    integral_per_s2: 10.0
    derivative: 0.1
    window: 10
    lasting: 20
    tolerance_mps: 0.001
  compare: true
log: null
out: set_journey
trains: []
journey: true
headway:
  margin_m: 100.0
  braking_mps2: null
  reaction_s: 2.0
  block_m: null
