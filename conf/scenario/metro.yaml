# @package _global_
# Wang et al. 2024, section V. They publish neither the profile nor the gradients: these are ours.
name: metro
about: >-
  One 378 t metro train tracks a profile with sharp corners, as in Wang et al. 2024. Its force may
  change by 60 kN/s, so each corner takes it almost four seconds.
env:
  track:
    name: a 2 km leg
    length_m: 2000
    limits_m_kmh: [[0, 90]]
  train: type_d
reference:
  drivable: false
  phases:
    - {speed_kmh: 80, rate_mps2: 0.6, fill: true}
    - {speed_kmh: 50, rate_mps2: 0.6, hold_m: 300}
    - {speed_kmh: 0, rate_mps2: 0.6}
followers: 0
cycle_s: 0.2
max_jerk_mps3: 0.15873  # 60 kN/s
controller: [mpc, pid, smc]
# The best trials of `python -m benchmarks.tune_metro`, which drives another leg.
controllers:
  mpc:
    horizon: 20
    control_horizon: 20
    position_weight: 1
    speed_weight: 2.85
    jerk_weight: 0.988
    hold_short: true
  pid: {proportional_per_s2: 0.0318, integral_per_s3: 0.0196, derivative_per_s: 1.17, preview_s: 1.64}
  smc: {slope_per_s: 1.07, reaching_per_s: 0.0632, switching_mps2: 0.0233, preview_s: 1.53}
analyses: [metro]
cases:
  level: {}
  gradients: &gradients
    env:
      track:
        gradients_m_permil: [[250, 12], [600, -8], [900, 20], [1300, -15], [1650, 5], [1900, 0]]
  wind:
    <<: *gradients
    disturbance: {wind_mps2: 0.07, wind_period_s: 100}
  horizon_4:
    controller: mpc
    controllers: {mpc: {horizon: 4, control_horizon: 4}}
  horizon_8:
    controller: mpc
    controllers: {mpc: {horizon: 8, control_horizon: 8}}
  horizon_20:
    controller: mpc
    controllers: {mpc: {horizon: 20, control_horizon: 20}}
  no_preview:  # Level track, and baselines that meet each corner unprepared, tuned in the same way.
    controller: [pid, smc]
    controllers:
      pid: {proportional_per_s2: 0.0201, integral_per_s3: 0.0774, derivative_per_s: 0.486, preview_s: 0}
      smc: {slope_per_s: 0.0312, reaching_per_s: 0.596, switching_mps2: 0.0104, preview_s: 0}
