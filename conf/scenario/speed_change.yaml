# @package _global_
# Qian et al. 2025, section IV-E. The paper does not say how long the first and last phases are.
defaults: [coupling, _self_]
name: speed_change
about: >-
  A coupled pair slows from 220 to 180 km/h, holds that for 100 s and speeds up again, as in Qian
  et al. 2025. The wanted gap is 145.8 m plus the follower's braking distance at 0.8 m/s², less the
  leader's at 1 m/s², so it changes by 154 m each way.
reference:
  phases:
    - {speed_kmh: 220, hold_s: 20}
    - {speed_kmh: 180, rate_mps2: 0.2, hold_s: 100}
    - {speed_kmh: 220, rate_mps2: 0.2, hold_s: 168}
followers: 1
start: {positions_m: [], speeds_mps: []}
analyses: [speed_change]
