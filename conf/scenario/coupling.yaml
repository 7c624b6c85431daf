# @package _global_
# Qian et al. 2025, sections IV-A to IV-D. The paper gives no mass, and none of its figures needs one.
name: coupling
about: >-
  Two trains start at other speeds and gaps than are wanted, and couple to a leader that holds
  220 km/h, as in Qian et al. 2025. The wanted gap is 145.8 m plus the train's braking distance at
  0.8 m/s², less that of the train ahead at 1 m/s².
env:
  track:
    name: a level high-speed line
    length_m: 100000
    limits_m_kmh: [[0, 350]]
  train:
    name: the train of Qian et al.
    mass_t: 500
    length_m: 203
    max_speed_kmh: 350
    traction_kn: 500
    brake_kn: 500
    davis_n_mps: [5900, 388, 5]  # Table I, times the mass
reference:
  start_m: 2000
  start_kmh: 220
  phases: [{speed_kmh: 220, hold_s: 500}]
  drivable: false
followers: 2
cycle_s: 1
max_jerk_mps3: .inf
# closing_mps2 is so high that the models see the whole spacing error, as in the paper.
spacing: {gap_m: 145.83, braking_mps2: 0.8, ahead_braking_mps2: 1, closing_mps2: 0.3}
safety: {margin_m: 145.83}
start:
  positions_m: [2000, 1500, 0]
  speeds_mps: [61.1111, 55.5556, 50]
disturbance: {acceleration_noise_mps2: 0.01}
controller: [idm, cacc, fvd, mcf_dmpc, opo_mcf_dmpc, dmpc]
controllers:
  idm: &published
    brake_share: 0.8
    parameters:
      - [1.2, 12.1, 0, 0.011, 0.013, 0.012, 0.00042]
      - [1.4, 16.7, 0.35, 0.012, 0.015, 0.015, 0.00043]
  cacc: *published
  fvd: *published
  mcf_dmpc: *published
  opo_mcf_dmpc: *published
analyses: [coupling]
