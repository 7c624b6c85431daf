# @package _global_
# The metro of `service`, whose trunk parts again after its last station.
name: service_split
network:
  tracks: {north: y_north, south: y_south, trunk: y_trunk, east: y_east, west: y_west}
  routes: {A: [north, trunk, east], B: [south, trunk, west]}
  throw_s: 8
env: {train: unit}
service: {per_hour: 70, minutes: 60, supplement_percent: 10, dwell_spread_s: 8, price_kwh_per_s: 0.1}
