# @package _global_
# He et al. 2025, section 4. The top level is their first experiment.
name: cruise
about: >-
  Four trains cruise for 80 km at 288 km/h against more resistance than their model has, as in
  He et al. 2025. The wanted gap is the paper's safe distance: 250 m plus the relative braking
  distance at 0.8 m/s². The followers start slow in the paper's first experiment, and fast in
  its second, which begins inside that distance.
env:
  track:
    name: an 80 km line
    length_m: 80000
    limits_m_kmh: [[0, 310]]
    gradients_m_permil: [[20000, 3], [40000, 0], [60000, -2]]
  train: crh3c
reference:
  start_kmh: 288
  phases: [{speed_kmh: 288, fill: true}]
followers: 3
cycle_s: 0.2
max_jerk_mps3: 0.2
spacing: {gap_m: 250, braking_mps2: 0.8}
start:
  gaps_m: [350, 350, 350]
  speeds_mps: [80, 79, 78, 77]
disturbance:
  davis_factors: [1, 1, 1.4347826]  # Δc = 0.00005 on top of 0.000115
controller: [adaptive_dmpc]
marks: {peak_jerk_mps3: 0.21}
analyses: [cruise]
cases:
  slow: {}
  slow_unadapted: &unadapted
    controller: adaptive_dmpc
    controllers: {adaptive_dmpc: {adaptation: false}}
  fast: &fast
    start:
      gaps_m: [350, 300, 300]
      speeds_mps: [80, 81, 82, 83]
    disturbance:
      davis_factors: [1, 1.078125, 1.4347826]  # and Δb = 0.0005 on top of 0.0064
      acceleration_bias_mps2: 1.866e-5  # Δu is 10 ± 1 N, on 536 t
      acceleration_noise_mps2: 1.866e-6
  fast_unadapted:
    <<: [*fast, *unadapted]
