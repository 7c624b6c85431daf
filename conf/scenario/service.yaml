# @package _global_
# An invented Y-shaped metro. In a file with `base: service`, your own `network` replaces this one.
name: service
network:
  tracks: {north: y_north, south: y_south, trunk: y_trunk}
  routes: {A: [north, trunk], B: [south, trunk]}
  throw_s: 8
env: {train: unit}
service: {per_hour: 80, minutes: 60, supplement_percent: 10, dwell_spread_s: 8, price_kwh_per_s: 0.1}
