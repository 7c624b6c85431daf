# @package _global_
# The paper publishes neither its train's data nor its profile: every figure here is an assumption.
name: emu
about: >-
  One CRH380A as three coupled power units, as in Li et al. 2014, from rest to rest over an invented
  line on which it holds 300, 250 and 300 km/h.
simulation: emu
controller: [gpc]
followers: 0
env:
  track:
    name: an invented high-speed line
    length_m: 70000
    limits_m_kmh: [[0, 300], [30000, 250], [42000, 300]]
    gradients_m_permil:
      [[0, 0], [6000, 3], [9000, 0], [21000, 4], [24000, 0], [26000, -4], [29000, 0],
       [34000, -5], [36500, 0], [38000, 5], [40000, 0], [56000, -3], [60000, 0]]
  train:
    name: crh380a
    mass_t: 440
    length_m: 203
    max_speed_kmh: 350
    traction_kn: 260
    traction_power_kw: 9600
    brake_kn: 350
    davis_n_per_kn_kmh: [0.57, 0.0037, 0.000123]
reference:
  driver: fastest
reserve:
  traction: 0.1
  brake: 0.2
